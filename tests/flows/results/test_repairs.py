"""Repairable units through the whole product."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife.fitting import fit_repairs
from scenarios import END_OF_2025, UNDATED
from support import case, reference, shared, simulated_histories

HISTORY = '[reading.files."h*.csv"]\nlayout = "history"'
TRUTHS = {
    "full": ("kijima_1", 0),
    "ignored": ("minimal", 1),
    "minimal": ("minimal", 1),
    "kijima_1": ("kijima_1", 0.3),
    "fit": ("kijima_2", 0.6),
}
CATALOGUE = """
    part_type,repair,max_repairs,designated_resource,planned_cost,failure_cost,check_time,repair_time,repair_q
    full,,5,,,,,,
    ignored,,,1500,300,100,1,10,
    minimal,minimal,12,1500,300,100,1,10,
    kijima_1,kijima_1,9,2000,300,100,1,10,
    fit,fit,,,,,,,
    given,kijima_2,,,,,,,0.5
    thin,kijima_1,,100,,,,,"""
COLUMNS = ["shape", "scale", "q", "q_lower", "q_upper", "log_likelihood"]


def histories(name):
    return simulated_histories(*TRUTHS[name], np.random.default_rng(0), units=60, until=(1000, 3000)).assign(
        part_type=name
    )


@pytest.fixture(scope="module")
def repaired(empty_fleet, tmp_path_factory):
    """The watch judges all part types together, so this fleet shares no run."""
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("repaired") / "fleet")
    fleet.settings("", HISTORY).write("parts.csv", CATALOGUE)
    lemon = pd.DataFrame(
        {"part_type": "full", "serial": "lemon", "age": np.linspace(130, 2000, 15), "failed": [1] * 14 + [0]}
    )
    fleet.write("histories.csv", pd.concat([*map(histories, TRUTHS), lemon]))
    fleet.write(
        "h2.csv", "part_type,serial,age,failed\ngiven,1,100,1\ngiven,1,160,1\ngiven,1,170,0\nthin,1,90,1\nthin,1,120,0"
    ).run()
    return fleet


@pytest.mark.slow
def test_a_run_fits_what_the_function_fits(repaired):
    ours = repaired.table("FROM repair_fits WHERE part_type = 'fit'")
    assert ours[COLUMNS].to_numpy() == pytest.approx(fit_repairs(histories("fit"))[COLUMNS].to_numpy(float), rel=1e-3)
    selected = dict(repaired.rows("SELECT part_type, model FROM repair_fits WHERE selected"))
    assert selected.pop("fit") == ours.loc[ours["aic"].idxmin(), "model"] != "full"
    assert selected == {
        "full": "full",
        "ignored": "full",
        "minimal": "minimal",
        "kijima_1": "kijima_1",
        "given": "kijima_2",
        "thin": "kijima_1",
    }


@pytest.mark.slow
def test_the_watch_names_the_setting_the_trend_and_the_lemon(repaired):
    def concerned(code):
        return {name for (name,) in repaired.rows(f"SELECT part_type FROM findings WHERE code = '{code}'")}

    assert concerned("repair_not_full") == {"ignored"}
    assert 'Set repair = "minimal"' in repaired.findings("repair_not_full")[0]
    assert {"ignored", "minimal"} <= concerned("failures_quicken")
    assert [message.partition(" (")[0] for message in repaired.findings("repeated_failures")] == [
        "1 unit has failed far more often than its service explains: lemon"
    ]
    assert concerned("repair_not_fitted") == {"given", "thin"}


@pytest.mark.slow
def test_a_repair_no_longer_resets_the_age(repaired):
    ages = "SELECT age, virtual_age, repairs, resource_left FROM unit_outlook WHERE part_type = '{}'"
    assert repaired.rows(ages.format("given")) == [(170, 0.5 * (0.5 * 100 + 60) + 10, 2, None)]
    assert repaired.rows(ages.format("thin")) == [(120, 120, 1, -20)]
    units, fit = (
        repaired.table("FROM unit_outlook WHERE part_type = 'kijima_1'"),
        repaired.one("FROM laws_in_use WHERE part_type = 'kijima_1'"),
    )
    rows = histories("kijima_1")
    last = (
        rows[rows["failed"] == 1]
        .groupby("serial")["age"]
        .max()
        .reindex(units["serial"].astype(int), fill_value=0)
        .to_numpy()
    )
    assert units["virtual_age"].to_numpy() == pytest.approx(units["age"].to_numpy() - (1 - fit["q"]) * last)
    law = stats.weibull_min(fit["shape"], scale=fit["scale"])
    assert law.sf(units["virtual_age"] + units["gamma_residual"]) / law.sf(units["virtual_age"]) == pytest.approx(0.9)
    assert (units["gamma_residual_lower"] / units["gamma_residual"]).between(0.6, 1).all()
    assert not (units["failure_probability_upper"] < units["failure_probability"]).any()


@pytest.mark.slow
def test_both_residual_lives(repaired):
    fit, units = (
        repaired.one("FROM laws_in_use WHERE part_type = 'minimal'"),
        repaired.table("FROM unit_outlook WHERE part_type = 'minimal'"),
    )
    within, past = units[units["repairs"] <= 12], units[units["repairs"] > 12]
    hazard = np.diff(
        (np.array([within["age"], within["age"] + within["resource_gamma_residual"]]) / fit["scale"]) ** fit["shape"],
        axis=0,
    )
    assert stats.poisson.cdf(12 - within["repairs"], hazard[0]) == pytest.approx(0.9)
    assert set(past["resource_mean_residual"]) == {0}
    assert (
        f"{len(past)} units in service have had more repairs than the 12"
        in repaired.findings("past_max_repairs", "minimal")[0]
    )
    units, mean = (
        repaired.table("FROM unit_outlook WHERE part_type = 'full' AND repairs <= 5"),
        repaired.value("SELECT mean_life FROM laws_in_use WHERE part_type = 'full'"),
    )
    assert units["resource_mean_residual"].tolist() == pytest.approx(
        (units["mean_residual"] + (5 - units["repairs"]) * mean).tolist()
    )
    assert repaired.value("SELECT count(resource_mean_residual) FROM unit_outlook WHERE part_type = 'fit'") == 0


@pytest.mark.slow
def test_the_advice_is_for_an_overhaul_and_for_checks_of_a_repaired_unit(repaired):
    fit, advice = (
        repaired.one("FROM laws_in_use WHERE part_type = 'minimal'"),
        repaired.one("FROM replacement_ages WHERE part_type = 'minimal'"),
    )
    best = fit["scale"] * (3 / (fit["shape"] - 1)) ** (1 / fit["shape"])
    assert (advice["age"], advice["advised_age"]) == (pytest.approx(best, rel=1e-5), pytest.approx(best, rel=0.03))
    looks = dict(
        repaired.rows("SELECT part_type, kti FROM optimal_intervals WHERE model = 'storage' AND NOT check_renews")
    )
    assert looks["minimal"] < looks["kijima_1"]


@pytest.mark.slow
def test_the_extension_counts_age_from_new(repaired):
    proposals = repaired.table("FROM extension_proposals").set_index("part_type")
    truth = 1000 * (1.5**2.5 - np.log(0.9)) ** 0.4 - 1500
    assert 0.4 * truth < proposals.loc["minimal", "gamma_residual_lower"] < truth
    assert proposals.loc["minimal", "gamma_residual"] == pytest.approx(truth, rel=0.15)
    assert proposals.loc["kijima_1", "leader_age"] > 2000
    assert 0 < proposals.loc["kijima_1", "gamma_residual_lower"] < proposals.loc["kijima_1", "gamma_residual"]
    assert proposals.loc["thin", "extension"] == 0


@pytest.mark.usefixtures("no_report")
@pytest.mark.slow
def test_real_histories_through_a_run(fleet):
    for row in reference("repair_trends"):
        fleet.write(f"h_{row['part_type']}.csv", shared(f"records/repairs/{row['part_type']}.csv").read_bytes())
    fleet.settings(
        '[defaults]\nrepair = "fit"\nmax_repairs = 100\nplanned_cost = 5\nfailure_cost = 1\ndesignated_resource = 100',
        HISTORY,
    ).run()
    fits = fleet.table("FROM repair_fits").set_index(["part_type", "model"])["log_likelihood"]
    for row in reference("repairs"):
        assert fits[row["part_type"], row["model"]] == pytest.approx(row["log_likelihood"], abs=1e-4)
    last = (
        fleet.table("FROM mean_failures JOIN repair_trends USING (part_type) ORDER BY age").groupby("part_type").last()
    )
    for row in reference("repair_trends"):
        expected = [row[name] for name in ("laplace_z", "age", "mean_failures")]
        assert last.loc[row["part_type"], ["laplace_z", "age", "mean_failures"]].tolist() == pytest.approx(
            expected, rel=1e-4
        )
    assert fleet.value("SELECT failures FROM parts WHERE part_type = 'cylinders'") == 206


@END_OF_2025.scenario
def logged_repairs(fleet):
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"\nrepair = "kijima_1"\nrepair_q = 0.5')
    events = [(1, "a", "install", ""), (11, "a", "repair", ""), (15, "a", "failure", ""), (20, "a", "install", "")]
    events += [
        (1, "b", "install", ""),
        (5, "b", "repair", ""),
        (9, "b", "failure", ""),
        (10, "b", "overhaul", ""),
        (21, "b", "install", ""),
    ]
    events += [(1, "c", "install", 100), (11, "c", "failure", ""), (21, "c", "install", 110), (31, "c", "check", "")]
    events += [(1, "", "install", ""), (7, "", "repair", ""), (13, "", "overhaul", ""), (23, "", "repair", "")]
    rows = (f"2025-12-{day:02},{serial or 'd'},pump,{serial},{event},{age}" for day, serial, event, age in events)
    fleet.write("log.csv", "\n".join(["date,asset,part_type,serial,event,age", *rows]))
    fleet.write(
        "fan.csv", "serial,asset,install_date,removal_date,failed\ne,e,2025-12-01,2025-12-09,1\ne,e,2025-12-11,,"
    )


def test_a_log_and_installations_follow_a_unit_through_repairs_and_overhauls(logged_repairs):
    assert logged_repairs.rows("SELECT asset, age, virtual_age, repairs FROM unit_outlook ORDER BY asset") == [
        ("a", 25, 7 + 11, 2),
        ("b", 10, 10, 2),
        ("c", 120, 55 + 10, 1),
        ("d", 18, 5 + 8, 2),
        ("e", 28, 4 + 20, 1),
    ]


@UNDATED.scenario
def repaired_past_the_resource(fleet):
    fleet.settings(
        '[defaults]\nrepair = "minimal"\ndesignated_resource = 100', '[reading.files."h.csv"]\nlayout = "history"'
    )
    fleet.write("h.csv", "part_type,serial,age,failed\npump,1,90,1\npump,1,120,0")


def test_the_resource_counts_from_new_through_a_repair(repaired_past_the_resource):
    assert repaired_past_the_resource.rows("SELECT age, repairs, resource_left FROM unit_outlook") == [(120, 1, -20)]
    assert repaired_past_the_resource.value("SELECT extension FROM extension_proposals") == 0


@UNDATED.scenario
def two_exports(fleet):
    fleet.settings("", HISTORY).write("h1.csv", "part_type,serial,age,failed\np,1,10,1\np,1,10,1\np,1,12,0\np,2,7,1")
    fleet.write("h2.csv", "part_type,serial,age,failed\np,1,30,1\np,1,10,1\np,1,34,0\np,,3,1")


def test_two_exports_of_a_history_count_once_and_a_tie_twice(two_exports):
    assert two_exports.rows("SELECT serial, age, age_upper, failed, total_age FROM lifetimes ORDER BY ALL") == [
        ("1", 0, 4, True, None),
        ("1", 4, None, False, 34),
        ("1", 10, None, True, None),
        ("1", 20, None, True, None),
        ("2", 0, None, False, 7),
        ("2", 7, None, True, None),
    ]
    assert {"history_without_end", "tied_failures", "rows_rejected"} <= {
        code for (code,) in two_exports.rows("SELECT code FROM findings")
    }


@UNDATED.scenario
def history_as_lives(fleet):
    rows = histories("minimal")
    lives = rows.assign(part_type="gaps", age=rows["age"] - rows.groupby("serial")["age"].shift(fill_value=0))
    fleet.write("a.csv", pd.concat([rows, lives]))


@pytest.mark.slow
def test_a_history_that_is_read_as_lives_is_questioned(history_as_lives):
    assert history_as_lives.rows("SELECT part_type FROM findings WHERE code = 'looks_like_history'") == [("minimal",)]


@pytest.mark.slow
def test_a_pinned_model_that_the_records_reject_is_a_warning(tmp_path):
    fleet = case("evidence/pinned_repair_rejected", tmp_path)
    fleet.run()
    assert 'its AIC is 47 above that of "full"' in fleet.findings("repair_rejected")[0]
    fleet.edit_settings('"minimal"', '"kijima_1"').run()
    assert not fleet.findings("repair_rejected")
