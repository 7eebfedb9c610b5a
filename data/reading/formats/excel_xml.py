"""Excel 2003 XML workbooks.

A date is written as in the calendar, whatever the date system. A duration is written as the date that it reaches from
day zero, so <Date1904/> changes durations, and dates that are stored as numbers.
"""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import parse

from fleetlife.data.reading.cell import NOT_COMPUTED, Cell
from fleetlife.data.reading.sheet import Sheet

from .date_system import EXCEL_1900, EXCEL_1904, DateSystem, moment_of
from .marks import Marks
from .number_format import Shows, section_for
from .rich_text import Look, Run, text_of
from .workbook import marked_sheet

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{NAMESPACE}}}"
#: Rich text has the tags of HTML.
_LOOKS = {"sup": Look.RAISED, "sub": Look.LOWERED, "s": Look.STRUCK, "strike": Look.STRUCK, "del": Look.STRUCK}
_NAMED_FORMATS = {
    "Percent": "0%",
    **dict.fromkeys(("Short Time", "Medium Time", "Long Time"), "h:mm"),
    **dict.fromkeys(("General Date", "Short Date", "Medium Date", "Long Date"), "yyyy-mm-dd"),
    **dict.fromkeys(("General Number", "Fixed", "Standard", "Scientific", "Currency", "Euro Currency"), "General"),
    **dict.fromkeys(("Yes/No", "True/False", "On/Off"), "General"),
}
#: The date under which a bare time is written, by some programs even in the 1904 system.
_NO_DATE = "1899-12-31"
_MOST_COLUMNS = 16_384


def xml_sheets(path: Path) -> Iterator[Sheet]:
    book = parse(path).getroot()
    codes = _format_codes(book)
    date_system = _date_system(book)
    for sheet in book.iter(f"{_SS}Worksheet"):
        formats = _Formats.of(sheet, codes)
        rows: list[list[Cell]] = []
        marks = Marks(date_system)
        number = 0
        for element in sheet.iter(f"{_SS}Row"):
            number = int(element.get(f"{_SS}Index", number + 1))
            marks.reach(number - 1, 0)
            rows += [[] for _ in range(number - len(rows))]
            rows[number - 1] = _xml_row(element, number - 1, marks, formats)
            if element.get(f"{_SS}Hidden") == "1":
                marks.hidden_rows.add(number - 1)
            number += int(element.get(f"{_SS}Span", 0))
        is_hidden = "Hidden" in (sheet.findtext("{*}WorksheetOptions/{*}Visible") or "")
        yield marked_sheet(sheet.get(f"{_SS}Name"), rows, marks, is_hidden)


def _date_system(book: Element) -> DateSystem:
    flag = book.find("{*}ExcelWorkbook/{*}Date1904")
    is_1904 = flag is not None and (flag.text or "").strip().lower() not in ("0", "false")
    return EXCEL_1904 if is_1904 else EXCEL_1900


def _format_codes(book: Element) -> dict[str, str]:
    """For each style, its own format code or else its parent's. A parent is defined before its children."""
    codes: dict[str, str] = {}
    for style in book.iter(f"{_SS}Style"):
        described = style.find(f"{_SS}NumberFormat")
        if described is None:
            code = codes.get(style.get(f"{_SS}Parent", "Default"), "")
        else:
            code = described.get(f"{_SS}Format", "")
        codes[style.get(f"{_SS}ID", "")] = _NAMED_FORMATS.get(code, code)
    return codes


class _Formats(NamedTuple):
    """A cell with no style has that of its row, or else of its column, or else of its table."""

    codes: dict[str, str]
    column_styles: dict[int, str]
    table_style: str

    @classmethod
    def of(cls, sheet: Element, codes: dict[str, str]) -> "_Formats":
        column_styles: dict[int, str] = {}
        end = 0
        for column in sheet.iter(f"{_SS}Column"):
            start = int(column.get(f"{_SS}Index", end + 1)) - 1
            end = min(start + 1 + int(column.get(f"{_SS}Span", 0)), _MOST_COLUMNS)
            if style := column.get(f"{_SS}StyleID"):
                column_styles |= dict.fromkeys(range(max(start, 0), end), style)
        table = sheet.find(f"{_SS}Table")
        return cls(codes, column_styles, "Default" if table is None else table.get(f"{_SS}StyleID", "Default"))

    def code_of(self, cell: Element, row: Element, column: int) -> str:
        style = cell.get(f"{_SS}StyleID") or row.get(f"{_SS}StyleID") or self.column_styles.get(column)
        return self.codes.get(style or self.table_style, "")


def _xml_row(element: Element, row: int, marks: Marks, formats: _Formats) -> list[Cell]:
    cells: list[Cell] = []
    for cell in element.iterfind(f"{_SS}Cell"):
        column = int(cell.get(f"{_SS}Index", len(cells) + 1)) - 1
        across = int(cell.get(f"{_SS}MergeAcross", 0))
        marks.reach(row, column + across)
        code = formats.code_of(cell, element, column)
        value = _xml_value(cell, code, marks.date_system)
        if isinstance(value, float):
            marks.note_number((row, column), value, code)
        if down := int(cell.get(f"{_SS}MergeDown", 0)):
            marks.merged.append(((row, column), row + down))
        cells += [*[""] * (column - len(cells)), value, *[""] * across]
    return cells


def _xml_value(cell: Element, code: str, date_system: DateSystem) -> Cell:
    data = cell.find(f"{_SS}Data")
    kind = None if data is None else data.get(f"{_SS}Type")
    text = "" if data is None else text_of(list(_runs(data, Look.PLAIN))).strip()
    if not text and kind != "String":
        return NOT_COMPUTED if cell.get(f"{_SS}Formula") else ""
    try:
        if kind in ("Number", "Boolean"):
            return float(text)
        if kind == "DateTime":
            return _date_or_duration(text, code, EXCEL_1900 if text.startswith(_NO_DATE) else date_system)
    except (ValueError, OverflowError):
        pass  # the type is wrong, and the text may still be understood
    return text


def _date_or_duration(written: str, code: str, date_system: DateSystem) -> Cell:
    """An age that was given a date's format by mistake is written as an early date, and must not pass for days."""
    elapsed = date_system.elapsed_until(written)
    days = elapsed / datetime.timedelta(days=1)
    shows = section_for(code, days).shows
    if shows is Shows.ELAPSED:
        return elapsed
    if shows is Shows.DATE and days >= 1:
        return moment_of(written)
    return date_system.under_clock_format(elapsed)


def _runs(element: Element, look: Look) -> Iterator[Run]:
    if look is not Look.STRUCK:
        look = _LOOKS.get(element.tag.rpartition("}")[2].lower(), look)
    yield Run(element.text or "", look)
    for child in element:
        yield from _runs(child, look)
        yield Run(child.tail or "", look)
