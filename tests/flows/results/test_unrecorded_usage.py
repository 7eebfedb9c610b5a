"""Usage that is not in the records yet moves no date. Every asset really does 5 hours and 2 cycles a day.

Day 0 is 2025-01-01 and today is day 364. So 2000 hours and 800 cycles from day 0 both end on day 400.
"""

import pandas as pd
import pytest

from scenarios import END_OF_2025

START, TODAY = pd.Timestamp("2025-01-01"), 364
#: The last day with hours, and the last with cycles, of each asset that has daily rows.
DAILY = {"current": (364, 364), "behind": (303, 303), "left": (303, 303), "no cycles": (364, 303)}
#: The days on which each of the others had its meter and its total of cycles read.
METERED = {
    "monthly": [*range(0, 335, 30)],
    "quarterly": [0, 90, 181, 273],
    "seen": [0, 90, 181, 273],
    "twice": [0, 364],
}
HOURS, CYCLES = {"designated_resource": 2000}, {"cycle_limit": 800}
HIDDEN = {"hidden_failures": True, "current_interval": 1000}
WORN = {"wear_limit": 10}
MOVED = "0 left install, 348 left removal, 348 current install"

#: For each part type: its settings, the events of its one unit, and the day on which it is due.
DUE = {
    "moved from an asset that is behind": (HOURS, MOVED, 400),
    "moved, in cycles": (CYCLES, MOVED, 400),
    "moved with its true age": (HOURS, f"{MOVED} 1740", 400),
    "moved with its true age, in cycles": (CYCLES, f"{MOVED} 1740", 400),
    "used elsewhere too": (HOURS, "0 left install, 320 left removal, 340 behind install 1800", 380),
    "moved to it": (HOURS, "0 current install, 334 current removal, 334 behind install", 400),
    "new on it": ({"designated_resource": 250}, "363 behind install", 413),
    "renewed on it": ({"designated_resource": 500}, "0 behind install, 334 behind repair", 434),
    "overhauled on it": ({"cycle_limit": 200}, "0 behind install, 334 behind overhaul", 434),
    "renewed, with a total": ({"total_resource": 2000}, "0 behind install, 334 behind repair", 400),
    "no serial": ({"total_resource": 2000}, "0 behind install, 334 behind repair", 400),
    "cycles in two files": (CYCLES, "0 split install", 400),
    "cycle counter changed": (CYCLES, "0 changed install", 401),
    "cycle counter changed early": (CYCLES, "0 renewed install", 401),
    "cycles mistyped": (CYCLES, "0 mistyped install", 400),
    "repaired minimally": (HOURS | {"repair": "minimal"}, "0 behind install, 334 behind repair", 400),
    "only its cycles stop": (CYCLES, "0 no_cycles install", 400),
    "read monthly": (HOURS, "0 monthly install", 400),
    "read quarterly": (HOURS, "0 quarterly install", 400),
    "cycles read quarterly": (CYCLES, "0 quarterly install", 400),
    "cycles read twice": (CYCLES, "354 twice install", 754),
    "past it by now": ({"designated_resource": 1700}, "0 quarterly install", TODAY),
}
#: And the day of its next check.
CHECKS = {
    "checked before the silence": (HIDDEN, "0 behind install, 180 behind check", 380),
    "checked in it": (HIDDEN, "0 behind install, 348 behind check", 548),
    "moved with its age": (HIDDEN, "0 left install, 180 left check, 348 left removal, 348 current install 1740", 380),
    "overdue by now": (HIDDEN | {"current_interval": 700}, "0 behind install, 180 behind check", 320),
}
PATH = [(0, 0), (300, 1.4), (600, 3.1), (900, 4.4), (1200, 6.1), (1500, 7.5)]
SLOW_PATH = [(2 * age, value) for age, value in PATH]
#: The events and the readings of each part type that is measured.
MEASURED = {
    "measured, current": ("0 current install", PATH),
    "measured, behind": ("0 behind install", PATH),
    "measured lately, current": ("0 current install", [*PATH, (1800, 9.1)]),
    "measured lately, behind": ("0 behind install", [*PATH, (1800, 9.1)]),
    "measured beyond its age": ("0 current install", SLOW_PATH),
    "repaired, and measured beyond its age": ("0 current install, 360 current repair", SLOW_PATH),
    "overhauled in the silence": ("0 behind install, 355 behind overhaul", [(1750, 10.5)]),
    "worn in the silence": ("0 behind install", [(1800, 11)]),
    "worn beyond its age": ("0 current install", [*PATH, (2100, 11)]),
}
TOTALS = "date,asset,Total cycles\n"
#: Totals of cycles that fall, by day. The second looks like the third, but it rose at the usual rate.
ODD_TOTALS = {
    "changed": {0: 4000, 181: 4362, 182: 2, 364: 366},
    "renewed": {0: 0, 181: 362, 182: 2, 273: 184, 364: 366},
    "mistyped": {0: 4000, 90: 4180, 181: 43620, 273: 4546, 364: 4728},
}
#: The meter of this asset was last read on day 273, but a removal shows it on day 340.
STAYS = """part_type,serial,asset,install_date,removal_date,install_meter,removal_meter,failed
           stay,dated,seen,2025-01-01,,0,,
           stay,neighbour,seen,2025-01-01,2025-12-07,0,1700,no"""


def date(day):
    return START + pd.Timedelta(days=day)


@END_OF_2025.scenario
def silent(fleet):
    cases = DUE | CHECKS | {name: (WORN, events, None) for name, (events, _) in MEASURED.items()}
    law = {"law": "weibull", "shape": 2, "scale": 1e6}
    catalogue = [{"part_type": name} | law | settings for name, (settings, *_) in cases.items()]
    log = [
        (date(int(day)), asset.replace("_", " "), name, name * (name != "no serial"), event, "".join(age))
        for name, (_, events, _) in cases.items()
        for day, asset, event, *age in map(str.split, events.split(", "))
    ]
    daily = [
        (date(day), asset, 5, 2 if day <= last_cycles else None)
        for asset, (last, last_cycles) in DAILY.items()
        for day in range(last + 1)
    ]
    meters = [(date(day), asset, 5 * day, 2 * day) for asset, days in METERED.items() for day in days]
    wear = [(name, name, *reading) for name, (_, readings) in MEASURED.items() for reading in readings]
    fleet.write("parts.csv", pd.DataFrame(catalogue, dtype=object))
    fleet.write("log.csv", pd.DataFrame(log, columns=["date", "asset", "part_type", "serial", "event", "age"]))
    fleet.write("usage.csv", pd.DataFrame(daily, columns=["date", "asset", "hours", "cycles"]))
    fleet.write("meters.csv", pd.DataFrame(meters, columns=["date", "asset", "meter", "Total cycles"]))
    fleet.write("totals 1.csv", TOTALS + "2025-01-01,split,4000\n2025-07-01,split,4362")
    fleet.write("totals 2.csv", TOTALS + "2025-07-01,split,4362\n2025-12-31,split,4728")
    totals = [f"{date(day)},{asset},{total}" for asset, by_day in ODD_TOTALS.items() for day, total in by_day.items()]
    fleet.write("totals 3.csv", TOTALS + "\n".join(totals))
    fleet.write("stays.csv", STAYS).write("more parts.csv", "part_type,designated_resource\nstay,2000")
    fleet.write("undated.csv", "part_type,serial,asset,install_meter,removal_meter,failed\nstay,undated,quarterly,0,,")
    fleet.write("wear.csv", pd.DataFrame(wear, columns=["part_type", "serial", "age", "value"]))


def unit(fleet, name):
    return fleet.one(f"FROM unit_outlook WHERE part_type = '{name}'")


@pytest.mark.parametrize("name", DUE)
def test_a_unit_is_due_by_the_usage_of_its_own_stays(silent, name):
    assert unit(silent, name)["due_date"] == date(DUE[name][-1])


def test_a_stay_that_is_aged_by_meters_gets_what_the_latest_reading_lacks(silent):
    due = silent.rows("SELECT serial, due_date FROM unit_outlook WHERE part_type = 'stay'")
    assert dict(due) == dict.fromkeys(["dated", "undated"], date(400).date())


def test_a_total_of_cycles_runs_evenly_between_its_readings(silent):
    assert unit(silent, "cycles read twice")["cycles_left"] == pytest.approx(800 - 20)


def test_the_findings_agree_with_the_due_date_and_name_an_asset_that_the_unit_has_left(silent):
    [past] = silent.findings("past_resource", "past it by now")
    assert "is at 1,820. That includes an estimate" in past
    assert not silent.findings("near_resource", "past it by now") + silent.findings("near_resource", "new on it")
    assert silent.rows("SELECT 1 FROM findings WHERE code = 'usage_behind' AND contains(message, 'left')")


@pytest.mark.parametrize("name", CHECKS)
def test_a_check_does_not_slip(silent, name):
    day = CHECKS[name][-1]
    assert unit(silent, name)["next_check"] == date(day)
    assert bool(silent.findings("checks_overdue", name)) == (day < TODAY)
    assert silent.value(f"SELECT min(due_date) FROM work_plan WHERE part_type = '{name}'") == date(day).date()


@pytest.mark.parametrize("name", ["measured", "measured lately"])
def test_the_next_measurement_is_that_of_a_twin_whose_usage_is_entered(silent, name):
    assert unit(silent, f"{name}, behind")["next_measurement"] == unit(silent, f"{name}, current")["next_measurement"]


@pytest.mark.parametrize("name", ["worn in the silence", "worn beyond its age"])
def test_a_reading_past_the_limit_counts_whatever_the_recorded_age(silent, name):
    assert (unit(silent, name)["due_date"], unit(silent, name)["due_by"]) == (date(TODAY), "wear_limit")


def test_an_overhaul_in_the_silence_discards_the_reading_before_it(silent):
    assert unit(silent, "overhauled in the silence")["due_by"] is None


@pytest.mark.parametrize("name", ["measured beyond its age", "repaired, and measured beyond its age"])
def test_a_reading_far_beyond_the_recorded_age_is_kept_and_calls_for_another(silent, name):
    """At this pace, 1000 hours were left at the reading. All the 1820 recorded ones may have come since."""
    assert unit(silent, name)["measure_within"] < 1000 - 1820
    assert silent.findings("checks_overdue", name)
