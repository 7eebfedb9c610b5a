"""How far a part type's failure rate wanders in calendar time.

A period's failures are Poisson with a mean of m times those expected, and ln m takes a random step each period.
For each size of step, m is filtered by gamma–Poisson updates. Sizes are weighed by how well they foretold each period.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.forecast.bands import MOST_VARIANCE
from fleetlife.models.forecast.counts import Counts
from fleetlife.models.numerics.arrays import Floats, Mask

STEPS = np.geomspace(0.05, 1.3, 9)
#: The typical step in a quarter. The prior is lognormal about it, with this standard deviation.
_TYPICAL, _PRIOR_SPREAD = 0.4, 1.0
#: Before any period, m is 1 with this variance.
_AT_FIRST = 0.5


class Drift(NamedTuple):
    """Group × size of step."""

    weight: Floats
    #: m after the last period, and its squared coefficient of variation.
    level: Floats
    variance: Floats

    def next_period(self, expected: Floats) -> Counts:
        count = np.repeat(np.arange(len(expected)), len(STEPS))
        return Counts(
            count, self.weight.ravel(), (self.level * expected[:, None]).ravel(), _stepped(self.variance).ravel()
        )


def typical_step(days: float) -> float:
    return float(np.clip(_TYPICAL * np.sqrt(days / 91.3), STEPS[0], STEPS[-1]))


@np.errstate(all="ignore")
def filtered(failures: Floats, expected: Floats, days: float, has_dated_checks: Mask) -> Drift:
    """Both are group × period, in order of time, for periods of so many days.

    Where none are expected, nothing is learnt. For a group whose failures are found at checks, m takes no step then
    either. Otherwise a yearly campaign would be twelve steps from the last, and its noise would pass for drift.
    """
    level, variance = np.ones((len(failures), len(STEPS))), np.full((len(failures), len(STEPS)), _AT_FIRST)
    score, has_begun = (
        np.zeros_like(level) - (np.log(STEPS / typical_step(days)) / _PRIOR_SPREAD) ** 2 / 2,
        np.zeros((len(failures), 1), bool),
    )
    for seen, due in zip(failures.T[:, :, None], expected.T[:, :, None], strict=True):
        is_watched = due > 0
        variance = np.where(has_begun & (is_watched | ~has_dated_checks[:, None]), _stepped(variance), variance)
        shape, mean, seen = 1 / variance, level * due, np.where(is_watched, seen, 0)
        chance = (
            special.gammaln(shape + seen)
            - special.gammaln(shape)
            + special.xlogy(seen, mean / (shape + mean))
            - shape * np.log1p(mean / shape)
        )
        score += np.where(is_watched & np.isfinite(chance), chance, 0)
        level, variance, has_begun = (shape + seen) / (shape / level + due), 1 / (shape + seen), has_begun | is_watched
    return Drift(special.softmax(score, axis=1), level, variance)


def _stepped(variance: Floats) -> Floats:
    return np.minimum(variance + STEPS**2, MOST_VARIANCE)
