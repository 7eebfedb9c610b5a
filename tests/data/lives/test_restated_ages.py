"""A unit that comes back with its age stated again has not served that time twice."""

import pytest

from support import case

SETTINGS = "[defaults]\nunit = 'days'\nclock = 'calendar'\nrepair = 'minimal'\ndesignated_resource = 2000"


@pytest.mark.usefixtures("no_report")
def test_a_restated_age_is_the_same_clock(tmp_path):
    fleet = case("evidence/stated_age_doubles", tmp_path)
    fleet.run("--as-of", "2025-12-31")
    assert fleet.rows("SELECT serial, age, total_age FROM unit_outlook ORDER BY serial") == [
        ("down", 1095, 1095),
        ("exact", 1095, 1095),
        ("near", 1096, 1096),
    ]


def test_rounded_ages_make_no_false_leaders(tmp_path):
    fleet = case("evidence/stated_age_false_leaders", tmp_path).weigh()
    assert fleet.proposals() == {"exact": 2000, "rounded": 2000}
    assert fleet.value("SELECT max(total_age) FROM lifetimes") <= 2040
    assert fleet.value("SELECT max(seen_working_age) FROM leaders") <= 2040


def test_a_stated_age_is_held_against_every_clock(fleet):
    """Each unit runs 70, 300 and 30 days, and is refitted with these ages after its two failures."""
    stated = {
        "none": ("", "", 400),
        "as new": (0, 0, 400),
        "since new": (70, 370, 400),
        "rounded to 50": (50, 350, 400),
        "only the second": ("", 360, 400),
        "since its last repair": ("", 300, 400),
        "used elsewhere": (70, 500, 530),
        "run in for 5 days": (5, "", 405),
        "unclear": ("", 130, 530),
    }
    log = "".join(
        f"2020-01-01,{name},{name},1,install,\n2020-03-11,{name},{name},1,failure,\n"
        f"2020-03-11,{name},{name},1,install,{first}\n2021-01-05,{name},{name},1,failure,\n"
        f"2021-01-05,{name},{name},1,install,{second}\n"
        for name, (first, second, _) in stated.items()
    )
    fleet.settings(SETTINGS).write("log.csv", f"date,asset,part_type,serial,event,age\n{log}").weigh("2021-02-04")
    totals = dict(fleet.rows("SELECT part_type, total_age FROM lifetimes WHERE in_service"))
    assert totals == {name: total for name, (_, _, total) in stated.items()}
    assert fleet.rows("SELECT part_type FROM extension_proposals WHERE limited_by = 'unclear_age'") == [("unclear",)]
    assert "log.csv, line 46" in fleet.findings("unclear_age")[0]


@pytest.mark.parametrize("order", [1, -1])
def test_rows_of_a_table_that_join_end_to_start_are_one_clock(fleet, order):
    rows = ["K7,0,1020,yes", "K7,1000,1510,yes", "K7,1500,1600,no"]
    fleet.write("pump.csv", "\n".join(["serial,entry_age,age,failed", *rows[::order]])).build()
    assert fleet.value("SELECT total_age FROM lifetimes WHERE in_service") == 1020 + 510 + 100


def test_service_before_records_from_is_no_restated_age(fleet):
    fleet.settings(f"{SETTINGS}\nrecords_from = 2020-07-29")
    fleet.write("log.csv", "date,asset,part_type,event\n2020-01-01,A,pump,install\n2020-04-10,A,pump,repair")
    assert fleet.build("2021-02-04").rows("SELECT entry_age, total_age FROM lifetimes WHERE in_service") == [(110, 400)]
