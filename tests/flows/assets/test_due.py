"""An asset is due when the first of its units is, whichever limit that is."""

from datetime import date

import pytest

pytestmark = pytest.mark.usefixtures("no_report")

PARTS = "part_type,designated_resource,calendar_limit_days\npump,1000,\nhose,,{days}\n"
EVENTS = """date,asset,part_type,serial,event,age
2024-12-31,A,pump,P1,install,900
2024-01-01,A,hose,H1,install,0
"""
USAGE = "date,asset,hours\n" + "".join(f"2025-01-{day:02},A,2\n" for day in range(1, 11))


def first_due(fleet, days):
    fleet.write("parts.csv", PARTS.format(days=days))
    fleet.write("events.csv", EVENTS)
    fleet.write("usage.csv", USAGE)
    fleet.run("--as-of", "2025-01-10")
    return fleet.rows("SELECT due_date, due_by, due_part_type, due_serial FROM asset_outlook")


def test_a_calendar_limit_that_is_past_comes_before_a_resource(fleet):
    assert first_due(fleet, days=300) == [(date(2025, 1, 10), "calendar_limit_days", "hose", "H1")]


def test_a_resource_comes_before_a_later_calendar_limit(fleet):
    """The pump has 80 hours left, at 2 a day."""
    assert first_due(fleet, days=3000) == [(date(2025, 2, 19), "designated_resource", "pump", "P1")]


def test_a_resource_that_cannot_be_dated_may_be_the_first(fleet):
    fleet.write("parts.csv", PARTS.format(days=3000))
    fleet.write("lives.csv", "part_type,serial,asset,age,failed\npump,P1,A,900,no\n")
    fleet.write("events.csv", "date,asset,part_type,serial,event,meter\n2024-01-01,A,hose,H1,install,0\n")
    fleet.run()
    assert fleet.rows("SELECT serial FROM unit_outlook WHERE due_date IS NOT NULL") == [("H1",)]
    assert fleet.rows("SELECT due_date, due_serial FROM asset_outlook") == [(None, None)]
