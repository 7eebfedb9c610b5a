"""Cells under a header. A column holds each distinct value once, so each is parsed once."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat, zip_longest
from typing import NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.data.settings.reading import Reading
from fleetlife.models.numerics.arrays import Ints, Mask

from .cell import Cell
from .headers import HEADER_ROWS, Header, find_header

Scalar = TypeVar("Scalar", bound=np.generic)
#: For each row, an index into the distinct values that follow.
Factorized = tuple[NDArray[np.int32], NDArray[np.object_]]

CHUNK = 20_000
_PADDING = " \t\r\n\x0b\x0c\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


class Rows(NamedTuple):
    lines: Ints
    cells: Sequence[Sequence[Cell | None]]


class Sheet(NamedTuple):
    name: str | None
    chunks: Iterator[Rows]
    delimiter: str | None = None


class Column(NamedTuple):
    codes: NDArray[np.int32]
    values: list[Cell]

    @classmethod
    def of(cls, pieces: Sequence[Factorized]) -> "Column":
        """From runs of rows, each with its own codes and values."""
        shared, values = factorized(np.concatenate([values for _, values in pieces]))
        offsets = np.cumsum([0, *(len(values) for _, values in pieces)])
        codes = np.concatenate([shared[offset + codes] for offset, (codes, _) in zip(offsets, pieces, strict=False)])
        return cls(codes, _tidied(values.tolist()))

    def spread(self, per_value: Sequence[object] | NDArray[np.generic], dtype: type[Scalar]) -> NDArray[Scalar]:
        return np.asarray(per_value, dtype=dtype)[self.codes]

    def where(self, per_value: Sequence[object] | Mask) -> Mask:
        return self.spread(per_value, np.bool_)

    def take(self, rows: Ints) -> "Column":
        codes, used = pd.factorize(self.codes[rows])
        return Column(codes.astype(np.int32), [self.values[index] for index in used.tolist()])


class Grid(NamedTuple):
    sheet: str | None
    header: Header
    lines: Ints
    columns: list[Column]
    #: Rows with something in them above the header.
    titles: int
    delimiter: str | None

    def cells(self, row: int) -> list[Cell]:
        return [column.values[column.codes[row]] for column in self.columns]

    def take(self, rows: Ints) -> "Grid":
        if len(rows) == len(self.lines):
            return self
        return self._replace(lines=self.lines[rows], columns=[column.take(rows) for column in self.columns])


def grid_of(sheet: Sheet, reading: Reading) -> Grid:
    first = next(sheet.chunks, Rows(np.empty(0, np.int64), []))
    index, header = find_header(first.cells[:HEADER_ROWS], first.lines.tolist(), reading)
    width, lines = len(header.cells), []
    # One more column gathers whatever stands to the right of the header.
    pieces: list[list[Factorized]] = [[] for _ in range(width + 1)]
    for numbers, rows in chain([Rows(first.lines[index + 1 :], first.cells[index + 1 :])], sheet.chunks):
        if max(map(len, rows), default=0) > width:
            rows = [(*row[:width], " | ".join(str(cell) for cell in row[width:] if _tidy(cell) != "")) for row in rows]
        lines.append(numbers)
        for piece, cells in zip_longest(pieces, zip_longest(*rows, fillvalue="")):
            blank = np.zeros(len(rows), np.int32), np.array([""], dtype=object)
            piece.append(blank if cells is None else factorized(np.fromiter(cells, object, len(rows))))
    titles = sum(any(_tidy(cell) != "" for cell in row) for row in first.cells[:index])
    return Grid(sheet.name, header, np.concatenate(lines), list(map(Column.of, pieces)), titles, sheet.delimiter)


def factorized(cells: NDArray[np.object_] | pd.Series) -> Factorized:
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    return codes.astype(np.int32), np.asarray(values.astype(object))


def _tidied(cells: list[Cell]) -> list[Cell]:
    try:
        return list(map(str.strip, cast(list[str], cells), repeat(_PADDING)))
    except TypeError:
        return list(map(_tidy, cells))


def _tidy(cell: Cell | None) -> Cell:
    if isinstance(cell, str):
        return cell.strip(_PADDING)
    return "" if cell is None or cell is pd.NA or cell != cell else cell
