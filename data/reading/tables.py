"""The five kinds of table: from a file to typed rows, and to rejected rows with their reasons."""

import json
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.data.errors import UnreadableError
from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.records import ColumnsIgnored, SheetIgnored, SheetsPooled
from fleetlife.data.settings.parts import WORD_SETTINGS, Part
from fleetlife.data.settings.reading import Reading
from fleetlife.models.impossible_lives import LARGEST, impossible_lives
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .cell import Cell, as_text
from .formats import read_grids
from .grid import Column, Grid
from .typed_columns import TypedColumns
from .vocabulary import TOTALS

_TOTAL_WORDS = "|".join(TOTALS)
#: "Total", "Итого:" or "Разом по борту 12", but not "Total pressure probe".
_TOTAL = re.compile(rf"(?:{_TOTAL_WORDS})(?:\s*[:(].*|\s+(?:по|за|for)\s.*|\W*)", re.IGNORECASE)
_PERCENT = {
    "gamma_percent": 1.0,
    "confidence": 0.01,
    "detection": 0.01,
    "false_alarm": 0.01,
    "max_extension": 0.01,
}
#: Usage is summed exactly, in whole microseconds, which holds up to here.
_LARGEST_USAGE = 1e9


class Table(NamedTuple):
    sheet: str | None
    kind: str
    rows: pd.DataFrame
    rejected: pd.DataFrame
    rows_skipped: int
    stated_unit: str | None


class Contents(NamedTuple):
    tables: list[Table]
    notes: list[Finding]


def read_file(path: Path, name: str, reading: Reading) -> Contents:
    """Read the bytes at `path` as the user's file `name`. Raises `UnreadableError` for the whole file."""
    grids, other_sheets = read_grids(path, reading)
    notes: list[Finding] = [SheetIgnored(None, name, sheet) for sheet in other_sheets]
    tables, stem = [], PurePosixPath(name).stem
    for grid in grids:
        try:
            tables.append(_table(grid, stem, reading))
        except UnreadableError as error:
            raise UnreadableError(f"sheet {grid.sheet!r}, {error}" if grid.sheet else str(error)) from None
        used = grid.header.columns.values()
        if unused := [cell for position, cell in enumerate(grid.header.cells) if cell and position not in used]:
            where = f"{name}, sheet {grid.sheet!r}" if grid.sheet else name
            notes.append(ColumnsIgnored(None, where, grid.header.kind, unused))
    if sum("part_type" not in grid.header.columns for grid in grids if grid.header.kind == "lifetimes") > 1:
        notes.append(SheetsPooled(None, name, stem))
    return Contents(tables, notes)


def _table(grid: Grid, stem: str, reading: Reading) -> Table:
    is_blank, is_decoration = _not_data(grid)
    grid = grid.take(np.flatnonzero(~is_blank & ~is_decoration))
    cells = TypedColumns(grid, reading)
    if grid.delimiter:
        beyond = grid.columns[-1]
        hint = "; does a number have an unquoted decimal comma?" if grid.delimiter == "," else ""
        cells.reject(beyond.where([value != "" for value in beyond.values]), f"more cells than the header has{hint}")
    columns = _READERS[grid.header.kind](cells)
    if grid.header.kind == "lifetimes" and "part_type" not in cells:
        columns["part_type"] = np.full(len(grid.lines), stem, dtype=object)
    rows = pd.DataFrame({"line": grid.lines, **columns}, copy=False)

    faulty = sorted(cells.faults)
    rejected = rows.iloc[faulty].filter(["line", "part_type", "asset"])
    rejected["reason"] = [cells.faults[row] for row in faulty]
    rejected["content"] = [" | ".join(map(as_text, grid.cells(row))).rstrip(" |") for row in faulty]
    skipped = grid.titles + int(is_decoration.sum())
    return Table(
        grid.sheet,
        grid.header.kind,
        rows.drop(index=faulty) if faulty else rows,
        rejected,
        skipped,
        grid.header.stated_unit,
    )


def _not_data(grid: Grid) -> tuple[Mask, Mask]:
    """Empty rows; and totals, comments and repetitions of the header."""

    def narrowed(rows: Ints, column: Column, test: Callable[[Cell], object]) -> Ints:
        some = column.take(rows) if len(rows) < len(column.codes) else column
        return rows[some.where([bool(test(value)) for value in some.values])]

    def is_total(value: Cell) -> object:
        return isinstance(value, str) and _TOTAL.fullmatch(value)

    def is_same(header: str, value: Cell) -> bool:
        return str(value).casefold() == header.casefold()

    is_blank, is_decoration = np.zeros((2, len(grid.lines)), bool)
    blank = headers = np.arange(len(grid.lines))
    comments = narrowed(blank, grid.columns[0], lambda value: str(value)[:1] == "#")
    for position, column in enumerate(grid.columns):
        is_decoration[narrowed(blank, column, is_total)] = True  # only the first filled cell can say so
        blank = narrowed(blank, column, lambda value: value == "")
        comments = narrowed(comments, column, lambda value: value == "") if position else comments
        if position in grid.header.columns.values():
            headers = narrowed(headers, column, partial(is_same, grid.header.cells[position]))
    is_blank[blank] = is_decoration[comments] = is_decoration[headers] = True
    return is_blank, is_decoration


def _lifetimes(cells: TypedColumns) -> dict[str, ArrayLike]:
    part_type = cells.text("part_type", required="part_type" in cells)
    age, failed = cells.number("age", required=True), cells.failed()
    entry_age, count = np.nan_to_num(cells.number("entry_age")), np.nan_to_num(cells.number("count"), nan=1)
    age_upper = cells.number("age_upper")
    for rows, reason in impossible_lives(age, failed, entry_age, age_upper, count):
        cells.reject(rows, reason)
    return {
        "part_type": part_type,
        **{name: cells.text(name) for name in ("serial", "asset", "failure_mode") if name in cells},
        "entry_age": entry_age,
        "age": age,
        "age_upper": np.where(age_upper > age, age_upper, np.nan),
        "failed": failed,
        "count": count,
        "in_service": cells.answer("in_service", blank=True) & ~failed,
    }


def _events(cells: TypedColumns) -> dict[str, ArrayLike]:
    return {
        "date": cells.date("date"),
        **{name: cells.text(name, required=True) for name in ("asset", "part_type")},
        "event": cells.event(),
        **{name: cells.text(name) for name in ("position", "serial", "failure_mode") if name in cells},
        "age": _amount(cells, "age", LARGEST),
    }


def _usage(cells: TypedColumns) -> dict[str, ArrayLike]:
    columns = {"date": cells.date("date"), "asset": cells.text("asset", required=True)}
    hours, meter = _amount(cells, "hours", _LARGEST_USAGE), _amount(cells, "meter", _LARGEST_USAGE)
    cells.reject(np.isnan(hours) & np.isnan(meter), "neither hours nor meter is given")
    return {**columns, "hours": np.where(np.isnan(meter), hours, np.nan), "meter": meter}


def _wear(cells: TypedColumns) -> dict[str, ArrayLike]:
    return {
        **{name: cells.text(name, required=True) for name in ("part_type", "serial")},
        "age": _amount(cells, "age", LARGEST, required=True),
        "value": cells.number("value", required=True),
    }


def _parts(cells: TypedColumns) -> dict[str, ArrayLike]:
    """Types only. Whether the settings make sense depends on the defaults, so each run judges that."""
    part_type = cells.text("part_type", required=True)
    given = {
        name: cells.text(name) if name in WORD_SETTINGS else cells.number(name, percent=_PERCENT.get(name))
        for name in Part.model_fields
        if name in cells
    }
    filled = (
        {name: value for name, value in row.items() if pd.notna(value)}
        for row in pd.DataFrame(given).to_dict("records")
    )
    return {"part_type": part_type, "settings": [json.dumps(row, ensure_ascii=False) for row in filled]}


def _amount(cells: TypedColumns, name: str, largest: float, *, required: bool = False) -> Floats:
    values = cells.number(name, required=required)
    cells.reject(values < 0, f"{name} is negative")
    cells.reject(values >= largest, f"{name} is too large")
    return values


_READERS: dict[str, Callable[[TypedColumns], dict[str, ArrayLike]]] = {
    "lifetimes": _lifetimes,
    "events": _events,
    "usage": _usage,
    "wear": _wear,
    "parts": _parts,
}
