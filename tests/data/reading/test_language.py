"""What the readers say, in the workspace's language."""

import io
import re

import pandas as pd
import pytest

from fleetlife.data.lives.reasons import REASONS
from shared_fleets import SharedFleet
from support import ROOT, cli

pytestmark = pytest.mark.usefixtures("no_report")

UKRAINIAN = 'language = "uk"'
IN_UKRAINIAN = SharedFleet(UKRAINIAN)
FAULTY = "part_type,age,failed,price\npump,10,1,9\npump,20,0,9\npump,{age},1,9"


def reasons(fleet):
    return [reason for (reason,) in fleet.rows("SELECT reason FROM rejected_rows ORDER BY path, line")]


@IN_UKRAINIAN.given({"bad.csv": b"age,failed\n10,1\n20,1\n30,1\n40,\0\n"})
def test_a_bad_file_is_refused_in_ukrainian(built):
    [message] = built.findings_naming("file_set_aside", "bad.csv")
    assert message.startswith("bad.csv: рядок 5: містить байт NUL")
    assert "рядок 5: містить байт NUL" in cli("inspect", built.workspace.records / "bad.csv").stderr


@IN_UKRAINIAN.given({"log.csv": "date,asset,part_type,event\n2024-01-01,A,pump,removal"})
def test_a_row_that_no_life_can_hold_is_rejected_in_ukrainian(built):
    assert built.findings_naming("rows_rejected", "log.csv") == [
        "log.csv, рядок 2: зняття без попереднього встановлення."
    ]


def book_with_an_empty_sheet():
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        pd.DataFrame({"age": [9, -1], "failed": [1, 1]}).to_excel(book, sheet_name="{0}", index=False)
        pd.DataFrame().to_excel(book, sheet_name="Empty")
    return content.getvalue()


@IN_UKRAINIAN.given({"a.xlsx": book_with_an_empty_sheet()})
def test_an_empty_sheet_goes_unmentioned_in_any_language(built):
    assert built.findings("file_ignored") == []
    [message] = built.findings_naming("rows_rejected", "a.xlsx")
    assert message.startswith("a.xlsx, аркуш {0}, рядок 3: значення age від’ємне. Через це")


@pytest.mark.parametrize("fate", ["stays", "goes", "breaks"])
@pytest.mark.slow
def test_what_is_stored_follows_a_change_of_language_and_the_lives_stay(fleet, fate):
    fleet.write("a.csv", FAULTY).build()
    if fate == "goes":
        (fleet.workspace.records / "a.csv").unlink()
    elif fate == "breaks":
        fleet.write("a.csv", b"PK\x03\x04 cut short")

    def records():
        return fleet.rows("FROM lifetimes"), fleet.rows("SELECT * EXCLUDE (remark) FROM files")

    fleet.build()
    before, notes = records(), fleet.findings("columns_ignored")
    fleet.settings(UKRAINIAN).build()
    assert (records(), reasons(fleet)) == (before, ["значення '{age}' у стовпці age не є числом"])
    assert fleet.findings("columns_ignored") != notes
    fleet.settings("").build()
    assert (records(), reasons(fleet)) == (before, ["age is '{age}', which is not a number"])
    assert fleet.findings("columns_ignored") == notes


@pytest.mark.parametrize(("first", "then"), [("", 'language = "en"'), (UKRAINIAN, UKRAINIAN)])
@pytest.mark.slow
def test_the_same_language_reads_nothing_again(fleet, monkeypatch, first, then):
    fleet.settings(first).write("a.csv", FAULTY).build()
    monkeypatch.delattr("fleetlife.data.reading.loading.read_file")
    assert fleet.settings(then).build().rows("SELECT status, rows_loaded FROM files") == [("loaded", 2)]


def test_every_reason_that_a_script_asks_for_has_its_words():
    scripts = "".join(path.read_text("utf-8") for path in (ROOT / "data" / "lives" / "sql").glob("*.sql"))
    unplaced = scripts.partition("TEMP TABLE unplaced")[2].partition(";")[0]
    asked = {*re.findall(r"worded\('(\w+)'\)", scripts), *re.findall(r"THEN '(\w+)'", unplaced)}
    assert asked | {f"{event}_without_install" for event in ("removal", "check", "overhaul")} == set(REASONS)
