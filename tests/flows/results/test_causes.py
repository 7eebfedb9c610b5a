"""Modes and causes through the whole product."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from scenarios import UNDATED
from support import shared

SETTINGS = """[defaults]
designated_resource = 1000
check_time = 1
repair_time = 10
replacement_time = 1
planned_cost = 1
failure_cost = 8
[systems.one]
horizon = 3000
check_time = 1
check_cost = 0.1
elements = [{ part_type = "bathtub" }]"""
EARLY, LATE = stats.weibull_min(0.6, scale=9000), stats.weibull_min(8, scale=1350)


@pytest.fixture(scope="module")
def mixed(empty_fleet, tmp_path_factory):
    """Poor fits are judged over all part types together, so this fleet shares no run."""
    random = np.random.default_rng(0)
    early, late, end = (
        EARLY.rvs(600, random_state=random),
        LATE.rvs(600, random_state=random),
        random.uniform(300, 1600, 600),
    )
    lives = pd.DataFrame({"age": np.minimum(np.minimum(early, late), end), "failed": np.minimum(early, late) < end})
    modes = np.where(early < late, random.choice(["Seal leak", "Seal leak", "SEAL  LEAK", "Sеal leak"], 600), "wear")
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("causes") / "fleet").settings(SETTINGS)
    fleet.write("bathtub.csv", lives).write("named.csv", lives.assign(failure_mode=modes)).write(
        "pinned.csv", lives.assign(age=lives["age"] + 1)
    )
    fleet.write("parts.csv", "part_type,law\npinned,weibull").run()
    return fleet


@pytest.mark.slow
def test_a_bathtub_comes_into_use_unless_a_law_is_pinned(mixed):
    assert mixed.rows("SELECT part_type, law, law_source FROM laws_in_use ORDER BY ALL") == [
        ("bathtub", "competing", "causes"),
        ("named", "competing", "causes"),
        ("pinned", "weibull", "pinned"),
    ]
    assert mixed.rows("SELECT part_type, model FROM two_cause_fits WHERE in_use") == [("bathtub", "competing")]
    assert mixed.rows("SELECT part_type FROM findings WHERE code = 'poor_fit'") == [("pinned",)]
    assert len(mixed.findings("refinement_left_out", "pinned")) == 1
    assert mixed.table("SELECT sum(weight) w FROM law_weights GROUP BY part_type")["w"].tolist() == pytest.approx(
        [1] * 3
    )


@pytest.mark.slow
@pytest.mark.parametrize("part_type", ["bathtub", "named"])
def test_every_model_works_on_two_causes(mixed, part_type):
    age = np.linspace(0, 2500, 25001)
    survival = EARLY.sf(age) * LATE.sf(age)
    served = integrate.cumulative_trapezoid(survival, age)
    law = mixed.one(f"FROM laws_in_use WHERE part_type = '{part_type}'")
    assert law["mean_life_lower"] < served[-1] < law["mean_life_upper"] < 1.15 * law["mean_life_lower"]
    cheapest = age[1:][((8 - 7 * survival[1:]) / served).argmin()]
    assert mixed.value(f"SELECT age FROM replacement_ages WHERE part_type = '{part_type}'") == pytest.approx(
        cheapest, rel=0.05
    )
    assert mixed.value(f"SELECT count(advised_kti) FROM optimal_intervals WHERE part_type = '{part_type}'") == 4
    truth = np.interp(-0.9 * survival[10000], -survival, age) - 1000
    proposal = mixed.one(f"FROM extension_proposals WHERE part_type = '{part_type}'")
    assert 0 < proposal["extension"] < truth
    assert proposal["bounding_law"] == "competing"
    assert mixed.value("SELECT count(*) FROM strategy_results") == 4


@pytest.mark.slow
def test_spellings_of_a_mode_are_one_and_each_mode_leads_where_its_hazard_is_highest(mixed):
    gains = mixed.table("FROM mode_gains").set_index("failure_mode")
    assert sorted(gains.index) == ["Seal leak", "wear"]
    age = np.linspace(100, 1500, 1401)
    turning = age[(LATE.pdf(age) / LATE.sf(age) > EARLY.pdf(age) / EARLY.sf(age)).argmax()]
    assert gains.loc["Seal leak", "leads_until"] == gains.loc["wear", "leads_from"] == pytest.approx(turning, rel=0.08)
    assert gains.loc["Seal leak", "gamma_life_gain"] == pytest.approx(LATE.ppf(0.1) / EARLY.ppf(0.1), rel=0.3)
    assert gains.loc["wear", "gamma_life_gain"] == pytest.approx(1, abs=0.001)


@UNDATED.scenario
def chips(fleet):
    fleet.write("chips.csv", shared("records/causes/integrated_circuits.csv").read_bytes())


def test_a_weak_batch_alone_promises_no_endless_life(chips):
    law = chips.one("FROM laws_in_use")
    assert (law["law"], pd.isna(law["mean_life_upper"])) == ("mixture", True)
    assert law["mean_life_lower"] < law["mean_life"] < 20 * 1370
    assert len(chips.findings("late_cause_unseen") + chips.findings("extrapolation")) == 2
