"""Several rows, sheets and files about the same units."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from shared_fleets import AS_OF_DECEMBER_31, UNTIL_JANUARY_11, USUAL
from support import cli

RETURNED = ["r 100 F", "r 900"]
#: Each file is a list of `serial age state entry_age`. F failed, R is retired, and the rest are in service.
#: Then come the lives in the same form, and the doubts.
CASES = {
    "a later export has the failure": ([["s 500", "t 100"], ["s 800 F", "t 400"]], ["s 800 F", "t 400"], set()),
    "and the unit back after repair": ([["s 500"], ["s 800 F", "s 20"]], ["s 800 F", "s 20"], set()),
    "a later export has dropped the failure": (
        [["s 800 F", "t 100"], ["t 400"]],
        ["s 800 F", "t 400"],
        set(),
    ),
    "a later export has retired it": ([["s 500", "t 1"], ["s 500 R", "t 9"]], ["s 500 R", "t 9"], set()),
    "one failure in two files": ([["s 800 F"], ["s 800 F"]], ["s 800 F"], set()),
    "one failure twice in a file": ([["s 800 F", "s 800 F"]], ["s 800 F"], {"repeated_rows"}),
    "retired, and failed at that age": ([["s 800 F"], ["s 800 R"]], ["s 800 F"], set()),
    "one failure rounded": ([["s 800.4 F"], ["s 800 F"]], ["s 800.4 F", "s 800 F"], {"possible_double_count"}),
    "two failures": ([["s 800 F"], ["s 300 F"]], ["s 800 F", "s 300 F"], set()),
    "older than its failure": ([["s 900"], ["s 800 F"]], ["s 800 F", "s 900"], set()),
    "a history in one table": ([["s 800 F", "s 1000 R", "s 300"]], ["s 800 F", "s 1000 R", "s 300"], set()),
    "working, then failed, and no more is known": ([["s 500"], ["s 800 F"]], ["s 800 F"], {"unclear_life"}),
    "failed, then working, and no more is known": (
        [["s 800 F"], ["s 500"]],
        ["s 800 F", "s 500 - 500"],
        {"unclear_life"},
    ),
    "fitted units, then removals": (
        [["s 500", "r 900"], ["s 800 F", "r 100 F"]],
        ["s 800 F", "s 500", *RETURNED],
        {"serial_returned"},
    ),
    "an outdated list of fitted units": (
        [["s 500", "r 800"], ["s 800 F", "r 100 F"], ["r 900"]],
        ["s 800 F", *RETURNED],
        set(),
    ),
    "readings": ([["s 100", "s 300", "s 200"]], ["s 300"], {"several_readings"}),
    "readings up to a failure": (
        [["s 100", "s 300", "s 350 F", *RETURNED]],
        ["s 350 F", *RETURNED],
        {"several_readings"},
    ),
    "readings across a repair": (
        [["s 300", "s 350 F", "s 40", *RETURNED]],
        ["s 350 F", "s 40", *RETURNED],
        {"several_readings"},
    ),
    "spells of one life": ([["s 500"], ["s 900 - 500"]], ["s 500 R", "s 900 - 500"], set()),
    "zeros dropped": ([["007 500"], ["7 520"]], ["007 500", "7 520"], {"possible_double_count"}),
    "a corrected age": ([["s 9000"], ["s 900"]], ["s 900"], {"age_went_back"}),
    "exports whose names are out of order": (
        [["s 150", "t 250", "u 350", "v 420 F"], ["s 100", "t 200", "u 300", "v 400"]],
        ["s 150", "t 250", "u 350", "v 420 F"],
        set(),
    ),
}


def life(row):
    serial, age, state, entry, *_ = [*row.split(), *["-", "0"][len(row.split()) - 2 :]]
    return serial, float(age), state == "F", state == "-", float(entry)


def table(part_type, rows):
    columns = ["serial", "age", "failed", "in_service", "entry_age"]
    return pd.DataFrame(map(life, rows), columns=columns).assign(part_type=part_type)


def in_three_files(folder, cases):
    """Each case is a part type with up to three tables. The first tables share one file, and so on."""
    files = {}
    for number in range(3):
        tables = [tables[number].assign(part_type=case) for case, tables in cases.items() if number < len(tables)]
        files[f"{folder}/{number}.csv"] = pd.concat(tables)
    return files


given_cases = USUAL.given(
    in_three_files("serials", {case: [table(case, rows) for rows in files] for case, (files, *_) in CASES.items()})
)


def doubts(fleet, part_type):
    return {code for (code,) in fleet.rows(f"SELECT code FROM questioned_rows WHERE part_type = '{part_type}'")}


@given_cases
@pytest.mark.parametrize("case", CASES)
def test_rows_of_one_serial(built, case):
    found = built.rows(f"SELECT serial, age, failed, in_service, entry_age FROM lifetimes WHERE part_type = '{case}'")
    assert (Counter(found), doubts(built, case)) == (Counter(map(life, CASES[case][1])), CASES[case][2])
    assert all(built.findings(code, case) for code in CASES[case][2])


@given_cases
def test_total_age_adds_lives_but_not_spells(built):
    total = dict(built.rows("SELECT part_type, total_age FROM lifetimes WHERE in_service AND serial = 's'"))
    assert (total["a history in one table"], total["spells of one life"], total["readings"]) == (2100, 900, 300)


@AS_OF_DECEMBER_31.given(
    {
        "beside/log.csv": """date,asset,part_type,serial,event
                             2024-12-01,north mill,mill pump,s,install
                             2024-12-11,north mill,mill pump,s,failure
                             2024-12-11,north mill,mill pump,t,install
                             2024-12-01,south mill,mill pump,u,install""",
        "beside/list.csv": table("mill pump", ["s 10 F", "t 15", "u 700"]),
    }
)
def test_a_table_beside_the_log(built):
    assert built.rows(
        "SELECT serial, age, in_service FROM lifetimes WHERE part_type = 'mill pump' ORDER BY serial"
    ) == [
        ("s", 10, False),
        ("t", 20, True),
        ("u", 700, True),
    ]
    assert built.rows("SELECT line, code FROM questioned_rows WHERE path LIKE 'beside/%'") == [
        (4, "possible_double_count")
    ]


LOG = pd.DataFrame(
    {
        "date": ["2024-01-01", "2024-01-01", "2024-01-11"],
        "asset": "dredger",
        "part_type": "dredger pump",
        "position": ["left", "right", "left"],
        "serial": ["s", "t", "s"],
        "event": ["install", "install", "failure"],
    }
)


@UNTIL_JANUARY_11.given(
    {
        "again/a.csv": LOG,
        "again/b.csv": LOG.drop(columns="serial"),
        "again/c.csv": LOG.drop(columns=["serial", "position"]),
    }
)
def test_a_log_exported_again_without_serials_or_positions_counts_once(built):
    assert built.rows("SELECT serial, age, failed FROM lifetimes WHERE part_type = 'dredger pump' ORDER BY ALL") == [
        ("s", 10, True),
        ("t", 10, False),
    ]
    assert not built.rows("FROM rejected_rows WHERE path LIKE 'again/%'")


@pytest.mark.slow
def test_fit_says_how_it_read_two_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        table("pump", ["s 500", "t 70"]).to_excel(book, sheet_name="fitted", index=False)
        table("pump", ["s 800 F"]).to_excel(book, sheet_name="removals", index=False)
    result = cli("fit", tmp_path / "book.xlsx")
    assert "These may be one life" in result.stderr
    assert " 870 " in result.stdout


def unnamed(random, units, ages=(100, 3000)):
    return pd.DataFrame({"age": random.uniform(*ages, units).round(1), "failed": random.random(units) < 0.2})


def month_later(random, lives):
    running = ~lives["failed"]
    aged = lives.assign(age=(lives["age"] + running * random.uniform(0, 80, len(lives))).round(1))
    return aged.assign(failed=lives["failed"] | (random.random(len(lives)) < 0.03))


def tables_without_serials():
    """The tables of each part type."""
    random = np.random.default_rng(0)
    first, leaders = unnamed(random, 200), pd.DataFrame({"age": [3350.0] * 12, "failed": False})
    second = month_later(random, first)
    third, working = month_later(random, second), second[~second["failed"]]
    return {
        "monthly": [first, third, second],
        "saved again": [first, first[::-1]],
        "some retired unlisted": [first[~first["failed"]], working[working["age"] < 2800]],
        "leaders listed apart": [leaders, pd.concat([leaders.assign(age=3400.0), unnamed(random, 140)])],
        "beside serials": [working, working.assign(serial=working.index)],
        "failures beside serials": [
            first[first["failed"]],
            first[first["failed"]].assign(serial=range(first["failed"].sum())),
        ],
        "other sizes": [unnamed(random, 80), unnamed(random, 200)],
        "other ages": [unnamed(random, 200, (10, 900)), unnamed(random, 200)],
        "other assets": [working.assign(asset="north"), working.assign(asset="south")],
    }


WITHOUT_SERIALS = tables_without_serials()


@USUAL.given(in_three_files("no serials", WITHOUT_SERIALS))
def test_tables_without_serials(built):
    cases = WITHOUT_SERIALS
    _, latest_month, _ = cases["monthly"]
    working, _ = cases["beside serials"]
    counted = built.rows(
        """SELECT part_type, (count(*), count(*) FILTER (seen_working_age > 0)) FROM lifetimes
           WHERE path LIKE 'no serials/%' GROUP BY ALL"""
    )
    listed = {case: sum(map(len, files)) for case, files in cases.items()}
    assert dict(counted) == {
        "monthly": (200, 200),
        "saved again": (200, 200),
        "some retired unlisted": (listed["some retired unlisted"], len(cases["some retired unlisted"][0])),
        "leaders listed apart": (164, 152),
        "beside serials": (len(working), len(working)),
        **{case: (listed[case], listed[case]) for case in cases if case.startswith(("other", "failures"))},
    }
    assert built.value("SELECT failures FROM parts WHERE part_type = 'monthly'") == latest_month["failed"].sum()
    assert {case for case in cases if not doubts(built, case)} == {"other sizes", "other ages", "other assets"}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_however_the_rows_are_split_the_failures_are_the_same(fleet, seed):
    """Forty part types. Those with serials may also stand in several files, and their units come back."""
    random = np.random.default_rng(seed)
    lives = unnamed(random, 2400).assign(part_type=random.integers(0, 40, 2400), failed=random.random(2400) < 0.5)
    lives["serial"] = np.where(lives["part_type"] % 2, random.integers(0, 25, len(lives)).astype(str), None)
    lives = lives.drop_duplicates(["part_type", "serial", "age"])
    home, also = random.integers(0, 4, (2, len(lives)))
    home = np.where(lives["part_type"] % 3, home, 3 * lives["failed"])  # removals on a sheet of their own
    pieces = [lives[(home == index) | ((also == index) & lives["serial"].notna())] for index in range(4)]
    fleet.write("a.csv", pieces[0]).build()
    with pd.ExcelWriter(fleet.workspace.records / "b.xlsx") as book:
        for index in (1, 3):
            pieces[index].to_excel(book, sheet_name=str(index), index=False)
    fleet.write("c.csv", pieces[2].sample(frac=1, random_state=seed)).build()
    failures = lives.loc[lives["failed"], ["part_type", "serial", "age"]].itertuples(index=False, name=None)
    assert Counter(fleet.rows("SELECT part_type::INTEGER, serial, age FROM lifetimes WHERE failed")) == Counter(
        failures
    )
    assert not fleet.rows(
        "SELECT part_type, serial FROM lifetimes WHERE in_service AND serial NOT NULL GROUP BY ALL HAVING count(*) > 1"
    )
