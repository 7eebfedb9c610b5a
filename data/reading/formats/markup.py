"""HTML tables and Excel 2003 XML, which web systems save under the name .xls."""

import codecs
import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import parse

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import NOT_COMPUTED, Cell
from fleetlife.data.reading.sheet import Sheet
from fleetlife.data.settings.reading import Reading

from .encoding import encoding_of
from .marks import Marks
from .workbook import MAX_UNPACKED, marked_sheet

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_HTML = re.compile(
    rb"(\s*<\?xml[^>]*>|\s*<!--.*?-->)*\s*<(!doctype html|html|head|meta|body|table|style|div)\b", re.I | re.S
)
_CHARSET = re.compile(rb"charset\s*=\s*[\"']?([-\w]+)", re.IGNORECASE)


def markup_sheets(path: Path, head: bytes, reading: Reading) -> Iterator[Sheet] | None:
    """None if the file, which begins with `head`, is neither."""
    start = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    is_workbook = start.startswith(b"<") and re.search(rb"<(\w+:)?Workbook\b", start) and _SS[1:-1].encode() in start
    if not is_workbook and not _HTML.match(start):
        return None
    if path.stat().st_size > MAX_UNPACKED:
        raise UnreadableError(say("it is beyond the limit of {limit} MiB for a workbook", limit=MAX_UNPACKED // 2**20))
    return _xml_sheets(path) if is_workbook else _html_sheets(path, start, reading)


def _html_sheets(path: Path, start: bytes, reading: Reading) -> Iterator[Sheet]:
    if not reading.encoding and (declared := _CHARSET.search(start)):
        with suppress(LookupError):
            reading = reading.model_copy(update={"encoding": codecs.lookup(declared[1].decode()).name})
    parser = _Tables()
    parser.feed(path.read_text(encoding_of(path, reading, longest_line=MAX_UNPACKED)))
    parser.close()
    for number, table in enumerate(parser.tables, 1):
        yield marked_sheet(f"table {number}" if len(parser.tables) > 1 else None, table.rows, table.marks)


class _Table:
    def __init__(self) -> None:
        self.rows: list[list[Cell]] = []
        self.marks = Marks()
        #: Each column with the last row that a cell above covers.
        self.covered: dict[int, int] = {}
        self.open_cell: int | None = None

    def start_cell(self, height: int, width: int) -> None:
        if not self.rows:
            self.rows.append([])
        row, cells = len(self.rows) - 1, self.rows[-1]
        while self.covered.get(len(cells), -1) >= row:
            cells.append("")
        self.open_cell = len(cells)
        self.marks.reach(row, self.open_cell + width - 1)
        cells += [""] * width
        if height > 1:
            self.marks.merged.append(((row, self.open_cell), row + height - 1))
            self.covered |= dict.fromkeys(range(self.open_cell, len(cells)), row + height - 1)


class _Tables(HTMLParser):
    """Closing tags may be missing, and tables may stand inside tables."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag == "table":
            self.tables.append(_Table())
            self.open.append(self.tables[-1])
        elif self.open and tag == "tr":
            table = self.open[-1]
            if re.search(r"display\s*:\s*none", attributes.get("style", "")):
                table.marks.hidden_rows.add(len(table.rows))
            table.rows.append([])
            table.open_cell = None
        elif self.open and tag in ("td", "th"):
            spans = (attributes.get(name, "").strip() for name in ("rowspan", "colspan"))
            self.open[-1].start_cell(*(min(max(int(span), 1), 65534) if span.isdecimal() else 1 for span in spans))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag == "table":
            self.open.pop()
        elif self.open and tag in ("td", "th", "tr"):
            self.open[-1].open_cell = None

    def handle_data(self, data: str) -> None:
        if self.open and (column := self.open[-1].open_cell) is not None and not self.cdata_elem:
            cells = self.open[-1].rows[-1]
            cells[column] = re.sub(r"[ \t\r\n]+", " ", f"{cells[column]}{data}")


def _xml_sheets(path: Path) -> Iterator[Sheet]:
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
    kind, text = (None, "") if data is None else (data.get(f"{_SS}Type"), "".join(data.itertext()).strip())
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
