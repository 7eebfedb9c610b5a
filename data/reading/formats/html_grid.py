"""The cells of one HTML table, laid out in rows and columns."""

from dataclasses import dataclass, field

from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.sheet import Sheet

from .marks import Marks
from .workbook import marked_sheet


@dataclass
class _Row:
    cells: list[Cell] = field(default_factory=list)
    #: The columns whose cells a browser leaves out.
    removed: set[int] = field(default_factory=set)
    #: How many cells of its own a browser shows.
    shown_cells: int = 0

    @property
    def shown_columns(self) -> list[int]:
        return [column for column in range(len(self.cells)) if column not in self.removed]


class Grid:
    def __init__(self) -> None:
        self._rows: list[_Row] = []
        self._marks = Marks()
        #: Each column with the last row that a cell above covers.
        self._covered: dict[int, int] = {}

    def start_row(self, *, is_hidden: bool) -> None:
        if is_hidden:
            self._marks.hidden_rows.add(len(self._rows))
        self._rows.append(_Row())

    def start_cell(self, height: int, width: int, *, is_removed: bool) -> int:
        """Make room in the last row, and give the cell's column."""
        line = len(self._rows) - 1
        row = self._rows[line]
        while self._covered.get(len(row.cells), -1) >= line:
            if len(row.cells) in self._rows[line - 1].removed:
                row.removed.add(len(row.cells))
            row.cells.append("")
        column = len(row.cells)
        self._marks.reach(line, column + width - 1)
        row.cells += [""] * width
        if is_removed:
            row.removed.update(range(column, column + width))
        else:
            row.shown_cells += 1
        if height > 1:
            self._marks.merged.append(((line, column), line + height - 1))
            self._covered |= dict.fromkeys(range(column, column + width), line + height - 1)
        return column

    def fill(self, column: int, text: str) -> None:
        self._rows[-1].cells[column] = text

    def sheet(self, name: str | None) -> Sheet:
        self._marks.apply([row.cells for row in self._rows])
        model = max(self._rows, key=lambda row: row.shown_cells, default=_Row())
        rows = [_lined_up(row, model) for row in self._rows]
        return marked_sheet(name, rows, Marks(hidden_rows=self._marks.hidden_rows))


def _lined_up(row: _Row, model: _Row) -> list[Cell]:
    """A hidden cell keeps its column, unless only the cells that show line up with the `model`, the first full row.

    Those cells then go where a browser puts them, and the hidden ones go to the right of the table.
    """
    if len(row.cells) == len(model.cells) or len(row.shown_columns) != len(model.shown_columns):
        return row.cells
    cells: list[Cell] = [""] * len(model.cells)
    for source, target in zip(row.shown_columns, model.shown_columns, strict=True):
        cells[target] = row.cells[source]
    return cells + [row.cells[column] for column in sorted(row.removed)]
