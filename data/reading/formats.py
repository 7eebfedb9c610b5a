"""From a file of any format, known by its content, to grids of cells."""

import glob
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
from defusedxml.ElementTree import iterparse
from python_calamine import CalamineWorkbook

from fleetlife.data.errors import NoTableError, UnreadableError
from fleetlife.data.settings.reading import Reading
from fleetlife.data.warehouse.database import connect

from .cell import Cell
from .grid import CHUNK, Column, Grid, Rows, Sheet, factorized, grid_of
from .headers import find_header
from .text import text_sheet

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell

SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}
MAX_FILE = 2 * 2**30
MAX_UNPACKED = 2**29
MAX_SHEET_CELLS = 50_000_000
MAX_PARQUET_CELLS = 500_000_000


def refuse_oversized(path: Path) -> None:
    if (size := path.stat().st_size) > MAX_FILE:
        raise UnreadableError(f"its {size / 2**30:.1f} GiB are beyond the limit of {MAX_FILE // 2**30} GiB; split it")


def read_grids(path: Path, reading: Reading) -> tuple[list[Grid], list[str]]:
    """The tables of a file, and the names of the sheets that hold something else."""
    refuse_oversized(path)
    with path.open("rb") as file:
        magic = file.read(4)
    if magic not in (b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return [grid_of(text_sheet(path, reading), reading)], []
    try:
        return ([_parquet_grid(path, reading)], []) if magic == b"PAR1" else _workbook_grids(path, reading)
    except (UnreadableError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each parser fails in its own way, and a panic in Rust is no Exception
        cause = str(error).partition("\n")[0].replace(str(path), "the file") or type(error).__name__
        raise UnreadableError(f"it is damaged, incomplete or locked with a password ({cause})") from error


def _workbook_grids(path: Path, reading: Reading) -> tuple[list[Grid], list[str]]:
    grids, others = [], {}
    for sheet in _sheets(path):
        try:
            grids.append(grid_of(sheet, reading))
        except NoTableError as error:
            if str(error) != "it is empty":
                others[str(sheet.name)] = error
        except UnreadableError as error:
            raise UnreadableError(f"sheet {sheet.name!r}, {error}") from None
    if not grids:
        raise NoTableError(next((f"sheet {name!r}, {error}" for name, error in others.items()), "it is empty"))
    return grids, list(others)


def _sheets(path: Path) -> Iterator[Sheet]:
    with path.open("rb") as file:
        if file.read(2) == b"PK":
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                    raise UnreadableError(f"it unpacks to more than the limit of {MAX_UNPACKED // 2**20} MiB")
                if "content.xml" not in archive.namelist():
                    yield from _excel_sheets(file)
                    return
                _refuse_vast_sheets(archive)
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
        for name in workbook.sheet_names:
            yield Sheet(name, _chunks(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)))


def _excel_sheets(file: BinaryIO) -> Iterator[Sheet]:
    """openpyxl is slower than calamine, but shows error cells and the format that holds leading zeros."""
    import openpyxl  # takes a fifth of a second, which most runs need not pay

    def shown(cell: "ReadOnlyCell") -> Cell | None:
        if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
            return str(cell.value).zfill(len(cell.number_format))
        return cell.value

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that hold no data
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some writers state a range smaller than their data
            yield Sheet(sheet.title, _chunks([shown(cell) for cell in row] for row in sheet.iter_rows()))


def _chunks(rows: Iterable[Sequence[Cell | None]]) -> Iterator[Rows]:
    def counted() -> Iterator[Sequence[Cell | None]]:
        cells = 0
        for row in rows:
            _refuse_cells(cells := cells + max(len(row), 10), MAX_SHEET_CELLS)
            yield row

    remaining, done = counted(), 0
    while chunk := list(islice(remaining, CHUNK)):
        yield Rows(np.arange(done + 1, done + 1 + len(chunk)), chunk)
        done += len(chunk)


def _refuse_cells(cells: int, limit: int) -> None:
    if cells > limit:
        raise UnreadableError(f"it spans more than the limit of {limit:,} cells")


def _refuse_vast_sheets(archive: zipfile.ZipFile) -> None:
    """In an ods file a few bytes can repeat a cell a billion times, and calamine would make them all."""
    table = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
    height = width = 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{table}table":
                height = width = 0
            elif element.tag == f"{table}table-row":
                height += int(element.get(f"{table}number-rows-repeated", 1))
                column = 0
                for cell in element:
                    column += int(cell.get(f"{table}number-columns-repeated", 1))
                    if len(cell) or any(name.endswith("value-type") for name in cell.attrib):
                        width = max(width, column)
                        _refuse_cells(height * width, MAX_SHEET_CELLS)
                element.clear()


def _parquet_grid(path: Path, reading: Reading) -> Grid:
    """Lines count as in a text file, where the header is line 1."""
    with connect() as database:
        table = database.read_parquet(glob.escape(str(path)), hive_partitioning=False)
        _, header = find_header([table.columns], [1], reading)
        _refuse_cells(len(table) * len(table.columns), MAX_PARQUET_CELLS)
        columns = []
        for position, kind in enumerate(table.types, 1):
            if kind.id in ("float", "decimal"):
                expression = f"#{position}::VARCHAR::DOUBLE"  # the number as written, not its binary neighbour
            else:
                expression = f"#{position}" if kind.id in ("double", "interval") else f"#{position}::VARCHAR"
            columns.append(Column.of([factorized(table.project(expression).df().iloc[:, 0])]))
    rows = len(columns[0].codes)
    return Grid(None, header, np.arange(2, rows + 2), [*columns, Column(np.zeros(rows, np.int32), [""])], 0, None)
