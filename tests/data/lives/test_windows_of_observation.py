"""Gaps in observation are not service."""

import pandas as pd
import pytest

from support import case, cli

pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture
def trucks(tmp_path):
    return case("evidence/watched_in_windows", tmp_path)


def assert_the_windows_alone_count(fleet):
    fleet.run()
    assert fleet.rows("SELECT failures, exposure, in_service FROM parts") == [(13, 3300, 2)]
    assert fleet.rows("SELECT round(shape, 3), round(scale, 1) FROM repair_fits WHERE selected") == [(1.286, 580.7)]
    assert fleet.rows("SELECT age, total_age FROM unit_outlook ORDER BY serial") == [(8500, 8500), (9400, 9400)]
    assert not fleet.findings("several_readings")


def test_ignoring_the_starts_of_windows_is_refused_with_the_cure(trucks):
    [message] = trucks.build().findings("file_set_aside")
    assert "line 2: 'open' is ignored" in message
    assert '"open" = "install"' in message
    assert 'open = "install"' in cli("inspect", trucks.workspace.records / "truck.csv").stdout


def test_an_install_begins_a_window(trucks):
    trucks.edit_settings('"ignore"', '"install"')
    assert_the_windows_alone_count(trucks)


def test_so_does_an_entry_age_on_any_row_of_the_window(trucks):
    rows = pd.read_csv(trucks.workspace.records / "truck.csv")
    rows["entry_age"] = rows["km"].where(rows["mark"] == "open").ffill().where(rows["mark"] == "close")
    assert_the_windows_alone_count(trucks.write("truck.csv", rows[rows["mark"] != "open"][::-1]))


def test_a_working_row_in_the_middle_of_a_history_is_questioned(fleet):
    fleet.settings("[values]\nwashed = 'ignore'", "[reading.files.'a.csv']\nlayout = 'history'")
    fleet.write("a.csv", "serial,age,failed\nT,100,yes\nT,150,washed\nT,200,no\nT,900,yes\nT,1000,no").build()
    assert fleet.rows("SELECT line, code FROM questioned_rows") == [(4, "several_readings")]
    assert fleet.value("SELECT exposure FROM parts") == 1000
