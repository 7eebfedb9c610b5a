"""The marks of an ods file."""

import re
import zipfile
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from fleetlife.data.reading.cell import NOT_COMPUTED

from .marks import Marks, Place

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    sheets, marks, row = {}, Marks(), 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name")], marks, row = marks, Marks(), 0
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row := row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                _note_rows(marks, rows, element)
                element.clear()
    return sheets


def _note_rows(marks: Marks, rows: range, element: Element) -> None:
    column = 0
    for cell in element:
        columns = range(column, column := column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if rows and columns and (len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula")):
            marks.reach(rows[-1], columns[-1])
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                marks.hidden_rows.update(rows)
            _note_cell(marks, [(row, column) for row in rows for column in columns], cell)


def _note_cell(marks: Marks, places: list[Place], cell: Element) -> None:
    kind, shown = cell.get(f"{_OFFICE}value-type"), "".join(cell.itertext()).strip()
    if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
        marks.merged += [(place, place[0] + height - 1) for place in places]
    if cell.get(f"{_CALC}value-type") == "error":
        marks.texts |= dict.fromkeys(places, shown or "#VALUE!")
    elif kind is None and cell.get(f"{_TABLE}formula") and not len(cell):
        marks.texts |= dict.fromkeys(places, NOT_COMPUTED)
    elif kind == "percentage":
        marks.percentages += places
    elif kind == "float" and re.fullmatch(r"0\d+", shown):
        marks.padded |= dict.fromkeys(places, len(shown))
