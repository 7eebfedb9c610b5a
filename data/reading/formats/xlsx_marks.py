"""The marks of an xlsx file, strict or transitional, whatever the case of its members' names."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse, parse

from fleetlife.data.reading.cell import NOT_COMPUTED

from .date_system import EXCEL_1900, EXCEL_1904, DateSystem
from .marks import Marks, Place
from .number_format import BUILT_IN_CODES
from .rich_text import Look
from .xlsx_text import StoredRun, corrected_text, look_of, shared_rich_texts, stored_runs

_REFERENCE = re.compile(r"\$?([A-Za-z]+)\$?(\d+)")


class _Style(NamedTuple):
    number_format: str = ""
    look: Look = Look.PLAIN


_NO_STYLE = _Style()


class _Book(NamedTuple):
    """What the sheets of a workbook share."""

    styles: dict[int, _Style]
    rich_texts: dict[int, list[StoredRun]]
    awaits_calculation: bool
    date_system: DateSystem


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def opened(name: str) -> IO[bytes]:
        return archive.open(members[posixpath.normpath(posixpath.join("/xl", name)).lower().lstrip("/")])

    def elements(name: str, tag: str) -> Iterator[Element]:
        with opened(name) as member:
            return parse(member).iterfind(f".//{{*}}{tag}")

    targets = {each.get("Id"): each.attrib["Target"] for each in elements("_rels/workbook.xml.rels", "Relationship")}
    styles = {}
    if "xl/styles.xml" in members:
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in elements("styles.xml", "numFmt")}
        looks = dict(enumerate(map(look_of, elements("styles.xml", "fonts/{*}font"))))
        for number, style in enumerate(elements("styles.xml", "cellXfs/{*}xf")):
            format_id = style.get("numFmtId", "0")
            code = codes.get(format_id) or BUILT_IN_CODES.get(int(format_id), "")
            styles[number] = _Style(code, looks.get(int(style.get("fontId", 0)), Look.PLAIN))
    rich_texts = {}
    if "xl/sharedstrings.xml" in members:
        with opened("sharedStrings.xml") as member:
            rich_texts = shared_rich_texts(member)
    awaits_calculation = any(each.get("fullCalcOnLoad") in ("1", "true") for each in elements("workbook.xml", "calcPr"))
    is_1904 = any(each.get("date1904") in ("1", "true") for each in elements("workbook.xml", "workbookPr"))
    book = _Book(styles, rich_texts, awaits_calculation, EXCEL_1904 if is_1904 else EXCEL_1900)
    marks = {}
    for sheet in elements("workbook.xml", "sheet"):
        if link := next((value for name, value in sheet.attrib.items() if name.endswith("}id")), None):
            with opened(targets[link]) as member:
                marks[sheet.attrib["name"]] = _sheet_marks(member, book)
    return marks


def _sheet_marks(member: IO[bytes], book: _Book) -> Marks:
    marks = Marks(book.date_system)
    row = -1
    results: dict[Place, str] = {}
    for _, element in iterparse(member):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            first, _, last = element.attrib["ref"].partition(":")
            marks.merged.append((_place(first), _place(last or first)[0]))
        elif tag == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            if element.get("hidden") in ("1", "true"):
                marks.hidden_rows.add(row)
            for cell in element:
                column = _column(reference.rstrip("0123456789")) if (reference := cell.get("r")) else column + 1
                if len(cell):
                    marks.reach(row, column)
                    _note_cell(marks, (row, column), cell, book, results)
            element.clear()
    # Some programs store 0 for every formula, and ask the spreadsheet to calculate on opening.
    if book.awaits_calculation and set(results.values()) == {"0"}:
        marks.texts |= dict.fromkeys(results, NOT_COMPUTED)
    return marks


def _note_cell(marks: Marks, place: Place, cell: Element, book: _Book, results: dict[Place, str]) -> None:
    kind, is_formula = cell.get("t", "n"), cell[0].tag.rpartition("}")[2] == "f"
    if is_formula or kind == "e":
        value = cell.findtext("{*}v")
        if kind == "e":
            marks.texts[place] = value or "#VALUE!"
        elif not value and (kind != "str" or value is None) and kind != "inlineStr":
            marks.texts[place] = NOT_COMPUTED
        else:
            results[place] = value or ""
    style = book.styles.get(int(cell.get("s", 0)), _NO_STYLE)
    if kind == "n" and style.number_format:
        with suppress(ValueError):  # an empty cell, or text that is typed as a number
            marks.note_number(place, float(cell.findtext("{*}v", "")), style.number_format)
    elif (runs := _runs_of(cell, kind, book)) and (text := corrected_text(runs, style.look)) is not None:
        marks.texts[place] = text


def _runs_of(cell: Element, kind: str, book: _Book) -> list[StoredRun]:
    if kind == "s" and book.rich_texts:
        return book.rich_texts.get(int(cell.findtext("{*}v") or -1), [])
    if kind == "inlineStr" and (string := cell.find("{*}is")) is not None:
        return stored_runs(string)
    return []


def _place(reference: str) -> Place:
    letters, digits = _REFERENCE.findall(reference)[0]
    return int(digits) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(letters.strip("$").upper()))) - 1
