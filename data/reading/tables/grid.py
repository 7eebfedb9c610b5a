"""The cells under a header, without the rows that are no data."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from fleetlife.data.reading.cell import Cell, tidy
from fleetlife.data.reading.column import Column, Factorized, factorized
from fleetlife.data.reading.headers.find import HEADER_ROWS, Header, find_header, plain_header
from fleetlife.data.reading.sheet import Body, Rows, Sheet
from fleetlife.data.reading.vocabulary import HOURS_BY_REASON, NUMBER_COLUMNS, TOTALS, plain
from fleetlife.data.settings.reading import Reading
from fleetlife.models.numerics.arrays import Ints, Mask

#: "Total", "Итого:" or "Разом по борту 12", but not "Total pressure probe".
_TOTAL = re.compile(rf"(?:{'|'.join(TOTALS)})(?:\s*[:(].*|\s+(?:по|за|for)\s.*|\W*)", re.IGNORECASE)
#: Columns of numbers that may hold a word or a dash, or that are stacked cell by cell.
_NOT_ONLY_NUMBERS = {"failures", "passed", "from_time", "to_time", *HOURS_BY_REASON}
_RULE = re.compile(r"[-=─:+\s]{3,}")


class Grid(NamedTuple):
    header: Header
    lines: Ints
    #: One for each cell of the header, and one more for whatever stands to the right of it.
    columns: list[Column]
    #: Titles, totals and the like, which have been left out.
    skipped: int
    delimiter: str | None

    def cells(self, row: int) -> list[Cell]:
        return [column.cell(row) for column in self.columns]

    def without(self, rows: Mask, *, counted: Mask) -> "Grid":
        if not rows.any():
            return self
        kept = np.flatnonzero(~rows)
        columns = [column.take(kept) for column in self.columns]
        return self._replace(lines=self.lines[kept], columns=columns, skipped=self.skipped + int(counted.sum()))


def grid_of(sheet: Sheet, reading: Reading) -> Grid:
    first, head = _beginning(sheet)
    header = find_header(head, first.lines.tolist(), reading)
    return _grid(sheet, first, head, header, _numeric(header, reading))


def plain_grid_of(sheet: Sheet) -> Grid:
    """The table as it stands, whatever its columns mean."""
    first, head = _beginning(sheet)
    return _grid(sheet, first, head, plain_header(head), {})


def _beginning(sheet: Sheet) -> tuple[Rows, list[list[Cell]]]:
    """The first chunk, and the rows of it in which a header is sought."""
    first = next(sheet.chunks, Rows(np.empty(0, np.int64), []))
    return first, [list(map(tidy, row)) for row in first.cells[: HEADER_ROWS + 20]]


def _grid(sheet: Sheet, first: Rows, head: list[list[Cell]], header: Header, numeric: dict[int, str | None]) -> Grid:
    titles = sum(any(cell != "" for cell in row) for row in head[: header.first_row])
    body, width = header.first_row + header.rows, len(header.cells)
    columns = None
    if sheet.shortcut and body < len(first.lines):
        columns = sheet.shortcut(Body(int(first.lines[body]), width, numeric))
    if columns:
        lines = first.lines[body] + np.arange(len(columns[0].codes))
        columns.append(Column.constant("", len(lines)))
    else:
        lines, columns = _columns_of(chain([Rows(first.lines[body:], first.cells[body:])], sheet.chunks), width)
    grid = Grid(header, lines, columns, titles + sheet.rows_left_out, sheet.delimiter)
    is_blank, is_decoration = _not_data(grid)
    return grid.without(is_blank | is_decoration, counted=is_decoration)


def _numeric(header: Header, reading: Reading) -> dict[int, str | None]:
    """The columns of numbers, but for those in which [values] looks for words."""
    return {
        position: reading.decimal
        for name, position in header.columns.items()
        if name in NUMBER_COLUMNS - _NOT_ONLY_NUMBERS
        and not {plain(name), plain(header.cells[position])} & set(reading.values)
    }


def _columns_of(chunks: Iterator[Rows], width: int) -> tuple[Ints, list[Column]]:
    lines = []
    pieces: list[list[Factorized]] = [[] for _ in range(width + 1)]
    for numbers, rows in chunks:
        if max(map(len, rows), default=0) > width:
            rows = [(*row[:width], " | ".join(str(cell) for cell in row[width:] if tidy(cell) != "")) for row in rows]
        lines.append(numbers)
        for piece, cells in zip_longest(pieces, zip_longest(*rows, fillvalue="")):
            blank = np.zeros(len(rows), np.int32), np.array([""], dtype=object)
            piece.append(blank if cells is None else factorized(np.fromiter(cells, object, len(rows))))
    return np.concatenate(lines), list(map(Column.of, pieces))


def _not_data(grid: Grid) -> tuple[Mask, Mask]:
    """Empty rows; and totals, comments, ruled lines and repetitions of the header."""

    def narrowed(rows: Ints, column: Column, test: Callable[[Cell], object]) -> Ints:
        some = column.take(rows) if len(rows) < len(column.codes) else column
        return rows[some.where([bool(test(value)) for value in some.values])]

    def is_total(value: Cell) -> object:
        return isinstance(value, str) and _TOTAL.fullmatch(value)

    def is_rule(value: Cell) -> object:
        return value == "" or (isinstance(value, str) and _RULE.fullmatch(value))

    def is_same(header: str, value: Cell) -> bool:
        return str(value).casefold() == header.casefold()

    is_blank, is_decoration = np.zeros((2, len(grid.lines)), bool)
    blank = rules = headers = np.arange(len(grid.lines))
    comments = narrowed(blank, grid.columns[0], lambda value: str(value)[:1] == "#")
    for position, column in enumerate(grid.columns):
        is_decoration[narrowed(blank, column, is_total)] = True  # only the first filled cell can say so
        blank, rules = narrowed(blank, column, lambda value: value == ""), narrowed(rules, column, is_rule)
        comments = narrowed(comments, column, lambda value: value == "") if position else comments
        if position in grid.header.columns.values():
            headers = narrowed(headers, column, partial(is_same, grid.header.cells[position]))
    if "lot" in grid.header.columns and not {"tested", "passed", "count"}.isdisjoint(grid.header.columns):
        # The total of a part type may stand to the right of its name.
        lots = grid.columns[grid.header.columns["lot"]]
        is_decoration |= lots.where([bool(is_total(lot)) for lot in lots.values])
    is_blank[blank] = is_decoration[comments] = is_decoration[headers] = is_decoration[rules] = True
    return is_blank, is_decoration & ~is_blank
