"""Is it getting worse? The mean number of failures by age, and Laplace's test. Neither assumes a law."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.numerics.arrays import Floats, sums

from .histories import Histories

_MOST_AGES = 200
#: With fewer units their scatter says little, and the variance is at least Poisson's.
_FEW_UNITS = 10


class Trend(NamedTuple):
    #: Positive where failures come ever faster.
    laplace_z: float
    #: Two-sided, and allowing for runs that scatter more than exponential ones.
    p_value: float


@np.errstate(all="ignore")
def mean_failures(histories: Histories, confidence: float) -> pd.DataFrame:
    """Of one part type: Nelson's estimate, with bounds on its logarithm from Lawless and Nadeau's variance."""
    lives, unit = histories.lives, np.cumsum(histories.is_first) - 1
    entry, end, weight = (
        lives.entry_age[histories.is_first],
        histories.end[histories.is_last],
        lives.units[histories.is_first],
    )
    ages, step = np.unique(histories.end[lives.failed], return_inverse=True)
    joins, leaves = np.searchsorted(ages, entry, "right"), np.searchsorted(ages, end, "right")
    at_risk = np.cumsum(sums(joins, weight, len(ages) + 1) - sums(leaves, weight, len(ages) + 1))[:-1]
    rise = sums(step, lives.units[lives.failed], len(ages)) / at_risk
    poisson = np.r_[0, np.cumsum(rise / at_risk)]
    shown, own, variance = (
        np.unique(np.linspace(0, len(ages) - 1, min(len(ages), _MOST_AGES)).round().astype(int)),
        np.zeros(len(entry)),
        [],
    )
    for before, last in zip(np.r_[-1, shown], shown, strict=False):
        new = (step > before) & (step <= last)
        np.add.at(own, unit[lives.failed][new], 1 / at_risk[step[new]])
        variance.append(
            weight @ (own - poisson[np.minimum(leaves, last + 1)] + poisson[np.minimum(joins, last + 1)]) ** 2
        )
    mean, spread = (
        np.cumsum(rise)[shown],
        np.sqrt(np.maximum(variance, poisson[shown + 1] * (weight.sum() < _FEW_UNITS))),
    )
    widening = np.exp(special.ndtri((1 + confidence) / 2) * spread / mean)
    return pd.DataFrame(
        {"age": ages[shown], "mean_failures": mean, "lower_bound": mean / widening, "upper_bound": mean * widening}
    )


@np.errstate(all="ignore")
def trend_of(histories: Histories) -> Trend:
    """Of one part type. A failure found at a check counts in the middle of its interval."""
    lives, unit = histories.lives, np.cumsum(histories.is_first) - 1
    failed, age = lives.units * lives.failed, (lives.last_seen_working + histories.end) / 2
    entry, end = lives.entry_age[histories.is_first][unit], histories.end[histories.is_last][unit]
    z = failed @ (age - (entry + end) / 2) / np.sqrt(failed @ (end - entry) ** 2 / 12)
    gaps: Floats = (age - histories.repaired_at)[lives.failed & histories.follows_repair]
    scatter = max(gaps.std() / gaps.mean(), 1) if len(gaps) > 2 and gaps.any() else 1
    return Trend(float(z), float(2 * special.ndtr(-abs(z) / scatter)))
