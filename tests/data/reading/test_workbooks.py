"""Workbooks as other programs write them: tests/cases/workbooks, and others of their kinds."""

import json

import openpyxl
import pandas as pd
import pytest
import xlwt

from fleetlife.data.errors import UnreadableError
from fleetlife.data.reading.tables.read import read_file
from fleetlife.data.settings.file import parse_settings
from shared_fleets import USUAL
from support import ROOT

CASES = ROOT / "tests" / "cases" / "workbooks"


def read(path, settings=""):
    return read_file(CASES / path, "book", parse_settings(settings).reading_of("book"))


def column(contents, name):
    assert not any(len(table.rejected) for table in contents.tables)
    return [value for table in contents.tables for value in table.rows[name]]


def test_a_formula_with_no_value_is_never_empty():
    with pytest.raises(UnreadableError, match=r"line \d+: .* Open the file in a spreadsheet program, and save it"):
        read("formulas_not_computed.xlsx")


def test_a_merged_value_holds_for_every_row():
    assert column(read("merged_entry_age.xlsx"), "entry_age") == [400, 400, 400]
    assert [json.loads(each) for each in column(read("merged_resource.xlsx"), "settings")] == [
        {"designated_resource": 2000, "check_time": 2},
        {"designated_resource": 2000},
    ]


@USUAL.given({"partly hidden.xlsx": CASES / "hidden_row_and_sheet.xlsx"})
def test_hidden_rows_and_sheets_are_read_and_named(built):
    rows, sheet = sorted(built.findings_naming("hidden_records", "partly hidden.xlsx"))
    assert "1 hidden row was read like any other, at line 3" in rows
    assert "the hidden sheet 'old' was read" in sheet
    its_parts = "SELECT part_type FROM lifetimes WHERE path = 'partly hidden.xlsx'"
    assert built.value(f"SELECT failures FROM parts WHERE part_type IN ({its_parts})") == 5


@pytest.mark.parametrize("name", ["capital_sheet_member.xlsx", "capital_shared_strings.xlsx"])
def test_odd_member_names(name):
    assert column(read(name), "part_type") == ["v", "w"]


@pytest.mark.parametrize(
    "name", ["strict_ooxml.xlsx", "empty_fill_style.xlsx", "html_table.xls", "spreadsheet_2003.xls"]
)
def test_other_writers(name):
    assert column(read(name), "part_type") == ["v"]


def test_long_durations():
    assert column(read("long_durations.ods"), "age") == [4.5, 1234.5, 26.5, 24]


def test_percent_cells():
    [settings] = column(read("percent_cells.xlsx"), "settings")
    assert json.loads(settings) == {"gamma_percent": 90, "confidence": 0.9, "max_extension": 0.25}


MERGED = [["part_type", "age", "failed", "entry_age"], ["v", 900, 1, 400], [None, 950, 0, None], ["w", 70, 1, None]]


def merged_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("one")
    for line, row in enumerate(MERGED):
        for place, cell in enumerate(row):
            if cell is not None:
                sheet.write_merge(line, line + (cell in ("v", 400)), place, place, cell)
    sheet.row(3).hidden = True
    book.save(path)


def merged_ods(path):
    from odf import opendocument, table, text

    sheet = table.Table(name="one")
    for line, row in enumerate(MERGED):
        cells = table.TableRow(visibility="collapse" if line == 3 else "visible")
        for cell in row:
            if cell is None:
                cells.addElement(table.CoveredTableCell() if line == 2 else table.TableCell())
            else:
                cells.addElement(table.TableCell(valuetype="string", numberrowsspanned=1 + (cell in ("v", 400))))
                cells.lastChild.addElement(text.P(text=str(cell)))
        sheet.addElement(cells)
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def merged_html(path):
    path.write_text(
        "<html><table><tr><th>part_type<th>age<th>failed<th>entry_age<tr><td rowspan=2>v<td>900<td>1<td rowspan=2>400"
        '<tr><td>950<td>0<tr style="display:none"><td>w<td>70<td>1<td>&nbsp;</table>'
    )


def merged_xml(path):
    def row(*cells, attributes=""):
        cells = (f'<Cell {extra}><Data ss:Type="String">{value}</Data></Cell>' for value, extra in cells)
        return f"<Row {attributes}>{''.join(cells)}</Row>"

    down, space = 'ss:MergeDown="1"', "urn:schemas-microsoft-com:office:spreadsheet"
    rows = [
        row(*((name, "") for name in MERGED[0])),
        row(("v", down), (900, ""), (1, ""), (400, down)),
        row((950, 'ss:Index="2"'), (0, "")),
        row(("w", ""), (70, ""), (1, ""), attributes='ss:Hidden="1"'),
    ]
    path.write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="one"><Table>{"".join(rows)}</Table></Worksheet></Workbook>'
    )


@pytest.mark.parametrize("save", [merged_xls, merged_ods, merged_html, merged_xml])
def test_merged_cells_and_hidden_rows_in_every_format(tmp_path, save):
    save(tmp_path / "book")
    contents = read(tmp_path / "book")
    assert (column(contents, "part_type"), column(contents, "entry_age")) == (["v", "v", "w"], [400, 400, 0])
    assert [note.first_lines for note in contents.notes] == [["4"]]


def test_a_formula_in_a_column_that_is_not_used_does_no_harm(tmp_path):
    book = openpyxl.Workbook()
    for row in (["age", "failed", "Days"], [48, 1, "=A2/24"]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert column(read(tmp_path / "book.xlsx"), "age") == [48]


def test_each_sheet_has_its_own_settings(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, age in (("Off", 10), ("On", 20), ("Old", 30)):
            pd.DataFrame({"Ran": [age], "Flown": [age + 1]}).to_excel(book, sheet_name=name, index=False)
    settings = """[reading.files.book.sheets]
        Off = { columns = { Ran = "age" }, set = { failed = true } }
        On = { columns = { Flown = "age" }, set = { failed = false } }
        Old = { skip = true }"""
    contents = read(tmp_path / "book.xlsx", settings)
    assert (column(contents, "age"), column(contents, "failed")) == ([10, 21], [True, False])
