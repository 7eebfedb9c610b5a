"""Named modes, and two unnamed causes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings.causes import LeadingModes, ModeGain
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch, once_a_batch
from fleetlife.data.warehouse.store import records_in
from fleetlife.fitting.causes.choice import Causes, causes_of
from fleetlife.fitting.causes.gains import mode_gains
from fleetlife.fitting.lifetimes import Lifetimes

from .fits import fits_of
from .result import Output


@once_a_batch
def causes_in(batch: Batch) -> Causes:
    """Of a batch that has `fitted_lives`."""
    lives, least = batch["fitted_lives"], batch.each(lambda part: part.min_failures)
    return causes_of(fits_of(batch).free, Lifetimes.of(lives), lives["failure_mode"], least)


def cause_fits(batch: Batch, in_use: pd.DataFrame) -> Output:
    """`in_use` has the `group` of the laws in use that come from causes."""
    causes = causes_in(batch)
    fits = causes.two_cause_fits
    oldest = fits_of(batch).free.sample.lives.oldest() * fits_of(batch).free.sample.lives.unit
    gains = mode_gains(causes.mode_fits, oldest, batch.each(lambda part: part.gamma_percent))
    tables = {
        "two_cause_fits": fits.assign(in_use=fits["in_use"] & np.isin(fits["group"], in_use["group"])),
        "mode_fits": causes.mode_fits,
        "mode_gains": gains,
    }
    return Output(batch.all_named(tables), list(_findings(batch, gains)))


def _findings(batch: Batch, gains: pd.DataFrame) -> Iterator[Finding]:
    for group, modes in gains.groupby("group"):
        part, leading = batch.parts[group], modes.dropna(subset="leads_from").sort_values("leads_from")
        yield LeadingModes(part.part_type, records_in(leading, ModeGain), part.gamma_percent, part.unit)
