"""The workspaces under cases/units/, on which a release gave two accounts of one unit, or a wrong one."""

import pytest

from support import case

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture
def ran(tmp_path):
    def ran(name, *options):
        fleet = case(f"units/{name}", tmp_path)
        fleet.run(*options)
        return fleet

    return ran


def test_a_unit_with_too_many_repairs_is_due_now_everywhere(ran):
    fleet = ran("two_answers")
    today, expiries = fleet.rows(
        "SELECT period_start::DATE, expiries FROM forecasts WHERE part_type = 'comp' AND period = 1"
    )[0]
    assert fleet.rows("SELECT due_date, due_by FROM unit_outlook WHERE serial = 'K7'") == [(today, "max_repairs")]
    assert expiries == pytest.approx(1)
    assert "K7" in fleet.findings("past_max_repairs")[0]


def test_nothing_is_advised_or_proposed_past_a_limit(ran):
    fleet = ran("advice_past_limits")
    limits = [("cal", 100, "calendar_limit_days"), ("res", 500, "designated_resource"), ("tot", 500, "total_resource")]
    for table in ("replacement_ages", "optimal_intervals"):
        assert fleet.rows(f"SELECT DISTINCT part_type, age_limit, age_limit_by FROM {table} ORDER BY ALL") == limits
    assert fleet.rows("SELECT DISTINCT advised_age FROM replacement_ages") == [(None,)]
    assert fleet.value("SELECT max(advised_interval / age_limit) FROM optimal_intervals") <= 1
    assert fleet.value("SELECT max(period) FROM strategy_results") <= 500
    assert fleet.rows("SELECT proposed_resource, limited_by FROM extension_proposals WHERE part_type = 'seal'") == [
        (1050, "calendar_limit_days")
    ]


def test_days_limit_the_advice_at_the_usage_of_the_fleet(fleet):
    """At 4 hours a day, 100 days are 400 hours. With no limit the cheapest age is about 1,900."""
    fleet.write("parts.csv", "part_type,law,shape,scale,calendar_limit_days\npump,weibull,3,3000,100\n")
    fleet.write("events.csv", "date,asset,part_type,serial,event\n2024-12-31,A,pump,P1,install\n")
    fleet.write("usage.csv", "date,asset,hours\n" + "".join(f"2025-01-{day:02},A,4\n" for day in range(1, 11)))
    fleet.settings("[defaults]\nplanned_cost = 100\nfailure_cost = 300\nusage_per_day = 24")
    fleet.run()
    assert fleet.rows("SELECT age_limit, advised_age FROM replacement_ages") == [(400, None)]


def test_a_repair_does_not_discard_a_measurement(ran):
    """B2 and B3 were both measured at 9.7 four days ago, and wear by 0.027 a day to a limit of 10."""
    fleet = ran("measurement_dropped", "--as-of", "2025-12-31")
    units = fleet.table("FROM unit_outlook").set_index("serial")
    assert (units.loc["B1", "due_by"], units.loc["B1", "mean_residual"]) == ("wear_limit", 0)
    assert "B1" in fleet.findings("past_wear_limit")[0]
    assert list(units.loc[["B2", "B3"], "mean_residual"]) == pytest.approx([7, 7], abs=1)


@pytest.mark.parametrize(("event", "is_worn_out"), [("repair", True), ("overhaul", False)])
def test_an_overhaul_discards_an_earlier_measurement_and_a_repair_does_not(tmp_path, event, is_worn_out):
    fleet = case("units/measurement_dropped", tmp_path)
    fleet.edit("events.csv", "2025-11-01,A,1,brake,B1,repair", f"2025-12-29,A,1,brake,B1,{event}")
    fleet.run("--as-of", "2025-12-31")
    assert bool(fleet.findings("past_wear_limit")) == is_worn_out
