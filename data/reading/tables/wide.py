"""Wear with a column for each unit, turned into a row for each measurement."""

import numpy as np

from fleetlife.data.reading.column import Column
from fleetlife.data.reading.headers.titles import one_row
from fleetlife.data.reading.vocabulary import BLANKS

from .grid import Grid


def stacked(grid: Grid) -> Grid:
    """An empty cell is a measurement that was not made."""
    header, units = grid.header, grid.header.unit_columns
    row, unit = np.divmod(np.arange(len(grid.lines) * len(units)), max(len(units), 1))
    offsets = np.cumsum([0, *(len(grid.columns[position].values) for position in units)])
    codes = np.array([grid.columns[position].codes + offset for position, offset in zip(units, offsets, strict=False)])
    measured = Column(codes.T.ravel().astype(np.int32), [value for at in units for value in grid.columns[at].values])
    made = np.flatnonzero(measured.where([str(value).lower() not in BLANKS for value in measured.values]))
    serials = Column(unit[made].astype(np.int32), [header.cells[position] for position in units])
    shared = [grid.columns[position].take(row[made]) for position in header.columns.values()]
    names = [*header.columns, "serial", "value"]
    return grid._replace(
        header=header._replace(
            titles=one_row(names), columns={name: at for at, name in enumerate(names)}, unit_columns=[]
        ),
        lines=grid.lines[row[made]],
        columns=[*shared, serials, measured.take(made), grid.columns[-1].take(row[made])],
    )
