"""Parquet files. Lines count as in a text file, where the header is line 1."""

import glob
from itertools import chain
from pathlib import Path

from fleetlife.data.reading.column import Column, factorized
from fleetlife.data.reading.sheet import Body, Sheet, in_chunks, refuse_cells
from fleetlife.data.warehouse.database import connect

MAX_CELLS = 500_000_000


def parquet_sheet(path: Path) -> Sheet:
    with connect() as database:
        table = database.read_parquet(glob.escape(str(path)), hive_partitioning=False)
        names = table.columns
        refuse_cells(len(table) * len(names), MAX_CELLS)
        columns = []
        for position, kind in enumerate(table.types, 1):
            if kind.id in ("float", "decimal"):
                expression = f"#{position}::VARCHAR::DOUBLE"  # the number as written, not its binary neighbour
            else:
                expression = f"#{position}" if kind.id in ("double", "interval") else f"#{position}::VARCHAR"
            columns.append(Column.of([factorized(table.project(expression).df().iloc[:, 0])]))
    rows = ([column.cell(row) for column in columns] for row in range(len(columns[0].codes)))

    def whole_columns(body: Body) -> list[Column] | None:
        return list(columns) if body.first_line == 2 else None

    return Sheet(None, in_chunks(chain([names], rows)), shortcut=whole_columns)
