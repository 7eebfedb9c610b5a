"""The marks of an ods file."""

import datetime
import re
import zipfile
from bisect import bisect_right
from contextlib import suppress
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse, parse

from fleetlife.data.reading.cell import DAY_ZERO, NOT_COMPUTED

from .date_system import DateSystem
from .marks import Marks, Place
from .number_format import Shows, section_for
from .ods_styles import Styles
from .ods_text import is_plain, shown_text

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?")


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    styles = Styles()
    if "styles.xml" in archive.namelist():
        with archive.open("styles.xml") as member:
            for section in parse(member).iterfind(f"{_OFFICE}styles"):
                styles.add(section)
    sheets = {}
    sheet = _Sheet(styles, DateSystem(DAY_ZERO))
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                sheet.note_rows(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                sheet.note_columns(element)
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name")] = sheet.marks
                sheet = _Sheet(styles, sheet.marks.date_system)
            elif element.tag == f"{_OFFICE}automatic-styles":
                styles.add(element)
            elif element.tag == f"{_TABLE}null-date" and (day_zero := element.get(f"{_TABLE}date-value")):
                sheet.marks.date_system = DateSystem(datetime.datetime.fromisoformat(day_zero[:10]))
    return sheets


class _Sheet:
    """The marks of one sheet so far. One element may stand for many equal columns, rows or cells."""

    def __init__(self, styles: Styles, date_system: DateSystem) -> None:
        self.marks = Marks(date_system)
        self._styles = styles
        self._next_row = 0
        #: Where each run of equal columns starts, and the style of its cells. The last run has no end and no style.
        self._column_starts = [0]
        self._column_styles: list[str | None] = [None]

    def note_columns(self, element: Element) -> None:
        self._column_starts.append(self._column_starts[-1] + int(element.get(f"{_TABLE}number-columns-repeated", 1)))
        self._column_styles.insert(-1, element.get(f"{_TABLE}default-cell-style-name"))

    def note_rows(self, element: Element) -> None:
        rows = range(self._next_row, self._next_row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
        self._next_row = rows.stop
        row_style = element.get(f"{_TABLE}default-cell-style-name")
        columns = range(0)
        for cell in element:
            columns = range(columns.stop, columns.stop + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            is_filled = len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula")
            if not (rows and columns and is_filled):
                continue
            self.marks.reach(rows[-1], columns[-1])
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                self.marks.hidden_rows.update(rows)
            for column in columns:
                style = cell.get(f"{_TABLE}style-name") or row_style or self._style_of_column(column)
                self._note_cell([(row, column) for row in rows], cell, style)

    def _style_of_column(self, column: int) -> str | None:
        return self._column_styles[bisect_right(self._column_starts, column) - 1]

    def _note_cell(self, places: list[Place], cell: Element, style: str | None) -> None:
        marks = self.marks
        kind = cell.get(f"{_OFFICE}value-type")
        shown = "".join(cell.itertext()).strip() if is_plain(cell) else shown_text(cell, style, self._styles)
        if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            marks.merged += [(place, place[0] + height - 1) for place in places]
        if cell.get(f"{_CALC}value-type") == "error":
            marks.texts |= dict.fromkeys(places, shown or "#VALUE!")
        elif kind is None and cell.get(f"{_TABLE}formula") and cell.find("{*}p") is None:
            marks.texts |= dict.fromkeys(places, NOT_COMPUTED)
        elif kind == "string" and not is_plain(cell) and cell.get(f"{_OFFICE}string-value") is None:
            marks.texts |= dict.fromkeys(places, shown)
        elif kind == "percentage":
            marks.percentages += places
        elif kind == "float":
            self._note_number(places, float(cell.get(f"{_OFFICE}value", "nan")), shown, style)
        elif kind in ("time", "date"):
            self._note_time(places, cell, style)

    def _note_time(self, places: list[Place], cell: Element, style: str | None) -> None:
        """The type follows the format, so a date that is shown as h:mm is stored as the hours since day zero."""
        days = _days(cell, self.marks.date_system)
        if days is None:
            return
        shows = section_for(self._styles.format_code(style), days).shows
        if shows not in (Shows.CLOCK, Shows.ELAPSED):
            if cell.get(f"{_OFFICE}value-type") == "date":
                return
            shows = Shows.CLOCK
        for place in places:
            self.marks.note_time(place, days, shows)

    def _note_number(self, places: list[Place], number: float, shown: str, style: str | None) -> None:
        """Some programs write the leading zeros into the text, and some only into the style."""
        for place in places:
            self.marks.note_number(place, number, self._styles.format_code(style))
            if re.fullmatch(r"0\d+", shown):
                self.marks.note_digits(place, number, len(shown))


def _days(cell: Element, date_system: DateSystem) -> float | None:
    """The number behind a time or a date, or None if it is written in some other way."""
    day = datetime.timedelta(days=1)
    if duration := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        days, hours, minutes, seconds = map(float, duration.groups("0")[1:])
        length = days + (hours * 3600 + minutes * 60 + seconds) / day.total_seconds()
        return -length if duration[1] else length
    with suppress(ValueError):
        return date_system.elapsed_until(cell.get(f"{_OFFICE}date-value", "")) / day
    return None
