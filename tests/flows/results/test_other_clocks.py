"""Limits in hours, cycles and days at once. The first to come rules."""

from datetime import date, timedelta

import pandas as pd
import pytest

from scenarios import END_OF_2025
from support import csv_table

pytestmark = pytest.mark.usefixtures("no_report")

TODAY = date(2025, 12, 31)
#: 100 days up to today. A flies 2 hours and 3 cycles a day, and B 4 hours and 1 cycle.
USAGE = pd.concat(
    pd.DataFrame({"date": pd.date_range(end=TODAY, periods=100), "asset": asset, "hours": hours, "cycles": cycles})
    for asset, hours, cycles in (("A", 2, 3), ("B", 4, 1))
)
CATALOGUE = """part_type,unit,clock,repair,designated_resource,hour_limit,cycle_limit,calendar_resource_days
gear,hours,,,1000,,330,
valve,cycles,,,1000,260,,
hose,hours,,,1000,,,120
squib,days,calendar,,1000,150,,
renewed,hours,,,1000,,330,500
mended,hours,,minimal,1000,,330,500
"""
LOG = """date,asset,part_type,serial,event,age
2025-09-22,A,gear,on A,install,
2025-09-22,B,gear,moved,install,
2025-11-11,B,gear,moved,removal,
2025-11-11,A,gear,moved,install,
2025-09-22,B,gear,used,install,200
2025-09-22,A,valve,valve,install,
2025-09-22,A,hose,hose,install,
2025-09-22,A,squib,squib,install,
2025-09-22,A,renewed,renewed,install,
2025-12-11,A,renewed,renewed,repair,
2025-09-22,A,mended,mended,install,
2025-12-11,A,mended,mended,repair,
"""


@END_OF_2025.scenario
def ran(fleet):
    log = csv_table(LOG).assign(position=lambda rows: rows["serial"])
    fleet.settings('[defaults]\nlaw = "weibull"\nshape = 3\nscale = 1e6\nplanned_cost = 1\nfailure_cost = 2')
    fleet.write("parts.csv", CATALOGUE).write("log.csv", log).write("usage.csv", USAGE)
    fleet.write("stock.csv", "part_type,serial,age,failed\ngear,undated,100,no\n")


@pytest.mark.parametrize(
    ("serial", "column", "left", "days", "due_by"),
    [
        ("on A", "cycles_left", 330 - 300, 10, "cycle_limit"),
        ("moved", "cycles_left", 330 - 50 - 150, 43, "cycle_limit"),
        ("used", "cycles_left", 330 - 100 - 200 / 4, 100, "designated_resource"),
        ("valve", "hours_left", 260 - 200, 30, "hour_limit"),
        ("hose", "calendar_resource_days_left", 120 - 100, 20, "calendar_resource_days"),
        ("squib", "hours_left", 150 - 200, 0, "hour_limit"),
        ("renewed", "cycles_left", 330 - 60, 90, "cycle_limit"),
        ("renewed", "calendar_resource_days_left", 500 - 20, 90, "cycle_limit"),
        ("mended", "cycles_left", 330 - 300, 10, "cycle_limit"),
        ("mended", "calendar_resource_days_left", 500 - 100, 10, "cycle_limit"),
    ],
)
def test_what_is_left_and_when_it_ends(ran, serial, column, left, days, due_by):
    [unit] = ran.rows(f"SELECT {column}, due_date, due_by FROM unit_outlook WHERE serial = '{serial}'")
    assert unit == (pytest.approx(left), TODAY + timedelta(days), due_by)


def test_service_that_no_dated_record_covers_is_said(ran):
    assert ran.rows("SELECT cycles_left FROM unit_outlook WHERE serial = 'undated'") == [(None,)]
    assert ran.rows("SELECT part_type FROM findings WHERE code = 'limit_use_unknown'") == [("gear",)]
    assert ran.findings("limit_use_unknown")[0].startswith("2 units have service that was not recorded in cycles")


def test_the_findings_the_asset_and_the_forecast_agree(ran):
    assert "past the resource of 150 hours" in ran.findings("past_resource", "squib")[0]
    assert "within a tenth of the resource of 330 cycles" in ran.findings("near_resource", "gear")[0]
    assert ran.value("SELECT arg_min(due_serial, due_date) FROM asset_outlook WHERE asset = 'A'") == "squib"
    # Each valve lasts 260 hours at 2 a day, so they go after 30, 160 and 290 days.
    expiries = ran.rows("SELECT period FROM forecasts WHERE part_type = 'valve' AND expiries > 0.99 ORDER BY period")
    assert expiries == [(1,), (6,), (10,)]


def test_advice_stops_at_the_first_limit_of_a_new_unit(ran):
    query = "SELECT part_type, age_limit FROM replacement_ages WHERE part_type IN ('valve', 'hose', 'squib')"
    assert dict(ran.rows(query)) == pytest.approx({"valve": 260 * 3 / 2, "hose": 120 * 2, "squib": 150 / 2})


@pytest.mark.slow
def test_a_limit_on_the_parts_own_clock_needs_no_log_and_holds_a_proposal(fleet):
    fleet.settings("[defaults]\ndesignated_resource = 1000\nhour_limit = 1100\ncycle_limit = 50")
    fleet.write("pump.csv", "age,failed,count\n1300,no,40\n").run()
    assert fleet.rows("SELECT hours_left, cycles_left FROM unit_outlook") == [(-200, None)]
    assert fleet.rows("SELECT proposed_resource, limited_by FROM extension_proposals") == [(1100, "hour_limit")]
    fleet.edit_settings("cycle_limit = 50", "cycle_limit = 60")
    fleet.run()
    assert "cycle_limit" in fleet.findings("limit_raised")[0]


@END_OF_2025.scenario
def moved_gear(fleet):
    fleet.settings('[defaults]\nlaw = "exponential"\nscale = 1e9\ndesignated_resource = 360\ncycle_limit = 900')
    fleet.write("usage.csv", USAGE.assign(cycles=USAGE["cycles"].where(USAGE["asset"] == "A")))
    events = ["2025-09-22,A,gear,G,install", "2025-11-11,A,gear,G,removal", "2025-11-11,B,gear,G,install"]
    fleet.write("log.csv", "\n".join(["date,asset,part_type,serial,event", *events]))


def test_a_unit_whose_new_asset_counts_no_cycles_has_no_due_date_but_is_still_forecast(moved_gear):
    assert moved_gear.rows("SELECT age, cycles_left, due_date FROM unit_outlook") == [(300, 750, None)]
    assert len(moved_gear.findings("limit_use_unknown")) == 1
    assert moved_gear.value("SELECT expiries FROM forecasts WHERE period = 1") == pytest.approx(1)
