"""Excel 2003 XML workbooks."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import parse

from fleetlife.data.reading.cell import NOT_COMPUTED, Cell
from fleetlife.data.reading.sheet import Sheet

from .marks import Marks
from .rich_text import Look, Run, text_of
from .workbook import marked_sheet

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{NAMESPACE}}}"
#: Rich text has the tags of HTML.
_LOOKS = {"sup": Look.RAISED, "sub": Look.LOWERED, "s": Look.STRUCK, "strike": Look.STRUCK, "del": Look.STRUCK}


def xml_sheets(path: Path) -> Iterator[Sheet]:
    book = parse(path)
    formats = {
        style.get(f"{_SS}ID"): described.get(f"{_SS}Format", "").replace("Percent", "0%")
        for style in book.iter(f"{_SS}Style")
        for described in style.iter(f"{_SS}NumberFormat")
    }
    for sheet in book.iter(f"{_SS}Worksheet"):
        rows: list[list[Cell]] = []
        marks, number = Marks(), 0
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


def _xml_row(element: Element, row: int, marks: Marks, formats: dict[str | None, str]) -> list[Cell]:
    cells: list[Cell] = []
    for cell in element.iterfind(f"{_SS}Cell"):
        column, across = int(cell.get(f"{_SS}Index", len(cells) + 1)) - 1, int(cell.get(f"{_SS}MergeAcross", 0))
        marks.reach(row, column + across)
        marks.note_format((row, column), formats.get(cell.get(f"{_SS}StyleID"), ""))
        if down := int(cell.get(f"{_SS}MergeDown", 0)):
            marks.merged.append(((row, column), row + down))
        cells += [*[""] * (column - len(cells)), _xml_value(cell), *[""] * across]
    return cells


def _xml_value(cell: Element) -> Cell:
    data = cell.find(f"{_SS}Data")
    kind, text = (
        (None, "") if data is None else (data.get(f"{_SS}Type"), text_of(list(_runs(data, Look.PLAIN))).strip())
    )
    if not text and kind != "String":
        return NOT_COMPUTED if cell.get(f"{_SS}Formula") else ""
    try:
        if kind in ("Number", "Boolean"):
            return float(text)
        if kind == "DateTime":
            moment = datetime.datetime.fromisoformat(text)
            # A duration is stored as a date, in a calendar that has a 29 February 1900.
            start = datetime.datetime(1899, 12, 31 if moment < datetime.datetime(1900, 3, 1) else 30)
            return moment - start if moment.year < 1930 else moment
    except ValueError:
        pass  # the type is wrong, and the text may still be understood
    return text


def _runs(element: Element, look: Look) -> Iterator[Run]:
    if look is not Look.STRUCK:
        look = _LOOKS.get(element.tag.rpartition("}")[2].lower(), look)
    yield Run(element.text or "", look)
    for child in element:
        yield from _runs(child, look)
        yield Run(child.tail or "", look)
