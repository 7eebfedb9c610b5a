"""Bounds and advice as they are published."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios import UNDATED
from support import SCIPY, case, parameters_in, simulated_lives


@UNDATED.scenario
def mixed(fleet):
    random = np.random.default_rng(0)
    lives = [
        simulated_lives(stats.weibull_min(2.5, scale=1500), 150, random, part_type=name) for name in ("free", "pinned")
    ]
    fleet.write("lives.csv", pd.concat(lives))
    fleet.write("few.csv", "age,failed,count\n500,1,2\n900,0,50").write("given.csv", "age,failed\n100,0\n300,0")
    fleet.write(
        "parts.csv",
        "part_type,law,shape,scale,designated_resource\npinned,gamma,,,\ngiven,weibull,3,900,\nfree,,,,1200",
    )
    fleet.settings("[defaults]\ncheck_time = 1\nrepair_time = 10\nplanned_cost = 1\nfailure_cost = 8")


def test_who_has_a_say(mixed):
    weights = mixed.rows("SELECT part_type, count(*), sum(weight) FROM law_weights GROUP BY ALL ORDER BY 1")
    assert weights == [("few", 1, 1), ("free", 6, pytest.approx(1)), ("given", 1, 1), ("pinned", 1, 1)]


def test_a_given_law_has_no_doubt_and_a_pinned_one_has(mixed):
    def of(table, name="given"):
        return mixed.table(f"FROM {table} WHERE part_type = '{name}'")

    for table, pairs in {
        "laws_in_use": [("mean_life", "mean_life_lower"), ("gamma_life", "gamma_life_upper")],
        "residual_life": [("survival", "survival_lower"), ("mean_residual", "mean_residual_upper")],
        "unit_outlook": [("gamma_residual", "gamma_residual_lower")],
        "optimal_intervals": [("check_interval", "advised_interval"), ("kti", "kti_lower"), ("kti", "advised_kti")],
        "replacement_ages": [("age", "advised_age"), ("saving", "saving_lower")],
    }.items():
        for first, second in pairs:
            assert of(table)[second].tolist() == pytest.approx(of(table)[first].tolist(), rel=1e-9)
    [pinned] = of("laws_in_use", "pinned").itertuples()
    assert pinned.mean_life_lower < 0.95 * pinned.mean_life < 1.05 * pinned.mean_life < pinned.mean_life_upper


def test_two_failures_set_no_bound(mixed):
    assert mixed.rows("SELECT law, mean_life_lower, mean_life_upper FROM laws_in_use WHERE part_type = 'few'") == [
        ("exponential", None, None)
    ]
    assert mixed.rows("SELECT gamma_residual_lower FROM unit_outlook WHERE part_type = 'few'") == [(None,)]


def test_each_units_bounds_are_quantiles_of_the_published_set(mixed):
    members = mixed.table("FROM weighted_laws WHERE part_type = 'free'")
    units = mixed.table("FROM unit_outlook WHERE part_type = 'free' AND resource_left > 0")
    age, laws = units["age"].to_numpy(), [SCIPY[row["law"]](**parameters_in(row)) for row in members.to_dict("records")]
    for column, share, values in (
        ("gamma_residual_lower", 0.05, [law.isf(0.9 * law.sf(age)) - age for law in laws]),
        ("failure_probability_upper", 0.95, [1 - law.sf(1200) / law.sf(age) for law in laws]),
    ):
        low, high = np.quantile(
            values, [share - 0.015, share + 0.015], axis=0, weights=members["weight"], method="inverted_cdf"
        )
        assert np.all(units[column].between(0.995 * low, 1.005 * high))
    assert len(units) > 60


@pytest.mark.slow
def test_advice_keeps_within_the_resource_and_follows_an_approval(tmp_path):
    fleet = case("evidence/advice_ignores_resource", tmp_path)
    fleet.run()
    valve = fleet.one("FROM laws_in_use JOIN replacement_ages USING (part_type) WHERE part_type = 'valve'")
    assert valve["mean_life_lower"] < 5358 and not valve["mean_life_upper"] < 10 * valve["mean_life_lower"]
    assert not valve["advised_age"] > 1000
    longest = "SELECT max(advised_interval) FROM optimal_intervals WHERE part_type = 'valve'"
    assert fleet.value(longest) <= 1000

    radio = fleet.table("FROM strategy_results WHERE system = 'radio'").set_index("strategy")
    assert radio["is_best"].idxmax() == "run_to_failure"
    assert radio["failures"].min() > radio["failures"].max() - 6 * radio["failures_error"].max()
    assert "board" in " ".join(fleet.findings("not_foreseeable"))

    assert fleet.approve("valve", 400).exit_code == 0
    assert fleet.value(longest) <= 400


def test_the_demos_pump_shows_a_range_that_holds_its_mean(demo_fleet):
    pump = demo_fleet.one("FROM laws_in_use WHERE part_type = 'hydraulic_pump'")
    assert pump["mean_life_lower"] < 4600 < pump["mean_life_upper"]
