"""Parquet files. Lines count as in a text file, where the header is line 1."""

import glob
from itertools import chain
from pathlib import Path

from fleetlife.data.reading.column import Column, factorized
from fleetlife.data.reading.sheet import Body, Sheet, in_chunks, refuse_cells
from fleetlife.data.warehouse.database import connect

from .parquet_durations import duration_ticks

MAX_CELLS = 500_000_000
#: NumPy's NaT, which stands for a missing duration in a column that allows no nulls.
_NOT_A_TIME = -(2**63)


def parquet_sheet(path: Path) -> Sheet:
    pattern = glob.escape(str(path))
    with connect() as database:
        ticks_an_hour = duration_ticks(database, pattern)
        table = database.read_parquet(pattern, hive_partitioning=False)
        names = table.columns
        refuse_cells(len(table) * len(names), MAX_CELLS)
        columns = []
        for position, kind in enumerate(table.types):
            expression = _expression(f"#{position + 1}", kind.id, ticks_an_hour.get(position))
            columns.append(Column.of([factorized(table.project(expression).df().iloc[:, 0])]))
    rows = ([column.cell(row) for column in columns] for row in range(len(columns[0].codes)))

    def whole_columns(body: Body) -> list[Column] | None:
        return list(columns) if body.first_line == 2 else None

    return Sheet(None, in_chunks(chain([names], rows)), shortcut=whole_columns)


def _expression(column: str, kind: str, ticks_an_hour: int | None) -> str:
    """The SQL that gives a column's cells. A duration is read in hours."""
    if ticks_an_hour:
        return f"CASE WHEN {column} <> {_NOT_A_TIME} THEN {column}::DOUBLE / {ticks_an_hour} END"
    if kind in ("float", "decimal"):
        return f"{column}::VARCHAR::DOUBLE"  # the number as written, not its binary neighbour
    return column if kind in ("double", "interval") else f"{column}::VARCHAR"
