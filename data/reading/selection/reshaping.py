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
from fleetlife.data.reading.cell import Cell, as_text, in_hours
from fleetlife.data.reading.column import Column
from fleetlife.data.reading.formats.parquet import parquet_columns
from fleetlife.data.reading.sheet import CHUNK, Rows, Sheet
from fleetlife.data.reading.tables.grid import Grid, plain_grid_of
from fleetlife.data.warehouse.scratch import scratch_folder
from fleetlife.models.numerics.arrays import Ints

from .running import SelectError, run_select

#: Ends the name of a sheet whose lines are those of the select's result, and not of the file.
RENUMBERED = "(select)"


def selected(sheet: Sheet, query: str, timezone: str | None) -> Sheet:
    """Where a row is not one line of the file, all rows are numbered anew, and the sheet's name says so."""
    whole = plain_grid_of(sheet)
    # A row with more cells than the header goes past the select, so that it is rejected like any such row.
    overflow = whole.columns[-1]
    overflows = overflow.where([bool(sheet.delimiter) and value != "" for value in overflow.values])
    grid = whole.without(overflows, counted=np.zeros_like(overflows))
    result = _result_of(query, grid, timezone)

    used_rows = np.unique(result.origins)
    is_traced = bool(np.all((used_rows >= 0) & (used_rows < len(grid.lines))))
    if is_traced and len(used_rows) == len(result.origins):
        lines = grid.lines[result.origins]
        stray_lines = whole.lines[overflows]
    else:
        lines = np.arange(2, len(result.origins) + 2)
        stray_lines = len(lines) + 2 + np.arange(overflows.sum())
        sheet = sheet._replace(name=f"{sheet.name or ''} {RENUMBERED}".strip(), hidden_lines=frozenset())
    strays = [[*[""] * len(result.headers), *whole.cells(row)] for row in np.flatnonzero(overflows).tolist()]
    chunks = chain(_chunks(result.headers, result.columns, lines), [Rows(stray_lines, strays)])
    dropped = len(grid.lines) - len(used_rows) if is_traced else 0
    return sheet._replace(chunks=chunks, shortcut=None, rows_left_out=grid.skipped + dropped)


class _Result(NamedTuple):
    headers: list[str]
    columns: list[Column]
    #: For each row, the row of the grid that it came from, or -1 where that is not known.
    origins: Ints


def _result_of(query: str, grid: Grid, timezone: str | None) -> _Result:
    stored = dict(zip(_distinct_names(grid.header.cells), grid.columns, strict=False))
    cells = pd.DataFrame({name: _texts(column) for name, column in stored.items()})
    with scratch_folder() as folder:
        try:
            headers, columns = parquet_columns(run_select(query, cells, timezone or "UTC", folder))
        except SelectError as error:
            raise UnreadableError(_located(str(error), grid)) from None
    origins = columns.pop()
    headers.pop()
    typed = _TypedCells(stored)
    return _Result(
        headers,
        [typed.restored(header, column) for header, column in zip(headers, columns, strict=True)],
        origins.spread([int(str(value)) if value != "" else -1 for value in origins.values], np.int64),
    )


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
    return as_text(in_hours(cell) if isinstance(cell, datetime.timedelta) else cell) or None


def _texts(column: Column) -> pd.Series:
    return pd.Series(column.spread(list(map(_text, column.values)), np.object_), dtype=object)


class _TypedCells:
    """A workbook's number that passes through the select must stay a number: as text, 1.234 could be read as 1234."""

    def __init__(self, stored: dict[str, Column]) -> None:
        self.by_column = {
            name: {_text(cell): cell for cell in column.values if isinstance(cell, float | datetime.timedelta)}
            for name, column in stored.items()
        }
        #: For a column that the select has named anew. As a plain number, each is still written as this text.
        self.fractions = {
            text: float(text) for cells in self.by_column.values() for text in cells if text and "." in text
        }

    def restored(self, name: str, column: Column) -> Column:
        typed = self.by_column.get(name, {})
        values = [
            typed.get(cell, self.fractions.get(cell, cell)) if isinstance(cell, str) else cell for cell in column.values
        ]
        return column._replace(values=values)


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
