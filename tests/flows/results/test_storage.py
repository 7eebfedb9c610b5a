"""Stores through a whole run: the workspaces under cases/storage/, and stores with a known truth."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from simulated_operator.store import TODAY, Store, Upkeep, downtime, log_of_checks

from scenarios import END_OF_2025, UNDATED, copy_case

YEARS = '[defaults]\nunit = "years"\nclock = "calendar"\n'
GIVEN = 'law = "weibull"\nshape = 3\nscale = 6\n'
SURVIVAL = stats.weibull_min(3, scale=6).sf


def years_since(date, until=TODAY):
    return (pd.Timestamp(until) - pd.Timestamp(date)).days / 365.25


@UNDATED.scenario
def counts_of_failures(fleet):
    copy_case("storage/tested_and_failed_counts", fleet)


@UNDATED.scenario
def failures_of_0_or_1(fleet):
    copy_case("storage/tested_and_failed_0_1", fleet)


def test_tests_by_age_are_so_many_units_and_none_in_service(counts_of_failures, failures_of_0_or_1):
    for fleet, units, weibull in ((counts_of_failures, 210, (2.559, 22.42)), (failures_of_0_or_1, 295, (2.042, 79.34))):
        assert fleet.rows("SELECT units, in_service FROM parts") == [(units, 0)]
        assert fleet.rows("SELECT shape, scale FROM fits WHERE law = 'weibull'") == [pytest.approx(weibull, rel=3e-4)]


@END_OF_2025.scenario
def stockpile(fleet):
    """Untested stock is past the resource too. `twice` has its one test in two tables."""
    fleet.settings(YEARS + "designated_resource = 10")
    fleet.write(
        "tests.csv",
        """part_type,lot,made_date,date,tested,failures
           proven,A,2008-06-01,2020-06-01,30,0
           unproven,A,2008-06-01,2016-06-01,30,0""",
    )
    fleet.write("first.csv", "part_type,age,tested,failures\ntwice,12,15,1\ntwice,5,9,0")
    fleet.write("second.csv", "part_type,age,tested,failures\ntwice,12,20,0\ntwice,5,9,0")
    fleet.write("ages.csv", "part_type,age,failed,count\nunproven,13,no,500")
    fleet.write("stock.csv", "part_type,lot,made_date,count\nproven,B,2012-12-31,100\nproven,C,2020,50")


def test_passed_tests_earn_an_extension_and_untested_stock_does_not(stockpile):
    assert stockpile.proposals() == {"proven": 12, "unproven": 10, "twice": 10}
    assert stockpile.rows("SELECT age, count FROM unit_outlook WHERE part_type = 'proven' ORDER BY age") == [
        (pytest.approx(years_since("2020-01-01")), 50),
        (pytest.approx(years_since("2012-12-31")), 100),
    ]
    assert stockpile.findings("past_resource", "proven")[0].startswith("100 units")


def test_as_of_hides_a_later_test(fleet):
    fleet.write("tests.csv", "date,age,tested,failures\n2020-06-01,12,30,0\n2026-06-01,18,30,30")
    assert fleet.build(as_of="2025-12-31").rows("SELECT units, failures FROM parts") == [(30, 0)]
    assert fleet.findings("later_records_hidden")


def test_leaders_from_one_lot_are_said_to_be(stockpile):
    lots = "SELECT leader_lots, lots_in_service FROM extension_proposals WHERE part_type = 'proven'"
    assert stockpile.rows(lots) == [(1, 2)]
    assert "They come from 1 lot." in stockpile.findings("extension_proposed")[0]
    assert len(stockpile.findings("few_lots", "proven")) == 1


def test_two_tables_of_the_same_tests_give_all_failures_and_one_tables_passes(stockpile):
    assert stockpile.rows("SELECT units, failures FROM parts WHERE part_type = 'twice'") == [(20 + 1 + 9, 1)]
    assert stockpile.findings("possible_double_count", "twice")


@END_OF_2025.scenario
def too_few_tested(fleet):
    """Each part type would earn an extension if its tests were taken at their face."""
    fleet.settings(YEARS + "designated_resource = 10")
    rows = [("retested", serial, age, 1, 0) for serial in "ABCDE" for age in (13, 14, 15, 16, 17)]
    fleet.write("units.csv", pd.DataFrame(rows, columns=["part_type", "serial", "age", "tested", "failures"]))
    fleet.write("by lot.csv", "part_type,lot,age,tested,failures\ntwice,A,13,12,0")
    fleet.write("by age.csv", "part_type,age,tested,failures\ntwice,13,12,0")
    fleet.write(
        "dated.csv",
        """part_type,made_date,date,age,tested,failures
           overstated,2014-01-01,2020-01-01,13,30,0
           operated,2000-01-01,2020-01-01,,30,0""",
    )
    fleet.write("parts.csv", "part_type,clock\noperated,operating")


def test_a_test_proves_no_more_than_was_done(too_few_tested):
    assert dict(too_few_tested.rows("SELECT part_type, units FROM parts")) == {
        "retested": 5,
        "twice": 12,
        "overstated": 0,
        "operated": 0,
    }
    assert not too_few_tested.findings("extension_proposed")
    assert too_few_tested.findings("possible_double_count", "twice")


@END_OF_2025.scenario
def two_depots(fleet):
    fleet.settings(YEARS)
    for depot, lots in (("north", "AB"), ("south", "CD")):
        fleet.write(f"{depot}.csv", pd.DataFrame({"part_type": "squib", "lot": list(lots), "made": 2019, "count": 200}))


def test_lists_of_different_lots_are_different_units(two_depots):
    assert two_depots.value("SELECT in_service FROM parts") == 800
    assert not two_depots.findings("possible_double_count")


@UNDATED.scenario
def evident_beside_tests(fleet):
    fleet.settings('[defaults]\nlaw = "exponential"')
    fleet.write("lives.csv", "part_type,age,failed,count\nlamp,100,yes,10\nlamp,300,no,30")
    fleet.write("tests.csv", "part_type,age,tested,failures\nlamp,50,20,0")


def test_a_few_tests_do_not_hide_failures_that_show_in_use(evident_beside_tests):
    assert evident_beside_tests.value("SELECT mean_life FROM laws_in_use") == pytest.approx((1000 + 9000 + 1000) / 10)


@END_OF_2025.scenario
def shelf(fleet):
    copy_case("storage/shelf", fleet)


@END_OF_2025.scenario
def shelf_that_ages(fleet):
    copy_case("storage/shelf", fleet).edit_settings("[defaults]", "[defaults]\nages_on_shelf = true")


def test_time_on_the_shelf_counts_where_the_part_ages_there(shelf, shelf_that_ages):
    assert shelf.value("SELECT age FROM unit_outlook") == pytest.approx(4, abs=0.01)
    assert "ages_on_shelf" in shelf.findings("shelf_time_not_counted")[0]
    assert shelf_that_ages.value("SELECT age FROM unit_outlook") == pytest.approx(10, abs=0.01)
    assert not shelf_that_ages.findings("shelf_time_not_counted")
    assert shelf_that_ages.findings("past_resource")


@END_OF_2025.scenario
def made_in_2015(fleet):
    fleet.write(
        "parts.csv",
        """part_type,unit,clock,calendar_limit_days,calendar_resource_days
           logged,years,calendar,4000,
           listed,years,calendar,4000,
           operated,hours,operating,4000,3000""",
    )
    fleet.write("log.csv", "date,asset,part_type,serial,event,made_date\n2022-12-31,A,logged,1,install,2015-12-31")
    fleet.write("list.csv", "part_type,age,failed,made_date\nlisted,3,no,2015-12-31\noperated,700,no,2015-12-31")


def test_calendar_ages_and_limits_count_from_the_date_of_manufacture(made_in_2015):
    days, years = 3653, pytest.approx(10, abs=0.01)
    assert made_in_2015.rows(
        "SELECT part_type, age, calendar_days_left, calendar_resource_days_left FROM unit_outlook ORDER BY 1"
    ) == [
        ("listed", years, 4000 - days, None),
        ("logged", years, 4000 - days, None),
        ("operated", 700, 347, 3000 - days),
    ]
    assert made_in_2015.rows("SELECT part_type, round(entry_age), round(age) FROM lifetimes ORDER BY 1") == [
        ("listed", 0, 3),
        ("logged", 7, 10),
        ("operated", 0, 700),
    ]
    assert len(made_in_2015.findings("older_than_stated", "listed")) == 1


CHECKS = ["2021-03-01", "2022-09-01", "2023-06-01", "2025-06-30"]


@END_OF_2025.scenario
def two_checked_units(fleet):
    fleet.settings(YEARS + GIVEN + "detection = 0.6\ncurrent_interval = 1\nreplaced = false")
    rows = [(date, serial, "check") for serial, dates in (("seen", CHECKS), ("late", CHECKS[:3])) for date in dates]
    rows += [("2020-01-01", serial, "install") for serial in ("seen", "late")]
    log = pd.DataFrame(rows, columns=["date", "serial", "event"])
    fleet.write("log.csv", log.assign(asset="depot", part_type="beacon", position=log["serial"]))


def unfound(checks):
    """The probability of passing all these checks, which miss four failures in ten."""
    sound = SURVIVAL([0, *(years_since("2020-01-01", date) for date in checks)])
    return sound[-1] + -np.diff(sound) @ 0.4 ** np.arange(len(checks), 0, -1)


def test_a_unit_that_has_passed_may_have_failed_before_its_last_check(two_checked_units):
    age = years_since("2020-01-01")
    passed = np.array([unfound(CHECKS[:3]), unfound(CHECKS)])
    units = two_checked_units.table("FROM unit_outlook ORDER BY serial")
    assert units["failed_already"].tolist() == pytest.approx(1 - SURVIVAL(age) / passed)
    assert units["seen_working_age"].tolist() == pytest.approx([years_since("2020-01-01", each) for each in CHECKS[2:]])
    assert two_checked_units.rows("SELECT working, working_at_horizon FROM working_units") == [
        pytest.approx(SURVIVAL([age, age + 365 / 365.25]) * (1 / passed).sum())
    ]


def test_each_unit_has_its_next_check_and_an_overdue_one_is_expected_at_once(two_checked_units):
    assert two_checked_units.rows("SELECT serial, next_check FROM unit_outlook ORDER BY 1") == [
        ("late", datetime.date(2024, 5, 31)),
        ("seen", datetime.date(2026, 6, 30)),
    ]
    assert "1 unit is overdue for a check" in two_checked_units.findings("checks_overdue")[0]
    expected = np.zeros(12)
    expected[0] = 1 - unfound([*CHECKS[:3], "2026-01-01"]) / unfound(CHECKS[:3])
    expected[5] = 1 - unfound([*CHECKS, "2026-06-30"]) / unfound(CHECKS)
    assert two_checked_units.table("FROM forecasts ORDER BY period")["failures"].tolist() == pytest.approx(expected)


@END_OF_2025.scenario
def yearly_checks(fleet):
    copy_case("storage/yearly_checks_forecast", fleet)


def test_a_yearly_campaign_is_forecast_in_its_month(yearly_checks):
    """The true law expects about 15. The records have 17 failures, which leave that uncertain by a quarter."""
    forecast = yearly_checks.table("FROM forecasts ORDER BY period").set_index("period")
    assert forecast["failures"].sum() == pytest.approx(15, rel=0.25)
    assert forecast.at[3, "failures"] > 0.98 * forecast["failures"].sum()
    assert forecast.at[3, "failures_lower"] < 15 < forecast.at[3, "failures_upper"]
    assert yearly_checks.findings("stock_runs_out")
    assert not yearly_checks.findings("failures_surge")
    assert yearly_checks.rows("SELECT period FROM past_failures WHERE expected > 0 ORDER BY 1") == [(-21,), (-9,)]


STORE = Store(shape=3, scale=6, places=1500, years=9, detection=0.5, days_since_campaign=200)
STORE_LOG = log_of_checks(STORE, np.random.default_rng(0)).assign(asset="depot", part_type="squib")


@END_OF_2025.scenario
def poor_checks(fleet):
    fleet.settings(YEARS + "detection = 0.5").write("log.csv", STORE_LOG[STORE_LOG["date"] <= TODAY])


def test_a_store_whose_checks_miss_half_of_the_failures(poor_checks):
    law = poor_checks.one("FROM laws_in_use")
    assert law["gamma_life"] == pytest.approx(STORE.life(90), rel=0.05)
    assert law["gamma_life_lower"] < STORE.life(90) < law["gamma_life_upper"]
    found = np.count_nonzero((STORE_LOG["date"] > TODAY) & (STORE_LOG["event"] == "found_failed"))
    assert poor_checks.value("SELECT sum(failures) FROM forecasts") == pytest.approx(found, abs=3 * np.sqrt(found))


SMALL_LOG = log_of_checks(STORE._replace(places=150), np.random.default_rng(1)).query("date <= @TODAY")


@END_OF_2025.scenario
def one_store_in_four_logs(fleet):
    fleet.settings(YEARS + "detection = 0.5")
    is_check = SMALL_LOG["event"] == "check"
    again = SMALL_LOG[is_check].assign(date=lambda log: log["date"] + pd.Timedelta(seconds=1))
    logs = {
        "plain": SMALL_LOG,
        "worded": SMALL_LOG.replace({"found_failed": "failure"}),
        "doubled": pd.concat([SMALL_LOG, again]),
        "thinned": SMALL_LOG[~is_check | (SMALL_LOG["date"] > "2025")],
    }
    for name, log in logs.items():
        fleet.write(f"{name}.csv", log.assign(asset="depot", part_type=name))


@pytest.mark.slow
@pytest.mark.parametrize("log", ["worded", "doubled"])
def test_the_way_of_logging_checks_does_not_change_the_results(one_store_in_four_logs, log):
    results = one_store_in_four_logs.table(
        "SELECT part_type, sum(failures), min(working) FROM forecasts JOIN working_units USING (part_type) GROUP BY 1"
    ).set_index("part_type")
    assert results.loc[log].tolist() == pytest.approx(results.loc["plain"].tolist(), rel=1e-4)


@pytest.mark.slow
def test_what_is_amiss_in_a_log_of_checks_is_said(one_store_in_four_logs):
    assert one_store_in_four_logs.rows(
        "SELECT part_type, code FROM findings WHERE code IN ('failure_at_check', 'checks_not_logged') ORDER BY 1"
    ) == [("thinned", "checks_not_logged"), ("worded", "failure_at_check")]


@UNDATED.scenario
def current_and_evident(fleet):
    copy_case("storage/kti_current_and_evident", fleet)


def test_one_interval_has_one_kti_and_an_evident_failure_needs_no_look(current_and_evident):
    query = "FROM optimal_intervals WHERE model = 'storage' AND NOT check_renews AND part_type = '{}'"
    same, evident = (current_and_evident.one(query.format(name)) for name in ("same", "evident"))
    assert same["advised_interval"] == 500
    assert same["current_expected_kti"] == same["advised_kti"] == pytest.approx(0.9949, abs=5e-5)
    assert np.isnan(evident["advised_interval"])
    assert evident["advised_kti"] == pytest.approx(0.9963, abs=5e-5)
    assert not current_and_evident.findings("no_finite_optimum")


UPKEEP = Upkeep(2, 100, resource=90, interval=0, detection=0.7, check_time=0.3, repair_time=4, replacement_time=1)
INTERVALS = (5, 15, 30)


@END_OF_2025.scenario
def kept_up(fleet):
    """For each interval, 100 assets whose logs have the hidden failures as repairs. They began long before."""
    random, start = np.random.default_rng(0), TODAY - pd.Timedelta(days=1100)
    rows = [
        (f"every {interval}, number {number}", *spell)
        for interval in INTERVALS
        for number in range(100)
        for spell in downtime(UPKEEP._replace(interval=interval), 1100, random)
    ]
    log = pd.DataFrame(rows, columns=["asset", "start", "end", "reason"]).replace({"hidden": "repair"})
    for name in ("start", "end"):
        log[name] = start + pd.to_timedelta(log[name], "D").round("s")
    fleet.write("downtime.csv", log[log["start"] < TODAY].assign(end=log["end"].clip(upper=TODAY)))
    settings = UPKEEP._asdict() | {"designated_resource": UPKEEP.resource, "law": "weibull", "unit": "days"}
    fleet.write("parts.csv", pd.DataFrame([settings]).drop(columns=["resource", "interval"]).assign(part_type="unit"))


@pytest.mark.slow
@pytest.mark.parametrize("interval", INTERVALS)
def test_the_expected_kti_is_what_an_operator_achieves(kept_up, interval):
    of_assets = kept_up.table(
        f"SELECT avg(kti) AS kti FROM achieved_kti WHERE starts_with(asset, 'every {interval},') GROUP BY asset"
    )["kti"]
    table = kept_up.table("FROM kti_table WHERE model = 'storage' AND NOT check_renews").set_index("check_interval")
    expected = table.at[interval, "expected_kti"]
    assert of_assets.sem() < 0.007
    assert expected == pytest.approx(of_assets.mean(), abs=3 * of_assets.sem())


@pytest.mark.slow
def test_under_a_known_law_the_expected_kti_peaks_at_the_advised_interval(kept_up):
    curves = kept_up.table("FROM kti_table JOIN optimal_intervals USING (part_type, model, check_renews)")
    assert curves.groupby(["model", "check_renews"]).ngroups == 4
    assert (curves["expected_kti"] <= curves["advised_kti"] + 1e-9).all()


def test_under_doubt_a_higher_expected_kti_is_lost_in_the_band(demo_fleet):
    gains = demo_fleet.table(
        """SELECT max(expected_kti) - any_value(advised_kti) AS gain, any_value(o.kti_upper - o.kti_lower) AS band
           FROM kti_table JOIN optimal_intervals o USING (part_type, model, check_renews)
           GROUP BY part_type, model, check_renews HAVING band > 0"""
    )
    assert len(gains) >= 30
    assert (gains["gain"] < gains["band"] / 10).all()
