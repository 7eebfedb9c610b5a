"""Cox's hazard ratios, which assume no law and so check a factor's effect."""

import numpy as np

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.newton import error_axes, maximise
from fleetlife.models.numerics.arrays import Floats, Mask

from .design import Design
from .efron import PartialLikelihood

#: The search for a coefficient stops here. Only a likelihood that rises for ever leads so far.
_LARGEST_COEFFICIENT = 50.0
#: With a larger standard error than this, the records say nothing of a coefficient.
_LARGEST_ERROR = 10.0


def hazard_ratios(design: Design, lives: Lifetimes, is_free: Mask) -> Floats:
    """For each term, NaN where there is none. A failure found at a check counts in the middle of its interval."""
    age = np.fmax(lives.age, (lives.last_seen_working + lives.age_upper) / 2)
    is_open = np.array([term.open_side != 0 for term in design.terms])
    is_in_open_term = design.cells[:, is_open][design.cell_of_row].any(axis=1)
    is_used = (age > lives.entry_age) & ~is_in_open_term

    ratios = np.full(len(is_free), np.nan)
    if not is_free.any() or not lives.failed[is_used].any():
        return ratios
    columns = design.cells[:, is_free][design.cell_of_row[is_used]]
    likelihood = PartialLikelihood.of(lives._replace(age=age).take(is_used), columns)
    steps = np.array([term.step for term in design.terms])
    with np.errstate(all="ignore"):
        ratios[is_free] = np.exp(_coefficients(likelihood) / steps[is_free])
    return ratios


def _coefficients(likelihood: PartialLikelihood) -> Floats:
    """Where the likelihood is greatest, and NaN for a coefficient that it leaves undecided."""
    terms = likelihood.columns.shape[1]
    box = [(-_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT)] * terms
    optimum = maximise(lambda _, points: likelihood.jet(points[:, 0]), np.zeros((terms, 1)), box)
    if optimum.gave_up[0]:
        return np.full(terms, np.nan)
    coefficients = optimum.point[:, 0]
    standard_errors = np.linalg.norm(error_axes(optimum.point, optimum.jet, box)[:, :, 0], axis=1)
    is_decided = (standard_errors < _LARGEST_ERROR) & (np.abs(coefficients) < _LARGEST_COEFFICIENT)
    return np.where(is_decided, coefficients, np.nan)
