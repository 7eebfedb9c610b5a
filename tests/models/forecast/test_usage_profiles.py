import numpy as np
import pytest

from fleetlife.models.forecast.usage_profiles import RunningTotals, profiles_of

DAYS = np.arange(-1095, 366)
MONTH_AHEAD = ((np.arange(365) + 0.5) // (365.25 / 12)).astype(int)


def profiles(*daily, days_known=1095, seed=0):
    """Each counter's mean usage on `DAYS`. A day's usage is uniform up to twice that."""
    known = (-days_known <= DAYS) & (DAYS <= 0)
    used = np.array(daily)[:, known] * np.random.default_rng(seed).uniform(0, 2, (len(daily), known.sum()))
    counter = np.arange(len(daily)).repeat(known.sum())
    return profiles_of(
        RunningTotals(counter, np.tile(DAYS[known], len(daily)).astype(float), used.cumsum(axis=1).ravel())
    )


def by_month_ahead(daily):
    return np.bincount(MONTH_AHEAD, daily[DAYS > 0]) / np.bincount(MONTH_AHEAD)


def wave(peak):
    return 5 + 2.5 * np.cos(2 * np.pi * (DAYS - peak) / 365.25)


@pytest.mark.parametrize("days_known", [365, 730, 1095])
@pytest.mark.parametrize("peak", [0, 100, 200, 300])
def test_smooth_seasons_are_foreseen_at_any_time_of_year(peak, days_known):
    found = profiles(*[wave(peak)] * 10, days_known=days_known).seasonal_per_day
    assert found.mean(axis=0) == pytest.approx(by_month_ahead(wave(peak)), rel=0.12)


def test_a_sharp_season_takes_its_level_from_the_last_one_and_spares_a_steady_neighbour():
    harvest = np.where((DAYS % 365.25 > 122) & (DAYS % 365.25 < 213), 8.0, 0)
    found = profiles(harvest, harvest, np.full(len(DAYS), 5.0)).seasonal_per_day
    assert found[0] == pytest.approx(by_month_ahead(harvest), abs=1.5)
    assert np.isnan(found[2]).all()


@pytest.mark.parametrize("days_known", [365, 730, 1095])
def test_steps_trends_and_chance_seldom_pass_for_seasons(days_known):
    for daily in (np.where(DAYS > -150, 8.0, 3), 6 + DAYS / 300, np.full(len(DAYS), 5.0)):
        found = profiles(*[daily] * 100, days_known=days_known).seasonal_per_day
        assert np.isfinite(found[:, 0]).mean() <= 0.05


def test_the_busiest_90_days_are_those_of_the_last_year():
    days = np.array([-700, -500, -300, -210, 0.0, -30, 0])
    totals = RunningTotals(np.array([0, 0, 0, 0, 0, 1, 1]), days, np.array([0, 4000, 4200, 4920, 5000, 0, 60.0]))
    assert profiles_of(totals).busiest_per_day == pytest.approx([8, 2])


def test_doubt_is_small_for_a_steady_counter_and_large_for_one_that_changes():
    changing = np.where(DAYS // 130 % 2, 9.0, 1)
    steady, unsteady = profiles(np.full(len(DAYS), 5.0), changing).own_doubt
    assert steady == pytest.approx(np.sqrt(1 / 3 * (1 / 91 + 1 / 300)), rel=0.5)  # of the means of uniform days
    assert unsteady > 0.5
