"""Each life's scale under the factors that matter."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.factor_kinds import NOT_RECORDED
from fleetlife.models.numerics.arrays import Floats

from .design import Design
from .effects import Effect, effects_of
from .regression import COEFFICIENTS
from .study import Designs

#: The doubt about a level with no failures, in ln life, is taken to reach no further than this.
_MOST_DOUBT = 2.0


class Scales(NamedTuple):
    """Logarithms of life, against that of the average failed unit. Arrays have an entry for each row of the lives."""

    #: As fitted: 0 where no factor matters, and NaN for a level with no failures, which says nothing of the law.
    fitted: Floats
    #: For an outlook. A missing value, or a level with no failures, counts as the weakest level unless shown better.
    cautious: Floats
    #: The standard error of that.
    error: Floats
    #: Each factor's own share of `cautious`.
    by_factor: dict[str, Floats]
    #: With only those factors in the fit.
    effects: pd.DataFrame


def scales_of(designs: Designs, wanted: pd.DataFrame, confidence: Floats) -> Scales:
    """`wanted` has `group`, `law` and `factor`. A group whose law has no peak with those factors gets no effects."""
    size = len(designs.lives.age)
    effects: list[Effect] = []
    scales = Scales(
        np.zeros(size), np.zeros(size), np.zeros(size), {name: np.zeros(size) for name in wanted["factor"]}, wanted
    )
    for study in designs.studies:
        for family, fit, kept in study.fits_in_use(wanted):
            effects += effects_of(study, family, fit, confidence, kept)
            deviate = special.ndtri((1 + confidence[study.groups[fit.parts]]) / 2)
            least = np.fmin.reduce(study.regression.bounds(family, fit, deviate))
            coefficients, errors = np.where(fit.is_free, fit.point[COEFFICIENTS], 0), fit.errors[COEFFICIENTS]
            for at, part in enumerate(fit.parts):
                design, rows = study.designs[part], designs.rows[study.groups[part]]
                terms = len(design.terms)
                columns = design.cells[design.cell_of_row]
                variance = ((design.cells @ errors[:terms, :, at]) ** 2).sum(axis=1)[design.cell_of_row]
                for index in np.flatnonzero(kept[:, part]).tolist():
                    fitted, cautious, doubt = _of_factor(
                        design, index, columns, coefficients[:terms, at], least[:terms, at], designs.lives.take(rows)
                    )
                    scales.fitted[rows] += fitted
                    scales.cautious[rows] += cautious
                    scales.by_factor[design.factors[index].name][rows] = cautious
                    variance += (doubt / deviate[at]) ** 2
                scales.error[rows] = np.sqrt(variance)
    return scales._replace(effects=pd.DataFrame(effects, columns=Effect._fields))


def _of_factor(
    design: Design, index: int, columns: Floats, coefficients: Floats, bounds: Floats, lives: Lifetimes
) -> tuple[Floats, Floats, Floats]:
    """Its share of `fitted` and of `cautious`, and how far below that a level with no failures may lie."""
    is_own = np.array([term.factor == index for term in design.terms])
    is_open = is_own & [term.open_side != 0 for term in design.terms]
    has_failures, is_missing = ~columns[:, is_open].any(axis=1), design.factors[index].level_of_row == NOT_RECORDED
    fitted = columns[:, is_own] @ coefficients[is_own]
    is_known = has_failures & ~is_missing
    weakest = fitted[is_known if is_known.any() else has_failures].min()
    at_least = fitted + np.where(columns[:, is_open] != 0, columns[:, is_open] * bounds[is_open], 0).sum(axis=1)
    cautious = np.where(has_failures, fitted, np.fmax(at_least, weakest))
    doubt = np.where(is_missing, 0, np.fmin(cautious - at_least, _MOST_DOUBT))
    cautious = np.where(is_missing, np.minimum(cautious, weakest), cautious)
    # A failure with no value belongs to some level, so it may not be put down to the value's being missing.
    # Each such life takes that of a known one of like age and outcome, unless they do better than that.
    for outcome in (lives.failed, ~lives.failed):
        known, unknown = np.flatnonzero(is_known & outcome), np.flatnonzero(is_missing & outcome)
        if known.size:
            known = known[np.argsort(lives.age[known], kind="stable")]
            alike = known[np.searchsorted(lives.age[known], lives.age[unknown]).clip(max=len(known) - 1)]
            fitted[unknown] = np.maximum(fitted[unknown], fitted[alike])
    return np.where(has_failures, fitted, np.nan), cautious, doubt
