"""Gaps in observation are not service."""

import pandas as pd
import pytest

from shared_fleets import CASES, READING, USUAL
from support import cli

#: Each window of a truck begins with the mark "open", and ends with "close".
TRUCKS = pd.read_csv(CASES / "evidence/watched_in_windows/records/truck.csv")


def given_trucks(name, rows, open_means):
    """The file and the part type have this name. It is in the serials too, or the files would be copies."""
    return USUAL.given(
        {
            f"{name}.csv": rows.assign(truck=rows["truck"] + f" {name}"),
            f"parts of {name}.csv": f"part_type,repair,unit\n{name},minimal,km",
            READING: f"""[reading.files."{name}.csv"]
                         layout = "history"
                         columns = {{ truck = "serial", km = "age", mark = "failed" }}
                         values.failed = {{ open = "{open_means}", close = "working" }}""",
        }
    )


def assert_the_windows_alone_count(fleet, part_type):
    own = f"WHERE part_type = '{part_type}'"
    assert fleet.rows(f"SELECT failures, exposure, in_service FROM parts {own}") == [(13, 3300, 2)]
    assert fleet.rows(f"SELECT round(shape, 3), round(scale, 1) FROM repair_fits {own} AND selected") == [
        (1.286, 580.7)
    ]
    assert fleet.rows(f"SELECT age, total_age FROM unit_outlook {own} ORDER BY serial") == [(8500, 8500), (9400, 9400)]
    assert not fleet.findings("several_readings", part_type)


@pytest.mark.slow
@given_trucks("starts ignored", TRUCKS, open_means="ignore")
def test_ignoring_the_starts_of_windows_is_refused_with_the_cure(built):
    [message] = built.findings_naming("file_set_aside", "starts ignored.csv")
    assert "line 2: 'open' is ignored" in message
    assert '"open" = "install"' in message
    assert 'open = "install"' in cli("inspect", built.workspace.records / "starts ignored.csv").stdout


@given_trucks("begun by installs", TRUCKS, open_means="install")
def test_an_install_begins_a_window(built):
    assert_the_windows_alone_count(built, "begun by installs")


def with_entry_ages(rows):
    """The start of each window moves to its last row, and the newest rows come first."""
    entry_age = rows["km"].where(rows["mark"] == "open").ffill().where(rows["mark"] == "close")
    return rows.assign(entry_age=entry_age)[rows["mark"] != "open"][::-1]


@given_trucks("begun by entry ages", with_entry_ages(TRUCKS), open_means="ignore")
def test_so_does_an_entry_age_on_any_row_of_the_window(built):
    assert_the_windows_alone_count(built, "begun by entry ages")


@USUAL.given(
    {
        "washed.csv": "serial,age,failed\nt,100,yes\nt,150,washed\nt,200,no\nt,900,yes\nt,1000,no",
        READING: "[reading.files.'washed.csv']\nlayout = 'history'\nvalues.washed = 'ignore'",
    }
)
def test_a_working_row_in_the_middle_of_a_history_is_questioned(built):
    assert built.rows("SELECT line, code FROM questioned_rows WHERE path = 'washed.csv'") == [(4, "several_readings")]
    assert built.value("SELECT exposure FROM parts WHERE part_type = 'washed'") == 1000
