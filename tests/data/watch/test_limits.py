"""Limits never loosen in silence."""

from itertools import pairwise

import pandas as pd
import pytest

from shared_fleets import READING, USUAL, files_of_case
from support import case

pytestmark = pytest.mark.usefixtures("no_report")


def resource(fleet):
    return fleet.value("SELECT designated_resource FROM parts")


def raised(fleet):
    return {name for (name,) in fleet.rows("SELECT part_type FROM findings WHERE code = 'limit_raised'")}


@USUAL.given(files_of_case("evidence/two_limits", "two limits"))
def test_limits_on_two_clocks_do_not_pass_for_duplicates(built):
    assert built.rows("SELECT age, resource_left FROM unit_outlook WHERE part_type = 'actuator'") == [(3100, -100)]
    assert built.rows("SELECT path, line FROM rejected_rows WHERE path LIKE 'two limits/%'") == [
        ("two limits/parts.csv", 3)
    ]
    assert "in cycles, and two limits/parts.csv, line 3 in hours" in built.findings("catalogue_conflict", "actuator")[0]


@USUAL.given(
    {
        **files_of_case("evidence/superseded", "merged"),
        READING: "[reading.files.'merged/*']\nvalues.part_type = { HP-1 = 'HP-2' }",
    }
)
def test_of_two_merged_names_the_stricter_limit_holds(built):
    assert built.value("SELECT designated_resource FROM parts WHERE part_type LIKE 'HP-_'") == 4000
    message = built.findings("catalogue_conflict", "HP-2")[0]
    assert "4,000 by merged/parts.csv, line 2, and 6,000 by merged/parts.csv, line 3" in message


COLUMNS = "part_type,designated_resource,total_resource,max_repairs,wear_limit,detection,hidden_failures,check_time"


@USUAL.given(
    {
        "strictest/a.csv": f"{COLUMNS}\ngap,100,900,3,5,0.5,yes,1\nlining,100,900,3,5,0.9,no,1",
        "strictest/b.csv": f"{COLUMNS}\ngap,200,800,2,6,0.9,no,2\nlining,,,,6,,,2",
        "strictest/wear.csv": "part_type,serial,age,value\ngap,G,1,1\ngap,G,2,2\nlining,t,1,9\nlining,t,2,8",
    }
)
def test_each_limit_is_the_strictest_of_any_row_and_the_last_row_gives_the_rest(built):
    """The gap grows, and the lining thins."""
    assert built.rows(f"SELECT {COLUMNS} FROM parts WHERE part_type IN ('gap', 'lining') ORDER BY part_type") == [
        ("gap", 100, 800, 2, 5, 0.5, True, 2),
        ("lining", 100, 900, 3, 6, 0.9, None, 2),
    ]


@USUAL.given(
    {
        "costs/a.csv": "part_type,unit,designated_resource\ncosted,cycles,100",
        "costs/b.csv": "part_type,planned_cost\ncosted,7",
    }
)
def test_a_second_catalogue_of_costs_removes_neither_the_limit_nor_its_unit(built):
    row = built.rows("SELECT unit, designated_resource, planned_cost FROM parts WHERE part_type = 'costed'")
    assert row == [("cycles", 100, 7)]
    assert not built.findings("catalogue_conflict", "costed")


@pytest.mark.slow
def test_a_raise_is_a_finding_until_it_is_accepted(tmp_path):
    fleet = case("evidence/catalogue_raise", tmp_path).build()
    fleet.edit("parts.csv", "3000", "30000").build().weigh()
    assert "was 3,000 hours, and is now 30,000 hours" in fleet.findings("limit_raised", "pump")[0]
    assert "limit_raised" in fleet.approve("pump", 5000).stderr
    assert "designated_resource of pump: 3000 → 30000" in fleet.accept().stdout
    assert raised(fleet) == raised(fleet.build()) == set()
    assert raised(fleet.edit("parts.csv", "30000", "31000").build()) == {"pump"}


#: The catalogue's row on two nights, and whether the second is laxer.
CHANGES = {
    "raised": ("hours,100,,,,,", "hours,101,,,,,", True),
    "removed": ("hours,100,,,,,", "hours,,,,,,", True),
    "in days": ("hours,100,,,,,", "days,100,,,,,", True),
    "in cycles": ("hours,100,,,,,", "cycles,50,,,,,", True),
    "in all": ("hours,,100,,,,", "hours,,200,,,,", True),
    "calendar": ("hours,,,100,,,", "hours,,,,,,", True),
    "repairs": ("hours,,,,0,,", "hours,,,,1,,", True),
    "thins": ("hours,,,,,6,", "hours,,,,,5,", True),
    "detection removed": ("hours,,,,,,0.5", "hours,,,,,,", True),
    "detection raised": ("hours,,,,,,0.5", "hours,,,,,,0.95", True),
    "rejected": ("hours,100,,,,,", "hours,100,,,,,50", True),
    "grows": ("hours,,,,,6,", "hours,,,,,5,", False),
    "lowered": ("hours,100,,,,,", "hours,99,,,,,", False),
    "new": ("hours,,,,,,", "hours,100,,,,,", False),
    "unit lost": ("days,180,,,,,", ",180,,,,,", True),
    "converted": ("hours,240,,,,,", "days,10,,,,,", False),
}


def catalogue_of_changes(night):
    header = "part_type,unit,designated_resource,total_resource,calendar_limit_days,max_repairs,wear_limit,detection"
    return "\n".join([header, *(f"{name},{rows[night]}" for name, rows in CHANGES.items())])


@USUAL.given(
    {
        "changes/parts.csv": catalogue_of_changes(0),
        "changes/wear.csv": "part_type,serial,age,value\ngrows,G,0,1\nthins,t,0,9",
    },
    {"changes/parts.csv": catalogue_of_changes(1)},
)
def test_which_changes_loosen_a_limit(built):
    assert raised(built) & set(CHANGES) == {name for name, (_, _, is_laxer) in CHANGES.items() if is_laxer}


@pytest.mark.slow
def test_a_default_counts_too_and_undoing_a_raise_ends_the_finding(fleet):
    fleet.write("pump.csv", "age,failed\n1,no")
    seen = [
        raised(fleet.settings(f"[defaults]\ntotal_resource = {limit}").build()) for limit in (10, 20, 15, 10, 8, 10)
    ]
    assert [bool(each) for each in seen] == [False, True, True, False, False, True]


@pytest.fixture
def approved(tmp_path):
    fleet = case("evidence/limit_cut", tmp_path).weigh()
    assert fleet.approve("valve", 3390).exit_code == 0
    return fleet


@pytest.mark.slow
def test_a_lowered_catalogue_overrules_an_approval_for_good(approved):
    approved.edit("parts.csv", "3000", "2500").run()
    assert (resource(approved), approved.value("SELECT min(resource_left) FROM unit_outlook")) == (2500, -900)
    assert "which ends that approval" in approved.findings("catalogue_changed")[0]
    approved.accept()
    approved.edit("parts.csv", "2500", "3000").run()
    assert (resource(approved), raised(approved), approved.findings("catalogue_changed")) == (3000, {"valve"}, [])
    approved.accept()
    assert approved.approve("valve", 3390).exit_code == 0
    assert (resource(approved.build()), raised(approved)) == (3390, set())


@pytest.mark.slow
def test_a_catalogue_may_take_up_an_approval_and_is_lowered_from_there(approved):
    values = ("3000", "30000", "3000", "3390", "3200")
    in_force = []
    for before, now in pairwise(values):
        in_force.append(resource(approved.edit("parts.csv", before, now).build()))
        assert not raised(approved)
    assert in_force == [3390, 3390, 3390, 3200]


@pytest.mark.slow
def test_a_lowered_catalogue_lengthens_nothing(approved):
    approved.approve("valve", 2000)
    assert resource(approved.edit("parts.csv", "3000", "2500").build()) == 2000


@pytest.mark.slow
def test_losing_every_check_from_a_log_is_a_loosening_but_saying_that_failures_show_is_not(fleet):
    log = "date,asset,part_type,event\n2024-01-01,A,pump,install\n2024-02-01,A,pump,check\n2024-03-01,B,pump,install"
    fleet.write("log.csv", log).build().edit("log.csv", "2024-02-01,A,pump,check\n", "").build()
    assert "only up to their last check" in fleet.findings("limit_raised")[0]
    assert not raised(fleet.settings("[defaults]\nhidden_failures = false").build())
    assert not raised(fleet.settings("").build())


#: A column of the catalogue, and its cell on two nights.
SAFEGUARDS = {
    "gamma_percent": (95, ""),
    "confidence": (0.9, 0.8),
    "min_leaders": (10, 3),
    "max_extension": (0.1, 0.2),
    "repair": ("minimal", ""),
    "evidence": ("leaders", "best"),
    "check_time": (1, 2),
}


def catalogue_of_safeguards(night):
    """Each column has a part type of its name, and a stricter one that makes the opposite change."""
    rows = [{"part_type": name, name: values[night]} for name, values in SAFEGUARDS.items()]
    rows += [{"part_type": f"stricter {name}", name: values[1 - night]} for name, values in SAFEGUARDS.items()]
    return pd.DataFrame(rows)


@USUAL.given({"safeguards.csv": catalogue_of_safeguards(0)}, {"safeguards.csv": catalogue_of_safeguards(1)})
def test_safeguards_are_watched_like_limits(built):
    part_types = set(catalogue_of_safeguards(0)["part_type"])
    assert raised(built) & part_types == set(SAFEGUARDS) - {"check_time"}
