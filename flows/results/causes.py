"""Named modes, and two unnamed causes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings.causes import LeadingModes, ModeGain
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import records_in
from fleetlife.fitting.causes.gains import mode_gains
from fleetlife.models.numerics.arrays import Ints

from .life_models import fits_of
from .result import Output


def cause_fits(batch: Batch, in_use: Ints) -> Output:
    """`in_use` has the groups whose law in use comes from causes."""
    causes = fits_of(batch).causes
    fits = causes.two_cause_fits
    oldest = fits_of(batch).free.sample.lives.oldest() * fits_of(batch).free.sample.lives.unit
    gains = mode_gains(causes.mode_fits, oldest, batch.each(lambda part: part.gamma_percent))
    tables = {
        "two_cause_fits": fits.assign(in_use=fits["in_use"] & np.isin(fits["group"], in_use)),
        "mode_fits": causes.mode_fits,
        "mode_gains": gains,
    }
    return Output(batch.all_named(tables), list(_findings(batch, gains)))


def _findings(batch: Batch, gains: pd.DataFrame) -> Iterator[Finding]:
    for group, modes in gains.groupby("group"):
        part, leading = batch.parts[group], modes.dropna(subset="leads_from").sort_values("leads_from")
        yield LeadingModes(part.part_type, records_in(leading, ModeGain), part.gamma_percent, part.unit)
