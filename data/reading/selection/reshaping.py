"""A sheet to the table `file`, and the result of the `select` back to a sheet."""

import datetime
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import Cell, as_text
from fleetlife.data.reading.column import Column
from fleetlife.data.reading.formats.parquet import parquet_columns
from fleetlife.data.reading.sheet import CHUNK, Rows, Sheet
from fleetlife.data.reading.tables.grid import Grid, plain_grid_of
from fleetlife.data.settings.reading import Reading
from fleetlife.data.warehouse.scratch import scratch_folder
from fleetlife.models.numerics.arrays import Ints

from .running import SelectError, run_select

#: Ends the name of a sheet whose lines are those of the select's result, and not of the file.
RENUMBERED = "(select)"


class Selected(NamedTuple):
    sheet: Sheet
    #: Titles, totals, and the rows that the select has left out.
    skipped: int


def selected(sheet: Sheet, query: str, reading: Reading) -> Selected:
    """Where a row is not one line of the file, all rows are numbered anew, and the sheet's name says so."""
    whole = plain_grid_of(sheet)
    # A row with more cells than the header goes past the select, so that it is rejected like any such row.
    overflow = whole.columns[-1]
    overflows = overflow.where([bool(sheet.delimiter) and value != "" for value in overflow.values])
    grid = whole.without(overflows, counted=np.zeros_like(overflows))
    names = _distinct_names(grid.header.cells)
    cells = pd.DataFrame({name: _texts(column) for name, column in zip(names, grid.columns, strict=False)})
    with scratch_folder() as folder:
        try:
            result = run_select(query, cells, reading.timezone or "UTC", folder)
        except SelectError as error:
            raise UnreadableError(_located(str(error), grid)) from None
        (*headers, _), (*columns, origins) = parquet_columns(result)
    typed = _TypedCells(names, grid)
    columns = [typed.restored(header, column) for header, column in zip(headers, columns, strict=True)]

    rows = origins.spread([int(str(value)) if value != "" else -1 for value in origins.values], np.int64)
    keeps_lines = bool(np.all(rows >= 0) and np.all(rows < len(cells))) and len(np.unique(rows)) == len(rows)
    lines = grid.lines[rows] if keeps_lines else np.arange(2, len(rows) + 2)
    stray_lines = whole.lines[overflows] if keeps_lines else len(rows) + 2 + np.arange(overflows.sum())
    strays = [[*[""] * len(headers), *whole.cells(row)] for row in np.flatnonzero(overflows).tolist()]
    chunks = chain(_chunks(headers, columns, lines), [Rows(stray_lines, strays)])
    reshaped = sheet._replace(chunks=chunks, shortcut=None)
    if not keeps_lines:
        reshaped = reshaped._replace(name=f"{sheet.name or ''} {RENUMBERED}".strip(), hidden_lines=frozenset())
    return Selected(reshaped, grid.skipped + max(len(cells) - len(rows), 0))


def _distinct_names(headers: list[str]) -> list[str]:
    """DuckDB knows no letter case in names, and keeps `rowid` for itself."""
    names: list[str] = []
    for number, header in enumerate(headers, 1):
        name = header or f"column{number}"
        while name.lower() in ("rowid", *map(str.lower, names)):
            name = f"{name}_{number}"
        names.append(name)
    return names


def _text(cell: Cell) -> str | None:
    """An empty cell is NULL, and a duration is in hours."""
    return as_text(cell / datetime.timedelta(hours=1) if isinstance(cell, datetime.timedelta) else cell) or None


def _texts(column: Column) -> pd.Series:
    return pd.Series(column.spread(list(map(_text, column.values)), np.object_), dtype=object)


class _TypedCells:
    """A workbook's number that passes through the select must stay a number: as text, 1.234 could be read as 1234."""

    def __init__(self, names: list[str], grid: Grid) -> None:
        self.by_column = {
            name: {_text(cell): cell for cell in column.values if isinstance(cell, float | datetime.timedelta)}
            for name, column in zip(names, grid.columns, strict=False)
        }
        #: For a column that the select has renamed.
        self.anywhere = {text: cell for cells in self.by_column.values() for text, cell in cells.items()}

    def restored(self, name: str, column: Column) -> Column:
        typed = self.by_column.get(name) or self.anywhere
        return column._replace(
            values=[typed.get(cell, cell) if isinstance(cell, str) else cell for cell in column.values]
        )


def _chunks(headers: list[str], columns: list[Column], lines: Ints) -> Iterator[Rows]:
    """The header is given the line 1, and opens the first chunk."""
    values = [np.fromiter(column.values, object, len(column.values)) for column in columns]
    for start in range(0, max(len(lines), 1), CHUNK):
        some = slice(start, start + CHUNK)
        rows = list(zip(*(cells[each.codes[some]] for cells, each in zip(values, columns, strict=True)), strict=True))
        yield Rows(lines[some], rows) if start else Rows(np.r_[1, lines[some]], [headers, *rows])


def _located(message: str, grid: Grid) -> str:
    """A cell that cannot be converted is quoted in the message, which is how its line is found."""
    cause = " ".join(message.partition("\nLINE ")[0].split())[:300].rstrip(".")
    quoted = re.match(r"(?:Conversion|Invalid Input) Error: [^'\"]*(['\"])(.+?)\1", cause)
    for column in grid.columns if quoted else ():
        if quoted and (is_quoted := column.where([_text(cell) == quoted[2] for cell in column.values])).any():
            return say("line {line}: its select failed ({cause})", line=grid.lines[is_quoted.argmax()], cause=cause)
    return say("its select failed ({cause})", cause=cause)
