import codecs
import csv
import datetime
import re
import zipfile
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from fleetlife.flows.export import workbook
from support import cli, slow_after_first

NAMES = ["=1+1", "@SUM(A1)", "<r><t>насос</t></r>", "http://насос", "0017", 'клапан; "А"', "{=A1}", "a\x07b"]


def sheets_of(path):
    return {sheet.title: sheet for sheet in openpyxl.load_workbook(path)}


def frame(sheet):
    header, *rows = sheet.values
    return pd.DataFrame(rows, columns=header)


def export(fleet, target, *options, status=0):
    result = cli("export", fleet.root, target, *options)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture(scope="module")
def demo_book(demo_fleet, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "fleet.xlsx"
    export(demo_fleet, path)
    return sheets_of(path)


@pytest.fixture(scope="module")
def odd_fleet(empty_fleet, tmp_path_factory):
    fleet = empty_fleet.copy(tmp_path_factory.mktemp("odd") / "fleet").settings('language = "en"')
    fleet.write("lives.csv", pd.DataFrame({"part_type": NAMES, "age": 10.5, "failed": 0})).run()
    return fleet


@pytest.mark.slow
def test_what_needs_action_comes_first(demo_fleet, demo_book):
    findings = frame(next(iter(demo_book.values())))
    assert list(findings["severity"].drop_duplicates()) == ["action", "warning", "note"]
    assert findings["severity"].map({"action": 0, "warning": 1, "note": 2}).is_monotonic_increasing
    assert sorted(findings["message"]) == sorted(demo_fleet.table("FROM findings")["message"])


@pytest.mark.slow
def test_every_sheet_is_whole_and_can_be_filtered(demo_fleet, demo_book):
    for name, sheet in demo_book.items():
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
        assert name == "columns" or sheet.max_row - 1 == demo_fleet.value(f"SELECT count(*) FROM {name}")


@pytest.mark.slow
def test_cells_are_typed_and_have_their_units(demo_fleet, demo_book):
    laws = frame(demo_book["laws_in_use"]).set_index("part_type")
    stored = demo_fleet.table("SELECT part_type, unit, mean_life FROM laws_in_use JOIN parts USING (part_type)")
    for part_type, unit, mean_life in stored.itertuples(index=False):
        assert list(laws.loc[part_type, ["unit", "mean_life"]]) == [unit, pytest.approx(mean_life, rel=1e-14)]
    assert frame(demo_book["optimal_intervals"])["check_renews"].dtype == bool
    assert all(isinstance(start, datetime.datetime) for start in frame(demo_book["forecasts"])["period_start"])


@pytest.mark.slow
def test_every_column_has_its_meaning(demo_book):
    meanings = frame(demo_book["columns"]).set_index(["table", "column"])["meaning"].to_dict()
    for name in demo_book.keys() - {"columns"}:
        assert all(cell.comment.text == meanings[name, cell.value] for cell in demo_book[name][1])


def test_text_stays_text_in_a_workbook(odd_fleet, tmp_path):
    export(odd_fleet, tmp_path / "out")
    assert sorted(pd.read_excel(tmp_path / "out.xlsx", "parts", dtype=str, engine="calamine")["part_type"]) == sorted(
        odd_fleet.table("FROM parts")["part_type"]
    )
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        markup = b"".join(book.read(name) for name in book.namelist() if "worksheets/sheet" in name)
    assert b"=1+1" in markup
    assert not re.search(b"<f[ >]", markup)
    assert b"<hyperlink" not in markup


@pytest.mark.slow
def test_a_long_table_goes_on_in_further_sheets(odd_fleet, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 7)
    assert "parts has 8 rows, more than a sheet holds" in export(odd_fleet, tmp_path / "out.xlsx")
    book = sheets_of(tmp_path / "out.xlsx")
    assert [len(frame(book[name])) for name in ("parts", "parts (2)")] == [7, 1]
    assert "parts.csv has 8 rows, and Excel would open only" in export(odd_fleet, tmp_path, "--format", "csv")


def test_a_long_text_is_not_cut_silently(odd_fleet, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_CHARACTERS", 60)
    assert "Row 2 of findings has more text than a cell holds" in export(odd_fleet, tmp_path / "out.xlsx")


@pytest.mark.parametrize(("language", "separator", "age"), [("en", ",", "10.5"), ("uk", ";", "10,5")])
def test_csv_opens_in_the_excel_of_its_language(odd_fleet, tmp_path, language, separator, age):
    fleet = odd_fleet.copy(tmp_path / "fleet")
    if language != "en":
        fleet.settings(f'language = "{language}"').build()
    fleet.settings("what is edited after the run does not count")
    export(fleet, tmp_path / "out", "--format", "csv")
    content = (tmp_path / "out" / "lifetimes.csv").read_bytes()
    assert content.startswith(codecs.BOM_UTF8)
    rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines(), delimiter=separator))
    assert {row["age"] for row in rows} == {age}
    assert {"'=1+1", "'@SUM(A1)", 'клапан; "А"'} < {row["part_type"] for row in rows}


def test_parquet_holds_the_tables_as_they_are(demo_fleet, tmp_path):
    for _ in range(2):
        export(demo_fleet, tmp_path, "--format", "parquet")
    for name in ("unit_outlook", "lifetimes", "forecasts"):
        assert duckdb.read_parquet(str(tmp_path / f"{name}.parquet")).fetchall() == demo_fleet.rows(f"FROM {name}")


def test_nothing_of_the_users_is_overwritten(odd_fleet, tmp_path):
    (tmp_path / "parts.csv").write_text("mine")
    assert "would be lost" in export(odd_fleet, tmp_path, "--format", "csv", status=1)
    assert "no name for a workbook" in export(odd_fleet, tmp_path / "parts.csv", status=1)
    assert "is a file" in export(odd_fleet, tmp_path / "parts.csv", "--format", "csv", status=1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_results_never_become_records(odd_fleet):
    assert "where results do not belong" in export(odd_fleet, odd_fleet.workspace.records / "out.xlsx", status=1)


def test_a_workbook_that_excel_holds_is_left_as_it_was(odd_fleet, tmp_path, monkeypatch):
    def refuse(source, target):
        raise PermissionError(13, "Access is denied", str(source), None, str(target))

    export(odd_fleet, tmp_path / "out.xlsx")
    earlier = (tmp_path / "out.xlsx").read_bytes()
    monkeypatch.setattr("pathlib.Path.replace", refuse)
    assert "out.xlsx could not be written (Access is denied)" in export(odd_fleet, tmp_path / "out.xlsx", status=1)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [earlier]


@pytest.mark.slow
def test_only_an_untouched_export_is_replaced(odd_fleet, tmp_path):
    fleet, target = odd_fleet.copy(tmp_path / "fleet"), tmp_path / "out.xlsx"

    def is_kept(why):
        before = target.read_bytes()
        return why in export(fleet, target, status=1) and target.read_bytes() == before

    for _ in range(2):
        export(fleet, target)
    target.chmod(0o444)
    assert is_kept("is read-only")
    target.chmod(0o644)
    (link := fleet.workspace.records / "source.xlsx").symlink_to(target)
    assert is_kept("links to")
    link.unlink()
    (shared := tmp_path / "share").mkdir()
    (fleet.workspace.records / "share").symlink_to(shared)
    assert "links to" in export(fleet, shared / "new.xlsx", status=1)
    openpyxl.load_workbook(target).save(target)
    assert is_kept("has been edited")
    with xlsxwriter.Workbook(target) as mine:
        mine.add_worksheet("findings")
    assert is_kept("not an earlier export")
    target.write_text("no workbook at all")
    assert is_kept("not an earlier export")


@pytest.mark.parametrize("kind", ["csv", "parquet"])
@pytest.mark.parametrize("name", slow_after_first(["parts", "columns"]))
def test_a_file_of_the_users_in_the_folder_of_an_export_is_kept(odd_fleet, tmp_path, kind, name):
    export(odd_fleet, tmp_path, "--format", kind)
    mine = tmp_path / f"{name}.{kind}"
    duckdb.sql(f"COPY (SELECT 'pump' AS part_type, 900 AS designated_resource) TO '{mine}'")
    before = mine.read_bytes()
    assert "would be lost" in export(odd_fleet, tmp_path, "--format", kind, status=1)
    assert mine.read_bytes() == before


def test_an_export_is_not_written_in_a_private_folder(odd_fleet, tmp_path, monkeypatch):
    """On Windows, a file keeps the permissions of the folder in which it was made."""
    modes, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda old, new: modes.append(old.parent.stat().st_mode) or replace(old, new))
    (plain := tmp_path / "plain").mkdir()
    export(odd_fleet, tmp_path / "out.xlsx")
    assert modes == [plain.stat().st_mode]


def test_before_the_first_run(fleet, tmp_path):
    assert "nothing is published yet" in export(fleet, tmp_path / "out.xlsx", status=1)


def test_an_exported_csv_that_has_been_edited_is_kept(odd_fleet, tmp_path):
    export(odd_fleet, tmp_path, "--format", "csv")
    with (tmp_path / "findings.csv").open("a") as edited:
        edited.write("my remark")
    assert "has been changed since" in export(odd_fleet, tmp_path, "--format", "csv", status=1)
    assert (tmp_path / "findings.csv").read_bytes().endswith(b"my remark")


@pytest.mark.slow
def test_the_work_plan_prints_with_a_page_for_each_asset(demo_fleet, demo_book):
    sheet = demo_book["work_plan"]
    tasks = frame(sheet)
    assert len(tasks) == demo_fleet.value("SELECT count(*) FROM work_plan") > 0
    assert tasks.groupby("asset")["due_date"].is_monotonic_increasing.all()
    assert [each.id for each in sheet.row_breaks.brk] == [row + 1 for row in tasks.drop_duplicates("asset").index[1:]]
    assert sheet.page_setup.orientation == demo_book["spares_plan"].page_setup.orientation == "landscape"
