"""Parquet files. Lines count as in a text file, where the header is line 1."""

import glob
from itertools import chain
from pathlib import Path

from fleetlife.data.reading.column import Column, factorized
from fleetlife.data.reading.sheet import Body, Sheet, in_chunks, refuse_cells
from fleetlife.data.warehouse.database import connect

from .parquet_durations import duration_ticks
from .plain_csv import text_column

MAX_CELLS = 500_000_000
_MANY_ROWS = 50_000
#: NumPy's NaT, which stands for a missing duration in a column that allows no nulls.
_NOT_A_TIME = -(2**63)


def parquet_sheet(path: Path) -> Sheet:
    names, columns = parquet_columns(path)
    rows = ([column.cell(row) for column in columns] for row in range(len(columns[0].codes)))

    def whole_columns(body: Body) -> list[Column] | None:
        return list(columns) if body.first_line == 2 else None

    return Sheet(None, in_chunks(chain([names], rows)), shortcut=whole_columns)


def parquet_columns(path: Path) -> tuple[list[str], list[Column]]:
    pattern = glob.escape(str(path))
    with connect() as database:
        ticks_an_hour = duration_ticks(database, pattern)
        table = database.read_parquet(pattern, hive_partitioning=False)
        names = table.columns
        rows = len(table)
        refuse_cells(rows * len(names), MAX_CELLS)
        columns = []
        for position, kind in enumerate(table.types):
            expression = _expression(f"#{position + 1}", kind.id, ticks_an_hour.get(position))
            if rows > _MANY_ROWS and kind.id == "varchar":
                table.project(f"{expression} AS c{position}").create_view("cells")
                columns.append(text_column(database, f"c{position}", rows))
            else:
                columns.append(Column.of([factorized(table.project(expression).df().iloc[:, 0])]))
    return names, columns


def _expression(column: str, kind: str, ticks_an_hour: int | None) -> str:
    """The SQL that gives a column's cells. A duration is read in hours."""
    if ticks_an_hour:
        return f"CASE WHEN {column} <> {_NOT_A_TIME} THEN {column}::DOUBLE / {ticks_an_hour} END"
    if kind in ("float", "decimal"):
        return f"{column}::VARCHAR::DOUBLE"  # the number as written, not its binary neighbour
    return column if kind in ("double", "interval") else f"{column}::VARCHAR"
