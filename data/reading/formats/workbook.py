"""xlsx, xls and ods. calamine reads their values, and each format's marks add what it leaves out."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.sheet import Sheet, in_chunks

from .marks import Marks
from .ods_marks import ods_marks
from .xls_marks import xls_marks
from .xlsx_marks import xlsx_marks

MAX_UNPACKED = 2**29


def workbook_sheets(path: Path) -> Iterator[Sheet]:
    marks = _marks_of(path)
    with path.open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
        for described in workbook.sheets_metadata:
            if described.typ == SheetTypeEnum.WorkSheet:
                rows: list[list[Cell]] = workbook.get_sheet_by_name(described.name).to_python(skip_empty_area=False)
                is_hidden = described.visible != SheetVisibleEnum.Visible
                yield marked_sheet(described.name, rows, marks.get(described.name, Marks()), is_hidden)


def marked_sheet(name: str | None, rows: list[list[Cell]], marks: Marks, is_hidden: bool = False) -> Sheet:
    hidden_lines = frozenset(row + 1 for row in marks.hidden_rows)
    return Sheet(name, in_chunks(marks.apply(rows)), is_hidden=is_hidden, hidden_lines=hidden_lines)


def _marks_of(path: Path) -> dict[str, Marks]:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return xls_marks(path)
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise UnreadableError(say("it unpacks to more than the limit of {limit} MiB", limit=MAX_UNPACKED // 2**20))
        return ods_marks(archive) if "content.xml" in archive.namelist() else xlsx_marks(archive)
