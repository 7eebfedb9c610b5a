"""What a file of any format is read into: sheets of cells, a run of rows at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.models.numerics.arrays import Ints

from .cell import Cell
from .column import Column

CHUNK = 20_000
MAX_SHEET_CELLS = 50_000_000


class Rows(NamedTuple):
    lines: Ints
    cells: Sequence[Sequence[Cell | None]]


class Body(NamedTuple):
    """What a shortcut is asked for: all that stands under a header."""

    first_line: int
    width: int
    #: The columns that are wanted as numbers, each with the decimal mark of the settings, if any.
    numeric: Mapping[int, str | None]


class Sheet(NamedTuple):
    name: str | None
    chunks: Iterator[Rows]
    #: Of a text file. A blank stands for columns that are aligned with spaces or tabs.
    delimiter: str | None = None
    #: A quicker way to the same cells, column by column. It gives None where it cannot vouch for that.
    shortcut: Callable[[Body], list[Column] | None] | None = None
    is_hidden: bool = False
    hidden_lines: frozenset[int] = frozenset()
    #: The rows of the file that a select has left out, with its titles and totals.
    rows_left_out: int = 0


def in_chunks(rows: Iterable[Sequence[Cell | None]]) -> Iterator[Rows]:
    """For rows that are numbered from 1, with no gaps."""
    remaining, done = iter(rows), 0
    while chunk := list(islice(remaining, CHUNK)):
        yield Rows(np.arange(done + 1, done + 1 + len(chunk)), chunk)
        done += len(chunk)


def refuse_cells(cells: int, limit: int = MAX_SHEET_CELLS) -> None:
    if cells > limit:
        raise UnreadableError(say("it spans more than the limit of {limit:whole} cells", limit=limit))
