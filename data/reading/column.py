"""A column of cells. It holds each distinct value once, so each is parsed once."""

from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .cell import PADDING, Cell, tidy

Scalar = TypeVar("Scalar", bound=np.generic)
#: For each row, an index into the distinct values that follow.
Factorized = tuple[NDArray[np.int32], NDArray[np.object_]]


class Column(NamedTuple):
    codes: NDArray[np.int32]
    values: list[Cell]
    #: Each row's number, where the format has parsed them already. `values` is then a blank and one example.
    numbers: Floats | None = None

    @classmethod
    def of(cls, pieces: Sequence[Factorized]) -> "Column":
        """From runs of rows, each with its own codes and values."""
        if len(pieces) == 1:
            return cls(pieces[0][0], _tidied(pieces[0][1].tolist()))
        shared, values = factorized(np.concatenate([values for _, values in pieces]))
        offsets = np.cumsum([0, *(len(values) for _, values in pieces)])
        codes = np.concatenate([shared[offset + codes] for offset, (codes, _) in zip(offsets, pieces, strict=False)])
        return cls(codes, _tidied(values.tolist()))

    @classmethod
    def constant(cls, value: Cell, rows: int) -> "Column":
        return cls(np.zeros(rows, np.int32), [value])

    def cell(self, row: int) -> Cell:
        return self.values[self.codes[row]] if self.numbers is None else tidy(float(self.numbers[row]))

    def spread(self, per_value: Sequence[object] | NDArray[np.generic], dtype: type[Scalar]) -> NDArray[Scalar]:
        return np.asarray(per_value, dtype=dtype)[self.codes]

    def where(self, per_value: Sequence[object] | Mask) -> Mask:
        return self.spread(per_value, np.bool_)

    def take(self, rows: Ints) -> "Column":
        codes, used = pd.factorize(self.codes[rows])
        values = [self.values[index] for index in used.tolist()]
        return Column(codes.astype(np.int32), values, None if self.numbers is None else self.numbers[rows])


def factorized(cells: NDArray[np.object_] | pd.Series) -> Factorized:
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    return codes.astype(np.int32), np.asarray(values.astype(object))


def _tidied(cells: list[Cell]) -> list[Cell]:
    try:
        return list(map(str.strip, cast(list[str], cells), repeat(PADDING)))
    except TypeError:
        return list(map(tidy, cells))
