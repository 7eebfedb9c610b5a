"""Tables with a column for each unit or each reason, turned into a row for each cell. An empty cell gives no row."""

import numpy as np

from fleetlife.data.reading.column import Column
from fleetlife.data.reading.headers.downtime import reason_of_hours
from fleetlife.data.reading.headers.titles import one_row
from fleetlife.data.reading.vocabulary import BLANKS, HOURS_BY_REASON

from .grid import Grid


def stacked_wear(grid: Grid) -> Grid:
    serials = {position: grid.header.cells[position] for position in grid.header.unit_columns}
    return _stacked(grid, serials, "serial", "value")


def stacked_downtime(grid: Grid) -> Grid:
    """A table that gives its reasons in a column stays as it is. Any column of total hours is left out."""
    columns = grid.header.columns
    reasons = {columns[name]: reason for name, reason in HOURS_BY_REASON.items() if name in columns}
    reasons |= {at: str(reason_of_hours(grid.header.titles[at])) for at in grid.header.unit_columns}
    if not reasons or {"reason", "hours"} <= columns.keys() or not columns.keys().isdisjoint({"end", "to_time"}):
        return grid
    return _stacked(grid, reasons, "reason", "hours")


def _stacked(grid: Grid, labels: dict[int, str], label_name: str, value_name: str) -> Grid:
    """`labels` names the columns to be stacked, by their positions."""
    header, columns = grid.header, [grid.columns[position] for position in labels]
    row, label = np.divmod(np.arange(len(grid.lines) * len(labels)), max(len(labels), 1))
    offsets = np.cumsum([0, *(len(column.values) for column in columns)])
    codes = np.array([column.codes + offset for column, offset in zip(columns, offsets, strict=False)])
    cells = Column(codes.T.ravel().astype(np.int32), [value for column in columns for value in column.values])
    filled = np.flatnonzero(cells.where([str(value).lower() not in BLANKS for value in cells.values]))
    shared = {
        name: at for name, at in header.columns.items() if at not in labels and name not in (label_name, value_name)
    }
    names = [*shared, label_name, value_name]
    titles = one_row(names)
    if value_name == "hours":  # the first column's header may state another unit
        titles[-1] = header.titles[min(labels)]
    return grid._replace(
        header=header._replace(titles=titles, columns={name: at for at, name in enumerate(names)}, unit_columns=[]),
        lines=grid.lines[row[filled]],
        columns=[
            *(grid.columns[position].take(row[filled]) for position in shared.values()),
            Column(label[filled].astype(np.int32), list(labels.values())),
            cells.take(filled),
            grid.columns[-1].take(row[filled]),
        ],
    )
