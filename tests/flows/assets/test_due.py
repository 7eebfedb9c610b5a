"""An asset is due when the first of its units is, whichever limit that is."""

from datetime import date, timedelta

from scenarios import END_OF_2025

TODAY = date(2025, 12, 31)
PARTS = "part_type,designated_resource,calendar_limit_days\npump,1000,\nhose,,{days}\n"
EVENTS = """date,asset,part_type,serial,event,age
2025-12-21,A,pump,P1,install,900
2024-12-21,A,hose,H1,install,0
"""
USAGE = "date,asset,hours\n" + "".join(f"2025-12-{day},A,2\n" for day in range(22, 32))
FIRST_DUE = "SELECT due_date, due_by, due_part_type, due_serial FROM asset_outlook"


def pump_and_hose(fleet, days):
    fleet.write("parts.csv", PARTS.format(days=days))
    fleet.write("events.csv", EVENTS)
    fleet.write("usage.csv", USAGE)


@END_OF_2025.scenario
def expired_hose(fleet):
    pump_and_hose(fleet, days=300)


def test_a_calendar_limit_that_is_past_comes_before_a_resource(expired_hose):
    assert expired_hose.rows(FIRST_DUE) == [(TODAY, "calendar_limit_days", "hose", "H1")]


@END_OF_2025.scenario
def lasting_hose(fleet):
    pump_and_hose(fleet, days=3000)


def test_a_resource_comes_before_a_later_calendar_limit(lasting_hose):
    """The pump has 80 hours left, at 2 a day."""
    assert lasting_hose.rows(FIRST_DUE) == [(TODAY + timedelta(40), "designated_resource", "pump", "P1")]


@END_OF_2025.scenario
def undated_pump(fleet):
    fleet.write("parts.csv", PARTS.format(days=3000))
    fleet.write("lives.csv", "part_type,serial,asset,age,failed\npump,P1,A,900,no\n")
    fleet.write("events.csv", "date,asset,part_type,serial,event,meter\n2025-12-31,A,hose,H1,install,0\n")


def test_a_resource_that_cannot_be_dated_may_be_the_first(undated_pump):
    assert undated_pump.rows("SELECT serial FROM unit_outlook WHERE due_date IS NOT NULL") == [("H1",)]
    assert undated_pump.rows("SELECT due_date, due_serial FROM asset_outlook") == [(None, None)]
