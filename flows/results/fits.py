"""Every law fitted to every part type, with bounds, beside the survival observed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.laws import (
    LocalMaximum,
    NoAgeingLaw,
    NoMaximum,
    PinnedLawFailed,
    TooFewFailures,
)
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import records_in
from fleetlife.fitting.estimates.observed_survival import survival_with_band
from fleetlife.fitting.estimates.parameter_bounds import parameter_bounds
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.laws import LAWS
from fleetlife.models.numerics.arrays import Floats

from .life_models import FIT_READS, fits_of
from .result import Output, PerPartType

_CURVE_POINTS = 60


class Fit(NamedTuple):
    """What a row of `fits` says of one law, beside its parameters."""

    law: str
    status: str
    selected: bool
    local_maximum: bool


class Fits(PerPartType):
    reads = FIT_READS
    writes = ("fits", "parameter_bounds", "observed_survival")
    finds = ("too_few_failures", "pinned_law_failed", "no_ageing_law", "no_maximum", "local_maximum")
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        fitted, fits = fits_of(batch).free, fits_of(batch).table
        confidence = batch.each(lambda part: part.confidence)
        bounds = pd.concat([parameter_bounds(maxima, confidence) for maxima in fitted.maxima])
        tables = {
            "fits": fits,
            "parameter_bounds": fits.loc[fits["status"] == "ok", ["group", "law"]].merge(bounds),
            "observed_survival": _observed(fitted.each_part, confidence),
        }
        rows, laws = records_in(fits, Fit), len(LAWS)
        findings = [
            finding
            for group, part in enumerate(batch.parts)
            for finding in _findings(part, rows[group * laws : (group + 1) * laws])
        ]
        return Output({name: batch.named(table) for name, table in tables.items()}, findings)


class FitsAlone(PerPartType):
    """For the command `fit`."""

    reads = FIT_READS
    writes = ("fits",)

    def compute(self, batch: Batch) -> Output:
        return Output({"fits": batch.named(fits_of(batch).table)})


def _observed(each_part: list[Lifetimes], confidence: Floats) -> pd.DataFrame:
    pieces = [np.empty((5, 0))]
    for group, lives in enumerate(each_part):
        if lives.failed.any():
            curve = survival_with_band(lives, confidence[group])
            age = curve[0]
            # Denser among the first failures, which a probability plot spreads out.
            kept = np.arange(len(age))
            if len(age) > _CURVE_POINTS:
                spare = (len(age) - _CURVE_POINTS) * np.linspace(0, 1, _CURVE_POINTS) ** 2
                kept = kept[:_CURVE_POINTS] + spare.astype(int)
            pieces.append(np.array([[group], [lives.entry_age.min()], [1.0], [1.0], [1.0]]))
            pieces.append(np.vstack([np.full(len(kept), group), curve[:, kept]]))
    return pd.DataFrame(np.hstack(pieces).T, columns=["group", "age", "survival", "survival_lower", "survival_upper"])


def _findings(part: PartType, fits: list[Fit]) -> Iterator[Finding]:
    name, chosen = part.part_type, next((fit for fit in fits if fit.selected), None)
    is_ageless = chosen is not None and chosen.law == "exponential"
    if part.failures < part.min_failures and not (chosen and chosen.status == "given"):
        yield TooFewFailures(name, part.failures, part.units, part.min_failures, is_ageless)
    if part.law and not chosen:
        yield PinnedLawFailed(name, part.law, next(fit.status for fit in fits if fit.law == part.law))
    if unbounded := [fit.law for fit in fits if fit.status == "no_maximum"]:
        has_ageing_law = sum(fit.status == "ok" for fit in fits) > 1
        yield NoMaximum(name, unbounded) if has_ageing_law else NoAgeingLaw(name, unbounded, is_ageless)
    if chosen and chosen.local_maximum:
        yield LocalMaximum(name, chosen.law)
