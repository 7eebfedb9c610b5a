"""The workspaces under cases/units/, on which a release gave two accounts of one unit, or a wrong one."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fleetlife.flows.results.repair_watch import RepairWatch
from fleetlife.flows.results.repairs import RepairFits
from scenarios import END_OF_2025, UNDATED, compute_only, copy_case
from support import case

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_report")]

#: Serial, age and wear. A is past a limit of 10.
WORN = [
    ("A", 0, 0),
    ("A", 1000, 3.3),
    ("A", 2000, 6.9),
    ("A", 3000, 10.2),
    ("B", 0, 0),
    ("B", 1000, 3.5),
    ("B", 2000, 6.7),
]


def wear_table(part_type, rows):
    return pd.DataFrame(rows, columns=["serial", "age", "value"]).assign(part_type=part_type)


@UNDATED.scenario
def two_answers(fleet):
    copy_case("units/two_answers", fleet)


def test_a_unit_with_too_many_repairs_is_due_now_everywhere(two_answers):
    today, expiries = two_answers.rows(
        "SELECT period_start::DATE, expiries FROM forecasts WHERE part_type = 'comp' AND period = 1"
    )[0]
    assert two_answers.rows("SELECT due_date, due_by FROM unit_outlook WHERE serial = 'K7'") == [(today, "max_repairs")]
    assert expiries == pytest.approx(1)
    assert "K7" in two_answers.findings("past_max_repairs")[0]


def test_a_bathtub_that_is_replaced_for_age_also_ages_in_its_system(two_answers):
    assert two_answers.value("SELECT saving FROM replacement_ages WHERE part_type = 'bath'") > 0
    assert two_answers.findings("not_foreseeable") == []


@UNDATED.scenario
def advice_past_limits(fleet):
    copy_case("units/advice_past_limits", fleet)


def test_nothing_is_advised_or_proposed_past_a_limit(advice_past_limits):
    limits = [("cal", 100, "calendar_limit_days"), ("res", 500, "designated_resource"), ("tot", 500, "total_resource")]
    for table in ("replacement_ages", "optimal_intervals"):
        query = f"SELECT DISTINCT part_type, age_limit, age_limit_by FROM {table} ORDER BY ALL"
        assert advice_past_limits.rows(query) == limits
    assert advice_past_limits.rows("SELECT DISTINCT advised_age FROM replacement_ages") == [(None,)]
    assert advice_past_limits.value("SELECT max(advised_interval / age_limit) FROM optimal_intervals") <= 1
    assert advice_past_limits.value("SELECT max(period) FROM strategy_results") <= 500
    assert advice_past_limits.rows(
        "SELECT proposed_resource, limited_by FROM extension_proposals WHERE part_type = 'seal'"
    ) == [(1050, "calendar_limit_days")]


@END_OF_2025.scenario
def pump_limited_in_days(fleet):
    fleet.write("parts.csv", "part_type,law,shape,scale,calendar_limit_days\npump,weibull,3,3000,100\n")
    fleet.write("events.csv", "date,asset,part_type,serial,event\n2025-12-21,A,pump,P1,install\n")
    fleet.write("usage.csv", "date,asset,hours\n" + "".join(f"2025-12-{day},A,4\n" for day in range(22, 32)))
    fleet.settings("[defaults]\nplanned_cost = 100\nfailure_cost = 300\nusage_per_day = 24")


def test_days_limit_the_advice_at_the_usage_of_the_fleet(pump_limited_in_days):
    """At 4 hours a day, 100 days are 400 hours. With no limit the cheapest age is about 1,900."""
    assert pump_limited_in_days.rows("SELECT age_limit, advised_age FROM replacement_ages") == [(400, None)]


@END_OF_2025.scenario
def measurement_dropped(fleet):
    copy_case("units/measurement_dropped", fleet)


def test_a_repair_does_not_discard_a_measurement(measurement_dropped):
    """B2 and B3 were both measured at 9.7 four days ago, and wear by 0.027 a day to a limit of 10."""
    units = measurement_dropped.table("FROM unit_outlook").set_index("serial")
    assert (units.loc["B1", "due_by"], units.loc["B1", "mean_residual"]) == ("wear_limit", 0)
    assert "B1" in measurement_dropped.findings("past_wear_limit")[0]
    assert list(units.loc[["B2", "B3"], "mean_residual"]) == pytest.approx([7, 7], abs=1)


@END_OF_2025.scenario
def repaired_after_measurement(fleet):
    copy_case("units/measurement_dropped", fleet)
    fleet.edit("events.csv", "2025-11-01,A,1,brake,B1,repair", "2025-12-29,A,1,brake,B1,repair")


@END_OF_2025.scenario
def overhauled_after_measurement(fleet):
    copy_case("units/measurement_dropped", fleet)
    fleet.edit("events.csv", "2025-11-01,A,1,brake,B1,repair", "2025-12-29,A,1,brake,B1,overhaul")


def test_an_overhaul_discards_an_earlier_measurement_and_a_repair_does_not(
    repaired_after_measurement, overhauled_after_measurement
):
    assert repaired_after_measurement.findings("past_wear_limit")
    assert not overhauled_after_measurement.findings("past_wear_limit")


@END_OF_2025.scenario
def hidden_outlook(fleet):
    copy_case("units/hidden_outlook", fleet)


def test_a_unit_with_hidden_failures_is_known_to_work_only_up_to_its_last_check(hidden_outlook):
    """Both squibs are 12 years old, with a resource of 13. One was checked at 7, and the other today."""
    survival = stats.weibull_min(3, scale=13).sf
    units = hidden_outlook.table("FROM unit_outlook ORDER BY serial")
    assets = hidden_outlook.table("FROM asset_outlook ORDER BY asset")
    seen = np.array([7, 12])
    assert list(units["seen_working_age"]) == pytest.approx(seen, abs=0.001)
    assert list(units["failed_already"]) == pytest.approx([0.468, 0], abs=0.001)
    for column in ("failure_probability", "failure_probability_upper"):
        assert list(units[column]) == pytest.approx([0.570, 0.192], abs=0.001)
    mean = integrate.quad(survival, 12, 60)[0] / survival(seen)
    gamma = np.maximum(stats.weibull_min(3, scale=13).isf(0.9 * survival(seen)) - 12, 0)
    for table in (units, assets):
        assert list(table["mean_residual"]) == pytest.approx(mean, rel=0.001)
        assert list(table["gamma_residual"]) == pytest.approx(gamma, rel=0.001)
        assert list(table["gamma_residual_lower"]) == pytest.approx(gamma, rel=0.01)


@UNDATED.scenario
def squibs_last_seen(fleet):
    fleet.settings('[defaults]\nlaw = "weibull"\nshape = 3\nscale = 1300')
    fleet.write("parts.csv", "part_type,hidden_failures\nevident,false")
    fleet.write(
        "lives.csv",
        """part_type,serial,asset,age,failed,last_seen_age
           squib,a,D,1200,no,1180
           evident,a,E,1200,no,1180""",
    )


@pytest.mark.parametrize(("asset", "seen"), [("D", 1180), ("E", 1200)])
def test_a_stated_last_seen_age_shortens_the_outlook_of_a_unit_and_of_its_asset(squibs_last_seen, asset, seen):
    law = stats.weibull_min(3, scale=1300)
    for table in ("unit_outlook", "asset_outlook"):
        query = f"SELECT gamma_residual, gamma_residual_lower FROM {table} WHERE asset = '{asset}'"
        assert squibs_last_seen.rows(query)[0] == pytest.approx([law.isf(0.9 * law.sf(seen)) - 1200] * 2, rel=0.01)


@END_OF_2025.scenario
def usage_lag(fleet):
    """One finding names all assets whose usage is behind, so no other scenario of this run may have one."""
    copy_case("units/usage_lag", fleet)


def test_due_dates_do_not_slip_while_usage_is_behind(usage_lag):
    """Both pumps do 5 hours a day from the same date, and B's last 30 days have not been entered."""
    for table in ("unit_outlook", "asset_outlook"):
        assert usage_lag.rows(f"SELECT DISTINCT due_date::VARCHAR FROM {table}") == [("2026-01-20",)]
    assert "B has none for the last 30 days" in usage_lag.findings("usage_behind")[0]


@END_OF_2025.scenario
def parked(fleet):
    copy_case("units/usage_lag", fleet).write("parked.csv", "date,asset,hours\n2025-12-31,B,0\n")


def test_a_row_of_no_hours_says_that_an_asset_stands_still(parked):
    assert parked.findings("usage_behind") == []
    assert parked.value("SELECT due_date::VARCHAR FROM unit_outlook WHERE asset = 'B'") == "2026-03-16"


def test_failures_do_not_quicken_where_each_repair_makes_a_worn_part_new(fleet):
    """The trends are judged together, so this case shares no run."""
    compute_only(copy_case("units/quicken", fleet), RepairFits(), RepairWatch())
    assert fleet.value("SELECT count(*) FROM repair_trends WHERE trend_p_value < 0.05") >= 8
    assert fleet.findings("failures_quicken") == []


@END_OF_2025.scenario
def repaired_radios(fleet):
    copy_case("units/repaired_units_never_expire", fleet)


def test_a_repair_does_not_restart_the_calendar_limit(repaired_radios):
    """The 20 radios fail every 60 days and are repaired, up to their limit in the sixth month."""
    assert repaired_radios.rows("SELECT due_date::VARCHAR, count(*) FROM unit_outlook GROUP BY ALL") == [
        ("2026-06-30", 20)
    ]
    assert repaired_radios.rows("SELECT period, round(expiries, 6) FROM forecasts WHERE expiries > 0") == [(6, 20)]
    assert repaired_radios.value("SELECT sum(failures) FROM forecasts") == pytest.approx(20 * 365 / 60, rel=0.02)


@pytest.mark.slow
def test_a_system_renews_a_minimally_repaired_part_when_its_overhaul_is_cheapest(tmp_path):
    """An overhaul every T costs (100 + 300 (T/1000)³)/T, which is least at 550. The horizon saves the last one."""
    fleet = case("units/strategy_minimal_repair", tmp_path)
    fleet.run()
    assert fleet.rows("SELECT age, cost_rate FROM replacement_ages") == [pytest.approx((550, 0.273), rel=0.002)]
    scheduled = fleet.one("FROM strategy_results WHERE strategy = 'scheduled'")
    assert scheduled["period"] == pytest.approx(550, rel=0.05)
    assert scheduled["cost_rate"] == pytest.approx(0.273 - 100 / 20_000, rel=0.01)
    assert fleet.value("SELECT failures FROM strategy_results WHERE strategy = 'run_to_failure'") == pytest.approx(
        20**3, rel=0.01
    )


@UNDATED.scenario
def wear_law_dropped(fleet):
    copy_case("units/wear_law_dropped", fleet)


def test_a_third_random_failure_does_not_switch_the_wear_law_off(wear_law_dropped):
    assert wear_law_dropped.table("FROM laws_in_use")["mean_life"].tolist() == pytest.approx([2900, 2900], rel=0.03)
    assert wear_law_dropped.table("FROM replacement_ages")["advised_age"].tolist() == pytest.approx(
        [2400, 2400], rel=0.05
    )


def one_kind_of_disc(fleet, part_type):
    """The case of two kinds of disc, without the other kind."""
    copy_case("units/wear_law_dropped", fleet)
    for name in ("lives.csv", "wear.csv"):
        table = pd.read_csv(fleet.workspace.records / name)
        fleet.write(name, table[table["part_type"] == part_type])
    return fleet


@UNDATED.scenario
def four_new_failures(fleet):
    one_kind_of_disc(fleet, "disc2").edit_settings("check_time=1", 'law="exponential"')
    failures = "disc2,W1,3000,yes,Износ\ndisc2,W2,3000,yes,\ndisc2,W3,3000,yes,crack\ndisc2,W4,3000,yes,bearing wear"
    fleet.write("more.csv", f"part_type,serial,age,failed,failure_mode\n{failures}")
    fleet.write("readings.csv", "part_type,serial,age,value\ndisc2,W2,2990,10.1\ndisc2,W3,2990,10.1")


def test_a_failure_is_left_to_the_wear_law_where_its_mode_or_a_reading_shows_wear(four_new_failures):
    """Of the four new failures, only the last two may be something else. Each adds to the two that disc2 had."""
    service = four_new_failures.value("SELECT sum(age) FROM lifetimes WHERE part_type = 'disc2'")
    assert four_new_failures.value("SELECT scale FROM laws_in_use WHERE part_type = 'disc2'") == pytest.approx(
        service / 4
    )
    assert four_new_failures.value("SELECT scale FROM fits WHERE part_type = 'disc2' AND selected") == pytest.approx(
        service / 6
    )


@UNDATED.scenario
def unmeasured_discs(fleet):
    one_kind_of_disc(fleet, "disc3")
    fleet.write("new.csv", "part_type,serial,asset,age,failed,count\ndisc3,,A,0,no,1000")


def test_units_that_are_not_measured_wear_out_too_and_so_do_their_replacements(unmeasured_discs):
    """At 20 hours a day, a year is 7,305 hours. Life is about 2,900, so each place has two failures or a few more."""
    law = unmeasured_discs.one("FROM laws_in_use WHERE part_type = 'disc3'")
    unit = unmeasured_discs.one("FROM unit_outlook WHERE asset = 'A'")
    assert (unit["mean_residual"], unit["gamma_residual"]) == pytest.approx((law["mean_life"], law["gamma_life"]), 1e-4)
    assert unit["gamma_residual_lower"] == pytest.approx(law["gamma_life_lower"])
    assert 2000 < unmeasured_discs.value("SELECT sum(failures) FROM forecasts WHERE part_type = 'disc3'") < 2200


@UNDATED.scenario
def worn_out_discs(fleet):
    """Each part type is named after its kind of repair."""
    fleet.settings("[defaults]\nwear_limit = 10\nusage_per_day = 1")
    fleet.write("parts.csv", "part_type,repair\nfull,full\nminimal,minimal")
    for name in ("full", "minimal"):
        fleet.write(f"wear_{name}.csv", wear_table(name, WORN))
        fleet.write(f"lives_{name}.csv", f"part_type,serial,age,failed\n{name},A,3000,no\n{name},B,2000,no")


@pytest.mark.parametrize("repair", ["full", "minimal"])
def test_a_worn_out_unit_expires_today_and_does_not_fail(worn_out_discs, repair):
    first = worn_out_discs.rows(f"SELECT failures, expiries FROM forecasts WHERE period = 1 AND part_type = '{repair}'")
    assert first == [pytest.approx((0, 1), abs=0.001)]


@UNDATED.scenario
def measured_then_failed(fleet):
    fleet.write("wear.csv", wear_table("disc", WORN))
    fleet.write("lives.csv", "part_type,serial,age,failed\ndisc,B,2100,yes\ndisc,B,1900,no")
    fleet.settings("[defaults]\nwear_limit = 10")


def test_a_measurement_from_before_a_repair_is_not_taken_for_a_recent_one_as_the_unit_gets_older(measured_then_failed):
    """B was measured at 2,000 and failed at 2,100. Its present run of 1,900 could be taken for the measured one."""
    assert measured_then_failed.value("SELECT mean_residual FROM unit_outlook WHERE serial = 'B'") < 50


def test_a_unit_that_is_due_by_usage_not_yet_entered_is_near_its_resource(usage_lag):
    """B has 250 hours left by its records, and 100 if it flew on."""
    assert usage_lag.findings("near_resource")[0].startswith("2 units")


@UNDATED.scenario
def pumps_that_never_rest(fleet):
    fleet.write("lives.csv", "part_type,age,failed,count\npump,4000,no,50")
    fleet.write("parts.csv", "part_type,designated_resource,calendar_limit_days\npump,2000,100")


def test_a_proposal_stops_where_a_unit_that_never_rests_meets_its_calendar_limit(pumps_that_never_rest):
    assert pumps_that_never_rest.rows("SELECT proposed_resource, limited_by FROM extension_proposals") == [
        (2400, "calendar_limit_days")
    ]


@pytest.mark.slow
def test_wear_failures_that_count_twice_do_not_shrink_the_forecast(fleet):
    """Each of 30 discs wears out after about 200 days and is replaced, so a year has about 55 failures."""
    random, start, events, readings = np.random.default_rng(0), pd.Timestamp("2023-01-01"), [], []
    for asset in range(30):
        day = int(random.integers(200))
        while day < 1000:
            serial, wear = f"{asset}-{day}", random.gamma(0.5, 0.1, 400).cumsum()
            life = int(np.argmax(wear > 10)) + 1
            events += [(day, asset, serial, "install"), (day + life, asset, serial, "failure")]
            readings += [(serial, age, wear[age - 1]) for age in range(40, min(life, 1000 - day), 40)]
            day += life
    log = pd.DataFrame(events, columns=["day", "asset", "serial", "event"]).query("day <= 1000")
    fleet.write("log.csv", log.assign(date=start + pd.to_timedelta(log.pop("day"), "D"), part_type="disc"))
    fleet.write("wear.csv", pd.DataFrame(readings, columns=["serial", "age", "value"]).assign(part_type="disc"))
    fleet.settings('[defaults]\nwear_limit = 10\nunit = "days"\nclock = "calendar"').run()
    assert 52 < fleet.value("SELECT sum(failures) FROM forecasts") < 66


@pytest.mark.slow
def test_the_model_of_repair_and_its_limit_hold_with_no_records_at_all(fleet):
    """Under minimal repair, 3,000 hours have (3000/1000)² failures. With none allowed, each failure renews."""
    fleet.write("parts.csv", "part_type,repair,max_repairs\nold,minimal,\nnew,minimal,0")
    system = '[systems.{0}]\nhorizon = 3000\ncheck_time = 1\ncheck_cost = 1\nelements = [{{part_type = "{0}"}}]\n'
    costs = "planned_cost = 1\nfailure_cost = 1\nrepair_time = 1\nreplacement_time = 1"
    law = 'law = "weibull"\nshape = 2\nscale = 1000'
    fleet.settings(f"[defaults]\n{law}\n{costs}\n{system.format('old')}{system.format('new')}").run()
    failures = dict(fleet.rows("SELECT system, failures FROM strategy_results WHERE strategy = 'run_to_failure'"))
    renewals = 3000 / 886.2 + (0.5227**2 - 1) / 2
    assert failures == pytest.approx({"old": 9, "new": renewals}, rel=0.03)
    assert fleet.rows("SELECT advised_age FROM replacement_ages WHERE part_type = 'old'") == [
        pytest.approx((1000,), 0.01)
    ]


@pytest.mark.parametrize("repair", ['"minimal"', '"kijima_2"\nrepair_q=0.1'])
@pytest.mark.slow
def test_an_imperfect_repair_leaves_the_wear_and_a_unit_that_wears_out_is_replaced(tmp_path, repair):
    """Life by wear is about 3,000 hours, and a year is 7,305. U was repaired at 2,790 hours, and is not measured."""
    fleet = case("units/wear_law_dropped", tmp_path)
    fleet.edit_settings("check_time=1", f'repair={repair}\nlaw="exponential"\nscale=1e9')
    fleet.write(
        "more.csv", "part_type,serial,age,failed,count\ndisc3,U,2790,yes,1\ndisc3,U,10,no,1\ndisc3,,0,no,1000"
    ).run()
    assert fleet.value("SELECT mean_residual FROM unit_outlook WHERE serial = 'U'") < 450
    assert 1950 < fleet.value("SELECT sum(failures) FROM forecasts WHERE part_type = 'disc3'") < 2100


def test_a_long_silence_does_not_make_a_due_date_vanish(fleet):
    copy_case("units/usage_lag", fleet)
    later = pd.date_range("2026-01-01", "2026-04-30")
    fleet.write("later.csv", pd.DataFrame({"date": later, "asset": "A", "hours": 5})).run()
    assert fleet.rows("SELECT DISTINCT due_date::VARCHAR FROM unit_outlook") == [("2026-04-30",)]
    assert "B has none for the last 150 days" in fleet.findings("usage_behind")[0]


@UNDATED.scenario
def one_reading_each(fleet):
    fleet.write("wear.csv", "part_type,serial,age,value\ndisc,A,900,10.9\ndisc,B,900,6")
    fleet.write("lives.csv", "part_type,serial,age,failed\ndisc,A,900,no\ndisc,B,900,no")
    fleet.settings("[defaults]\nwear_limit = 10")


def test_a_unit_at_the_wear_limit_is_due_though_no_wear_law_can_be_fitted(one_reading_each):
    assert one_reading_each.findings("wear_not_fitted")
    assert one_reading_each.rows("SELECT serial, mean_residual FROM unit_outlook WHERE due_by = 'wear_limit'") == [
        ("A", 0)
    ]


@UNDATED.scenario
def two_lives_of_one_serial(fleet):
    fleet.settings("[defaults]\nwear_limit = 10")
    for name, value in (("worn", 10.4), ("nearly", 9.6)):
        fleet.write(f"wear_{name}.csv", wear_table(name, [*WORN, ("X", 0, 0), ("X", 1500, 7.5), ("X", 1290, value)]))
        lives = f"part_type,serial,age,failed,in_service\n{name},X,1500,no,no\n{name},X,1290,no,yes"
        fleet.write(f"lives_{name}.csv", lives)


@pytest.mark.parametrize(("name", "residual"), [("worn", 0), ("nearly", 0.4 * 3000 / 10.1)])
def test_the_readings_of_an_earlier_life_do_not_hide_those_of_the_present_one(two_lives_of_one_serial, name, residual):
    fleet = two_lives_of_one_serial
    assert fleet.value(f"SELECT speed FROM wear_fits WHERE part_type = '{name}'") == pytest.approx((10.2 + 6.7) / 5000)
    found = fleet.value(f"SELECT mean_residual FROM unit_outlook WHERE part_type = '{name}' AND serial = 'X'")
    assert found == pytest.approx(residual, rel=0.01)
    assert "such as X" in fleet.findings("wear_not_linear", name)[0]
