"""From events and usage to lives: small logs worked by hand, then simulated fleets."""

import datetime
import io
from collections import Counter

import pandas as pd
import pytest

from shared_fleets import AS_OF_DECEMBER_31, CALENDAR, UNTIL_JANUARY_11, USUAL

LIVES = "SELECT serial, entry_age, age, age_upper, failed, in_service FROM lifetimes ORDER BY serial, line"


def day(number):
    """Day 100 is the moment of `AS_OF_DECEMBER_31`."""
    return datetime.date(2024, 12, 31) + datetime.timedelta(days=number - 100)


def log(*events):
    """Each event is `day place event serial age`, where a place is asset/position/part type, and - is empty."""
    lines = ["date,asset,position,part_type,event,serial,age"]
    for event in events:
        number, place, word, serial, age, *_ = [*event.split(), "", ""]
        asset, position, part_type, *_ = [*place.split("/"), *["", "pump"][place.count("/") :]]
        lines.append(f"{day(int(number))},{asset},{position},{part_type},{word},{serial},{age}")
    return "\n".join(lines)


def usage(column, **by_asset):
    rows = (f"{day(number)},{asset},{value}" for asset, days in by_asset.items() for number, value in days.items())
    return "\n".join([f"date,asset,{column}", *rows])


def failed(serial, age, entry=0, upper=None):
    return serial, entry, age, upper, True, False


def censored(serial, age, entry=0):
    return serial, entry, age, None, False, False


def working(serial, age, entry=0):
    return serial, entry, age, None, False, True


SOUND = {
    "a serial carries its age to another asset": (
        ["0 A install s", "10 A removal s", "20 B install s", "25 B failure s"],
        [failed("s", 15)],
    ),
    "a repaired serial starts anew, even at the same instant": (
        ["0 A install s", "10 A install s", "10 A failure s"],
        [failed("s", 10), working("s", 90)],
    ),
    "a used unit enters late": (["0 A install s 500", "10 A failure s"], [failed("s", 510, entry=500)]),
    "found failed since the last check": (
        ["0 A install s", "30 A check s", "60 A check s", "90 A found_failed s"],
        [failed("s", 60, upper=90)],
    ),
    "found failed at the first check": (
        ["0 A install s 7", "30 A found_failed s"],
        [failed("s", 7, entry=7, upper=37)],
    ),
    "an overhaul renews in place": (
        ["0 A install s", "40 A overhaul s", "70 A found_failed s"],
        [censored("s", 40), failed("s", 0, upper=30)],
    ),
    "an overhaul in the shop does not age it": (
        ["0 A install s", "10 A removal s", "20 A overhaul s", "50 B install s"],
        [censored("s", 10), working("s", 50)],
    ),
    "a failure and its removal are one end": (["0 A install s", "10 A removal s", "10 A failure s"], [failed("s", 10)]),
    "no serials": (
        ["0 A install", "10 A install", "10 A failure", "30 A removal", "35 A install"],
        [failed(None, 10), censored(None, 20), working(None, 65)],
    ),
    "a serial given only once": (
        ["0 A/1 install s", "0 A/2 install", "10 A/1 failure", "20 A/2 removal t", "90 A/1 install t"],
        [failed("s", 10), working("t", 30)],
    ),
    "on and off in one day": (["0 A install s", "5 A removal s", "9 B removal s", "9 B install s"], [censored("s", 5)]),
    "one position name for two kinds of part": (
        ["0 A/left install s", "0 A/left/wheel install w", "10 A/left/wheel failure w", "10 A/left/wheel install x"],
        [working("s", 100), failed("w", 10), working("x", 90)],
    ),
    "later events are ignored": (["0 A install s", "100 A check s", "101 A failure s"], [working("s", 100)]),
}
CONTRADICTORY = {
    "occupied": (["0 A install s", "10 A install t"], [censored("s", 10), working("t", 90)], {"position_occupied"}, 0),
    "occupied by another type": (
        ["0 A/1 install s", "10 A/1/new install t"],
        [censored("s", 10), working("t", 90)],
        {"position_occupied"},
        0,
    ),
    "occupied, but its failure is logged later": (
        ["0 A install s", "10 A install t", "12 A failure s"],
        [failed("s", 12), working("t", 90)],
        {"position_occupied"},
        0,
    ),
    "a depot": (
        ["0 D install s", "0 D install t", "50 D install u"],
        [working("s", 100), working("t", 100), working("u", 50)],
        {"position_shared"},
        0,
    ),
    "two places": (
        ["0 A install s", "10 B install s", "12 A removal s"],
        [working("s", 100)],
        {"serial_in_two_places"},
        0,
    ),
    "removed from elsewhere": (["0 A install s", "10 B removal s"], [censored("s", 10)], {"serial_in_two_places"}, 0),
    "removal with no install": (["5 A removal s"], [], {"event_without_install"}, 1),
    "removed twice": (
        ["0 A install s", "5 A removal s", "9 A removal s"],
        [censored("s", 5)],
        {"event_without_install"},
        1,
    ),
    "failure with no install": (["5 A failure s"], [], {"failure_not_counted"}, 1),
    "failure with no install, but an age": (["5 A failure s 300"], [failed("s", 300)], {"failure_off_asset"}, 0),
    "failed twice": (["0 A install", "5 A failure", "9 A failure"], [failed(None, 5)], {"failure_not_counted"}, 1),
    "dead on arrival": (["5 A install s", "5 A failure s"], [], {"failure_not_counted"}, 1),
    "failed in the shop": (
        ["0 A install s", "5 A removal s", "9 A found_failed s"],
        [failed("s", 0, upper=5)],
        {"failure_off_asset"},
        0,
    ),
    "failure logged after the removal": (
        ["0 A install s", "3 A check s", "5 A removal s", "9 A failure s"],
        [failed("s", 3, upper=5)],
        {"failure_off_asset"},
        0,
    ),
    "passed on the shelf, and failed there": (
        ["0 A install s", "5 A removal s", "7 A check s", "9 A found_failed s"],
        [failed("s", 5)],
        {"failure_off_asset"},
        0,
    ),
    "two failures at once, told apart by age alone": (
        ["5 A failure - 300", "5 A failure - 450"],
        [failed(None, 300), failed(None, 450)],
        {"failure_off_asset"},
        0,
    ),
    "used elsewhere": (
        ["0 A install s", "10 A removal s", "50 A install s 35"],
        [censored("s", 10), working("s", 85, entry=35)],
        {"age_conflict"},
        0,
    ),
    "made younger": (["0 A install s", "40 A removal s", "50 A install s 0"], [working("s", 90)], {"age_conflict"}, 0),
}


#: Usage of asset A, and then the age of a unit that is on it from day 0 to day 10, the doubts and the rejected rows.
CLOCKS = {
    "a day's hours come first": (usage("hours", A={0: 7, 1: 2, 10: 3, 11: 9}), 5, set(), 0),
    "two flights": (usage("hours", A={1: 2, 2: 1}) + f"\n{day(2)},A,4", 7, set(), 0),
    "a row twice": (usage("hours", A={1: 2, 2: 1}) + f"\n{day(2)},A,1", 3, {"repeated_rows"}, 0),
    "30 hours": (usage("hours", A={1: 2, 2: 30}), 2, {"over_24_hours"}, 1),
    "a meter": (usage("meter", A={-5: 1000, 5: 1020, 15: 1080}), 10 + 30, set(), 0),
    "a dip": (usage("meter", A={0: 100, 4: 120, 6: 12, 10: 150}), 50, {"meter_backwards"}, 1),
    "a spike": (usage("meter", A={0: 100, 4: 1200, 6: 130, 10: 150}), 50, {"over_24_hours"}, 1),
    "a new meter": (usage("meter", A={0: 900, 4: 920, 5: 0, 10: 30}), 50, {"meter_backwards"}, 0),
    "a jump": (usage("meter", A={0: 0, 4: 20, 5: 5000, 10: 5030}), 50, {"over_24_hours"}, 0),
    "a reading after each flight": (
        usage("meter,cycles", A={0: "900,1", 4: "915,2", 5: "0,1", 10: "30,1"}) + f"\n{day(4)},A,920,1",
        50,
        {"meter_backwards"},
        0,
    ),
    "both": (usage("hours,meter", A={2: "3,", 4: ",50", 6: "9,", 8: ",60", 9: "1,"}), 3 + 10 + 1, set(), 0),
}


def lives_of(fleet, part_type):
    return fleet.rows(LIVES.replace("ORDER", f"WHERE part_type = '{part_type}' ORDER"))


def codes(fleet):
    return {code for (code,) in fleet.rows("SELECT code FROM findings")} - {"rows_rejected"}


def own_log(case, events):
    """With assets, positions and part types that no other case has."""
    table = pd.read_csv(io.StringIO(log(*events)), dtype=str)
    return table.assign(**{name: table[name] + f" of {case}" for name in ("asset", "position", "part_type")})


def given_logs(cases):
    return AS_OF_DECEMBER_31.given({f"{case}.csv": own_log(case, events) for case, (events, *_) in cases.items()})


def outcome(fleet, case):
    here = f"WHERE path = $${case}.csv$$"
    doubts = {code for (code,) in fleet.rows(f"SELECT code FROM questioned_rows {here}")}
    return (
        Counter(fleet.rows(LIVES.replace("ORDER", f"{here} ORDER"))),
        doubts,
        fleet.value(f"SELECT rows_rejected FROM files {here}"),
    )


@given_logs(SOUND)
@pytest.mark.parametrize("case", SOUND)
def test_a_sound_log(built, case):
    assert outcome(built, case) == (Counter(SOUND[case][1]), set(), 0)


@given_logs(CONTRADICTORY)
@pytest.mark.parametrize("case", CONTRADICTORY)
def test_a_contradiction_gets_its_treatment_and_a_finding(built, case):
    _, lives, doubts, rejected = CONTRADICTORY[case]
    assert outcome(built, case) == (Counter(lives), doubts, rejected)
    assert any(f"See {case}.csv, line " in message for message in built.findings(*doubts))


def files_of_clocks():
    files = {}
    for number, (case, (record, *_)) in enumerate(CLOCKS.items()):
        place = f"clock{number}//clocked"
        files[f"log of {case}.csv"] = log(f"0 {place} install c{number}", f"10 {place} failure c{number}")
        files[f"{case}.csv"] = record.replace(",A,", f",clock{number},")
    return files


@USUAL.given(files_of_clocks())
@pytest.mark.parametrize("case", CLOCKS)
def test_the_operating_clock(built, case):
    age = built.value(f"SELECT age FROM lifetimes WHERE path = $$log of {case}.csv$$")
    assert (age, *outcome(built, case)[1:]) == CLOCKS[case][1:]


@AS_OF_DECEMBER_31.given(  # where no table of usage has a column of cycles
    {
        "press/parts.csv": "part_type,clock,unit\ndie,operating,cycles",
        "press/log.csv": log("0 press//die install s"),
        "press/usage.csv": usage("hours", press={1: 300}),
    }
)
def test_cycles_are_not_held_to_24_a_day(built):
    assert lives_of(built, "die") == [working("s", 300)]


@pytest.mark.slow
def test_an_asset_with_no_usage(fleet):
    fleet.write("log.csv", log("0 A install s", "0 B install t", "0 C install u", "99 B failure t"))
    fleet.write("usage.csv", usage("hours", C={90: 5})).build()
    assert fleet.rows(LIVES) == [working("s", 0), working("u", 5)]
    assert codes(fleet) == {"no_usage", "usage_gap", "usage_behind", "failure_not_counted", "biased_fit"}


@AS_OF_DECEMBER_31.given(
    {
        "begun.csv": log("0 tram//traced install t", "0 bus//traced install s"),
        "ended.csv": log("5 bus//traced overhaul s", "9 bus//traced failure s"),
    }
)
def test_a_life_is_traced_to_its_lines(built):
    traces = built.rows(
        "SELECT start_path, start_line, path, line FROM lifetimes WHERE part_type = 'traced' ORDER BY ALL"
    )
    assert traces == [
        ("begun.csv", 2, "begun.csv", 2),
        ("begun.csv", 3, "ended.csv", 2),
        ("ended.csv", 2, "ended.csv", 3),
    ]


#: Events up to day 100, the setting hidden_failures, then each seen_working_age, and whether the fits stop there.
SEEN = {
    "no checks": (["0 A install s"], "", [100], False),
    "checks": (["0 A install s", "25 A check s", "0 B install t 7"], "", [25, 7], True),
    "a move is no check": (["0 A install s", "9 A check s", "20 A removal s", "30 B install s"], "", [9], True),
    "found at an unlogged check": (["0 A install s", "0 B install t", "60 B found_failed t"], "", [0, 0], False),
    "mostly found at checks": (
        ["0 A install s", "25 A check s", "0 B install t", "25 B check t", "50 B found_failed t"],
        "",
        [25, 25],
        True,
    ),
    "mostly failing in use": (
        ["0 A install s", "25 A check s", "0 B install t", "50 B failure t"],
        "",
        [25, 50],
        False,
    ),
    "said to show at once": (["0 A install s", "25 A check s"], "ні", [100], False),
    "said to hide": (["0 A install s"], "1", [0], True),
    "displaced": (["0 A install s", "40 A install t"], "", [0, 60], False),
}


given_seen = AS_OF_DECEMBER_31.given(
    {
        **{f"{case}.csv": own_log(case, events).assign(part_type=case) for case, (events, *_) in SEEN.items()},
        "hidden failures.csv": "part_type,hidden_failures\n" + "".join(f"{case},{SEEN[case][1]}\n" for case in SEEN),
    }
)


@given_seen
@pytest.mark.parametrize("case", SEEN)
def test_how_long_a_unit_was_seen_working(built, case):
    seen = built.table(f"FROM lifetimes WHERE part_type = '{case}' ORDER BY serial")["seen_working_age"].tolist()
    assert (seen, built.value(f"SELECT fitted_to_checks FROM parts WHERE part_type = '{case}'")) == SEEN[case][2:]


@given_seen
def test_time_since_the_last_check_is_said_to_be_unknown(built):
    assert not built.findings("not_seen_working", "no checks")
    assert "88% of the time" in built.findings("not_seen_working", "checks")[0]
    assert "Neither the fits nor" in built.findings("not_seen_working", "mostly found at checks")[0]


@pytest.mark.slow
def test_nobody_has_seen_the_future(fleet):
    fleet.settings(CALENDAR).write("log.csv", log("0 A install s")).build(str(day(40_000)))
    life = fleet.one("FROM lifetimes")
    assert life["age"] == 40_000
    assert life["seen_working_age"] == pytest.approx((datetime.date.today() - day(0)).days, abs=2)


@UNTIL_JANUARY_11.given(
    {
        "mistyped year.csv": """date,asset,part_type,event,serial
                                2024-01-01,ferry,ferry pump,install,s
                                2024-01-11,ferry,ferry pump,check,s
                                2106-02-20,ferry,ferry pump,check,s"""
    }
)
def test_a_mistyped_year_does_not_age_the_fleet(built):
    assert lives_of(built, "ferry pump") == [working("s", 10)]
    assert "mistyped year.csv, line 4" in built.findings("future_date")[0]
