"""`fleetlife inspect`, and the examples that `init` leaves."""

import re
import shutil

import pandas as pd
import pytest

from support import Fleet, cli

pytestmark = pytest.mark.usefixtures("no_report")


def suggested(result):
    return result.stdout[result.stdout.index("# Check these settings") :]


def test_it_shows_the_kind_the_columns_the_unknown_words_and_the_rows(fleet):
    fleet.write("pump.csv", "Зав. №;Наработка;Статус;Цена\n007;310,5;отказ;9\n008;480;утерян;9\n009;500;работает;9")
    result = cli("inspect", fleet.workspace.records / "pump.csv")
    assert result.exit_code == 0
    for shown in ("lifetimes; 2 rows read, 1 rejected", "Наработка +age", "Цена +ignored", "007 +0 +310.5 +true"):
        assert re.search(shown, result.stdout)
    assert "Words not known in failed: 'утерян'" in result.stdout


#: Files that cannot be read without settings, and the ages and states of their lives.
UNREADABLE = {
    "clocks.csv": ("TSN,TSO,Status\n3310,310,1\n4000,480,0", [(310, True), (480, False)]),
    "in/a [1].csv": ('Ran,Broke down\n"1,310",1\n"1,480",0', None),
    "blank.csv": ("duration,event\n310,failure\n480,", [(310, True), (480, False)]),
    "state.csv": ("age,state\n310,failed\n480,installed", [(310, True), (480, False)]),
    "swaps.csv": ("date,machine,component\n01/02/2024,1,belt\n03/02/2024,1,belt", [(0, False), (2, False)]),
    "wide.csv": ("hours,P1,P2,P3\n0,0,0,0\n100,0.9,1.2,1", []),
}


@pytest.fixture(scope="module")
def pasted(empty_fleet, tmp_path_factory):
    """A workspace with all those files, and with the settings that `inspect` suggested for each."""
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("pasted") / "fleet")
    fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"')
    for name, (content, _) in UNREADABLE.items():
        refused = cli("inspect", fleet.write(name, content).workspace.records / name)
        assert refused.exit_code == 1, name
        with fleet.workspace.settings.open("a", encoding="utf-8") as settings:
            settings.write(suggested(refused))
    return fleet.build()


@pytest.mark.slow
@pytest.mark.parametrize("name", UNREADABLE)
def test_what_it_suggests_can_be_pasted(pasted, name):
    _, lives = UNREADABLE[name]
    assert cli("inspect", pasted.workspace.records / name).exit_code == 0
    assert pasted.rows(f"SELECT status, rows_rejected FROM files WHERE path = '{name}'") == [("loaded", 0)]
    assert lives is None or pasted.rows(f"SELECT age, failed FROM lifetimes WHERE path = '{name}' ORDER BY 1") == lives


def test_suggestions_keep_what_is_set_for_the_file_and_name_the_sheet(fleet, tmp_path):
    pd.DataFrame({"TSN": [9], "TSO": [5], "x": ["y"]}).to_excel(tmp_path / "b.xlsx", sheet_name="Знято", index=False)
    fleet.settings("", '[reading.files."b.xlsx"]\ncolumns = { x = "failed" }')
    text = suggested(cli("inspect", tmp_path / "b.xlsx", "--settings", fleet.workspace.settings))
    assert '[reading.files."b.xlsx".columns]\nx = "failed"' in text
    assert '[reading.files."b.xlsx".sheets."Знято".columns]\nTSO = "age"' in text


def test_a_table_that_only_has_dates_and_numbers_gets_no_guess(fleet):
    rows = (f"{n + 1},{3 + 2 * n},{415 - 30 * n},{2024 + n}-12-01" for n in range(5))
    fleet.write("a.csv", "\n".join(["Company,Number of aircraft,FH per month,Contract", *rows]))
    result = cli("inspect", fleet.workspace.records / "a.csv")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "If it holds records, map its headers" in result.stderr


def test_a_file_that_no_setting_mends_gets_no_settings(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"PK\x03\x04 cut short")
    result = cli("inspect", tmp_path / "a.xlsx")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "damaged" in result.stderr


def test_a_file_cannot_command_the_terminal(fleet):
    fleet.write("a.csv", "age,failed,serial,\x1b[2J\n1,1,\x1b[31m,\n2,\x1b[0m,,")
    assert "\x1b" not in cli("inspect", fleet.workspace.records / "a.csv").output


@pytest.mark.slow
def test_the_examples_make_a_fleet_with_every_kind_of_table(tmp_path):
    cli("init", tmp_path)
    fleet = Fleet(tmp_path).settings("")
    assert not list(fleet.workspace.records.iterdir())
    shutil.copytree(tmp_path / "examples", fleet.workspace.records, dirs_exist_ok=True)
    fleet.run("--strict")
    kinds = ["events", "installations", "lifetimes", "parts", "usage", "usage_plan", "wear"]
    assert fleet.rows("SELECT path, kind FROM files ORDER BY 1") == [(f"{kind}.csv", kind) for kind in kinds]
    assert fleet.rows("SELECT serial, age FROM lifetimes WHERE part_type = 'fan' ORDER BY 1") == [
        ("F1", 2),
        ("F2", 1),
        ("F3", 1),
    ]


def test_it_counts_the_rows_of_each_reason_and_the_failures_among_them(tmp_path):
    (tmp_path / "a.csv").write_text("age,failed\n5,1\n-1,1\n,1\n,0\n,1\n")
    assert [line for line in cli("inspect", tmp_path / "a.csv").stdout.splitlines() if line][-3:] == [
        "Line 4 and 2 more are rejected: age is empty.",
        "Line 3 is rejected: age is negative.",
        "Rejected rows that report a failure: 3. The fits will lack them.",
    ]


def test_a_sheet_that_is_not_read_is_named_once(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"age": [9], "failed": [1]}).to_excel(book, sheet_name="Lives", index=False)
        pd.DataFrame({"Company": ["North"]}).to_excel(book, sheet_name="Airlines", index=False)
    assert cli("inspect", tmp_path / "a.xlsx").stdout.count("Airlines") == 1
