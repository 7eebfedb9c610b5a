"""Age replacement of one part: renew it at age T or at failure, whichever comes first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints, Values
from fleetlife.models.numerics.global_minimum import lowest, scan

#: A saving below this share of the cost comes from ages that no unit reaches.
_WORTHWHILE = 1e-6


class Replacement(NamedTuple):
    """`age` is ∞ where no planned replacement beats running to failure."""

    age: Values
    cost_rate: Values
    run_to_failure_cost_rate: Values


def age_replacement(law: Law, planned_cost: ArrayLike, failure_cost: ArrayLike) -> Replacement:
    """The T that minimises (planned_cost S(T) + failure_cost F(T)) / m(T). Arguments may be arrays."""
    arrays = np.broadcast_arrays(planned_cost, failure_cost, *law.parameters.values())
    planned, failure, *parameters = (each.astype(float).ravel() for each in arrays)
    if not np.all((planned > 0) & (failure > 0) & np.isfinite(planned + failure)):
        raise ValueError("planned_cost and failure_cost must be positive and finite")
    laws = law.unchecked(*parameters)
    mean = np.asarray(laws.mean())

    def relative_cost(some: Ints, age: Floats) -> Floats:
        ratio = planned[some] / failure[some]
        return (ratio + (1 - ratio) * laws[some].cdf(age)) * mean[some] / laws[some].limited_mean(age)

    with np.errstate(all="ignore"):
        # Below this age the planned cost alone, planned/T, exceeds the cost of running to failure.
        youngest = np.minimum(mean * np.minimum(planned / failure, 1) / 2, 1e290)
        oldest = np.clip(laws.quantile(1 - 1e-12), 4 * youngest, 1e300)
        body = np.clip(laws.quantile(1e-6), youngest, oldest)
        wide, fine = (
            (youngest, oldest, np.log(oldest / youngest) / 30),
            (body, oldest, np.log(oldest / body) / 60),
        )
        best = lowest(relative_cost, *scan(wide, fine), precision=1e-8)
    pays = best.loss < 1 - _WORTHWHILE
    results = np.where(pays, best.time, np.inf), np.where(pays, best.loss, 1) * failure / mean, failure / mean
    return Replacement(*(each.reshape(arrays[0].shape)[()] for each in results))
