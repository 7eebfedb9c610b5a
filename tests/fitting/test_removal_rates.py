"""Poisson bounds and alert levels."""

import math

import numpy as np
import pytest
from scipy import stats

from fleetlife.fitting.removal_rates import alerts, over_last, poisson_bounds


def in_alert(counts, exposure=None):
    counts = np.atleast_2d(np.asarray(counts, float))
    return alerts(counts, np.ones_like(counts) if exposure is None else np.atleast_2d(exposure)).is_alert


def test_the_bounds_are_garwoods():
    lower, upper = poisson_bounds(np.array([0.0, 7]), np.array([2.0, 4]), np.array([0.9, 0.95]))
    assert lower == pytest.approx([0, stats.chi2.ppf(0.025, 14) / 8])
    assert upper == pytest.approx([-math.log(0.05) / 2, stats.chi2.ppf(0.975, 16) / 8])


def test_a_moving_sum_takes_what_there_is_at_the_start():
    assert over_last(3, np.array([[1.0, 2, 4, 8]])).tolist() == [[1, 3, 7, 14]]


def test_the_level_is_that_of_the_conditional_binomial_test():
    """With 30 removals in three periods before, a fourth period has a quarter of the exposure."""

    def p_value(count):
        total = 30 + count
        return sum(math.comb(total, k) * 0.25**k * 0.75 ** (total - k) for k in range(count, total + 1))

    levels = alerts(np.array([[9.0, 10, 11, 0]]), np.ones((1, 4)))
    assert np.isnan(levels.least[0, :3]).all()
    assert (levels.usual[0, 3], levels.least[0, 3]) == (10, next(k for k in range(99) if p_value(k) <= 0.01))


def test_an_alert_stands_while_the_rate_is_high_and_ends_when_it_is_not():
    assert in_alert([10] * 8 + [25, 15, 16, 15, 10, 15])[0].tolist() == [False] * 8 + [True] * 4 + [False] * 2


def test_three_high_periods_start_an_alert_that_none_would_alone():
    assert in_alert([10] * 12 + [17, 17, 17])[0, -3:].tolist() == [False, False, True]


def test_one_removal_after_none_is_no_alert_but_three_are():
    assert in_alert([[0] * 12 + [1], [0] * 12 + [3]])[:, -1].tolist() == [False, True]


def test_more_service_explains_more_removals_and_an_idle_period_keeps_an_alert():
    assert not in_alert([10] * 6 + [30], [1.0] * 6 + [3]).any()
    assert in_alert([10] * 6 + [30, 0, 0, 0, 15], [1.0] * 7 + [0, 0, 0, 1])[0, 6:].all()


@pytest.mark.parametrize("mean", [0.2, 1, 5, 50])
def test_a_steady_series_is_in_alert_in_at_most_3_percent_of_periods(mean):
    counts = np.random.default_rng(7).poisson(mean, (500, 24))
    assert in_alert(counts)[:, 3:].mean() <= 0.03


def test_a_doubled_rate_of_ten_is_in_alert_within_three_periods():
    counts = np.random.default_rng(7).poisson([10] * 12 + [20] * 3, (500, 15))
    assert in_alert(counts)[:, 12:].any(axis=1).mean() >= 0.8
