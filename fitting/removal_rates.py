"""Rates of removals by period, their exact bounds, and alert levels. Arrays are series × period, the earliest first.

A series is a part type or a group. statsmodels is imported on use, as a fleet with no dated records never needs it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask

#: A count is significant if the usual rate gives so many with at most this chance, and high with at most that one.
_SIGNIFICANT, _HIGH = 0.01, 0.25
#: So many periods are also tested together, which shows a smaller rise.
_POOLED = 3
#: The usual rate rests on at least so many periods.
_LEAST_PERIODS = 3


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


def poisson_bounds(counts: Floats, service: Floats, confidence: Floats) -> Bounds:
    """Garwood's exact two-sided interval for a rate: χ²(α/2; 2k) / 2T to χ²(1 − α/2; 2k + 2) / 2T."""
    from statsmodels.stats.rates import confint_poisson

    return Bounds(*confint_poisson(counts, service, method="exact-c", alpha=1 - confidence))


def over_last(periods: int, amounts: Floats) -> Floats:
    """The sum of each period and those before it, so many in all."""
    padded = np.pad(amounts, ((0, 0), (periods - 1, 0)))
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, periods, axis=1).sum(axis=2))


class Alerts(NamedTuple):
    #: The count that the usual rate foretells. NaN where too few periods came before.
    usual: Floats
    #: The least count that is in alert. NaN likewise.
    least: Floats
    #: The count is at least that. A period that cannot be judged is as the one before it.
    is_alert: Mask


class _Baseline(NamedTuple):
    """The periods that make the usual rate, summed for each series."""

    removals: Floats
    exposure: Floats
    periods: Ints

    @classmethod
    def of(cls, counts: Floats, exposure: Floats, is_usual: Mask) -> "_Baseline":
        return cls((counts * is_usual).sum(axis=1), (exposure * is_usual).sum(axis=1), is_usual.sum(axis=1))


def alerts(counts: Floats, exposure: Floats) -> Alerts:
    """Each period is compared with the earlier ones that were not in alert, by the exact conditional Poisson test.

    A significant count starts an alert. So does a high count, if the last three periods together are significant.
    After an alert, a high count is enough to keep it. A period with no exposure leaves an alert as it stands.
    """
    usual, least = np.full((2, *counts.shape), np.nan)
    is_usual = exposure > 0
    is_alert = np.zeros(counts.shape, bool)
    stands = np.zeros(len(counts), bool)
    for period in range(counts.shape[1]):
        own = exposure[:, period]
        before = _Baseline.of(counts[:, :period], exposure[:, :period], is_usual[:, :period])
        alone = _least_count(own, before, _SIGNIFICANT)
        high = _least_count(own, before, _HIGH)

        first = max(period - _POOLED + 1, 0)
        before_pool = _Baseline.of(counts[:, :first], exposure[:, :first], is_usual[:, :first])
        pooled = _least_count(exposure[:, first : period + 1].sum(axis=1), before_pool, _SIGNIFICANT)
        to_fill_pool = np.maximum(pooled - counts[:, first:period].sum(axis=1), high)

        # Where the pool has too few periods before it, its count is NaN, and the period is judged alone.
        least[:, period] = np.where(stands, high, np.fmin(alone, to_fill_pool))
        is_judged = ~np.isnan(least[:, period])
        usual[is_judged, period] = (own * before.removals)[is_judged] / before.exposure[is_judged]
        stands = np.where(is_judged, counts[:, period] >= least[:, period], stands)
        is_alert[:, period] = stands
        is_usual[:, period] &= ~stands
    return Alerts(usual, least, is_alert)


def _least_count(exposure: Floats, baseline: _Baseline, level: float) -> Floats:
    """The least count whose one-sided p-value against the baseline is at most `level`. NaN if it cannot be judged.

    Given the sum of both counts, the first is binomial, so the test allows for doubt about the usual rate too.
    """
    from statsmodels.stats.rates import test_poisson_2indep

    least = np.full(len(exposure), np.nan)
    judged = np.flatnonzero((exposure > 0) & (baseline.periods >= _LEAST_PERIODS))

    def is_enough(rows: Ints, count: Floats) -> Mask:
        series = judged[rows]
        compared = count, exposure[series], baseline.removals[series], baseline.exposure[series]
        return np.asarray(test_poisson_2indep(*compared, method="exact-cond", alternative="larger").pvalue <= level)

    with np.errstate(all="ignore"):  # statsmodels also gives the ratio of the rates, which may have a 0 below
        least[judged] = _least_whole_number(is_enough, len(judged))
    return least


def _least_whole_number(is_enough: Callable[[Ints, Floats], Mask], size: int) -> Floats:
    """For each row, by doubling and then by bisection. 0 must be too little, and some number enough."""
    too_little, enough = np.zeros(size), np.full(size, np.inf)
    while (rows := np.flatnonzero(too_little + 1 < enough * (1 - 1e-12))).size:
        middle = (too_little[rows] + enough[rows]) // 2
        trial = np.where(np.isinf(enough[rows]), 2 * too_little[rows] + 1, middle)
        passes = is_enough(rows, trial)
        enough[rows[passes]] = trial[passes]
        too_little[rows[~passes]] = trial[~passes]
    return enough
