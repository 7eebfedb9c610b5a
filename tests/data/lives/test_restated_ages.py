"""A unit that comes back with its age stated again has not served that time twice."""

import dataclasses
import datetime

import pytest

from shared_fleets import USUAL, SharedFleet, files_of_case

REPAIRED = SharedFleet(
    "[defaults]\nunit = 'days'\nclock = 'calendar'\nrepair = 'minimal'\ndesignated_resource = 2000", as_of="2025-12-31"
)
REPAIRED_AND_RUN = dataclasses.replace(REPAIRED, ends_with_run=True)


def day(number):
    """Day 400 is the moment of `REPAIRED`."""
    return datetime.date(2025, 12, 31) + datetime.timedelta(days=number - 400)


@pytest.mark.slow
@REPAIRED_AND_RUN.given(
    files_of_case("evidence/stated_age_doubles", "doubles")
    | {"doubles/parts.csv": "part_type,total_resource\npump,2000"}
)
def test_a_restated_age_is_the_same_clock(built):
    assert built.rows("SELECT serial, age, total_age FROM unit_outlook WHERE part_type = 'pump' ORDER BY serial") == [
        ("down", 1095, 1095),
        ("exact", 1095, 1095),
        ("near", 1096, 1096),
    ]


@pytest.mark.slow
@REPAIRED_AND_RUN.given(files_of_case("evidence/stated_age_false_leaders", "false leaders"))
def test_rounded_ages_make_no_false_leaders(built):
    for part_type in ("exact", "rounded"):
        assert built.proposals()[part_type] == 2000
        assert built.value(f"SELECT max(total_age) FROM lifetimes WHERE part_type = '{part_type}'") <= 2040
    assert built.value("SELECT max(seen_working_age) FROM leaders WHERE part_type IN ('exact', 'rounded')") <= 2040


#: Each unit runs 70, 300 and 30 days, and is refitted with these ages after its two failures. Then its total age.
STATED = {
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
LOG = "date,asset,part_type,serial,event,age\n" + "".join(
    f"{day(0)},{name},{name},1,install,\n{day(70)},{name},{name},1,failure,\n"
    f"{day(70)},{name},{name},1,install,{first}\n{day(370)},{name},{name},1,failure,\n"
    f"{day(370)},{name},{name},1,install,{second}\n"
    for name, (first, second, _) in STATED.items()
)


@REPAIRED.given({"stated.csv": LOG})
def test_a_stated_age_is_held_against_every_clock(built):
    totals = dict(built.rows("SELECT part_type, total_age FROM lifetimes WHERE in_service AND path = 'stated.csv'"))
    assert totals == {name: total for name, (_, _, total) in STATED.items()}
    assert "stated.csv, line 46" in built.findings("unclear_age", "unclear")[0]


@pytest.mark.slow
@REPAIRED_AND_RUN.given({"stated.csv": LOG})
def test_an_age_that_fits_no_clock_bars_an_extension(built):
    barred = built.rows("SELECT part_type FROM extension_proposals WHERE limited_by = 'unclear_age'")
    assert [name for (name,) in barred if name in STATED] == ["unclear"]


JOINING = ["K7,0,1020,yes", "K7,1000,1510,yes", "K7,1500,1600,no"]


@USUAL.given(
    {
        "oldest first.csv": "\n".join(["serial,entry_age,age,failed", *JOINING]),
        "newest first.csv": "\n".join(["serial,entry_age,age,failed", *reversed(JOINING)]),
    }
)
@pytest.mark.parametrize("order", ["oldest first", "newest first"])
def test_rows_of_a_table_that_join_end_to_start_are_one_clock(built, order):
    assert (
        built.value(f"SELECT total_age FROM lifetimes WHERE in_service AND part_type = '{order}'") == 1020 + 510 + 100
    )


@REPAIRED.given(
    {
        "late/parts.csv": f"part_type,records_from\nfan,{day(210)}",
        "late/log.csv": f"date,asset,part_type,event\n{day(0)},kiln,fan,install\n{day(100)},kiln,fan,repair",
    }
)
def test_service_before_records_from_is_no_restated_age(built):
    assert built.rows("SELECT entry_age, total_age FROM lifetimes WHERE in_service AND part_type = 'fan'") == [
        (110, 400)
    ]
