"""A query's rows as a Parquet file. Fractions are stored as numbers, so no decimal mark is ever in doubt."""

import csv
import datetime
import glob
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import TextIO, cast

from fleetlife.data.reading.cell import in_hours
from fleetlife.data.reading.formats.detect import refuse_oversized
from fleetlife.data.warehouse.database import connect, literal, quoted

from .connecting import Answer

_NUMBERS = {int, float, Decimal, datetime.timedelta}
_DELIMITER = "\x1f"
#: Each core takes one buffer of the text at a time, and a line must fit into it.
_LONGEST_LINE = 2**21
_BUFFER = 2**23


class _Column:
    """It notes what the column has held so far. In SQLite, each of its cells may have another type."""

    def __init__(self, is_declared_numeric: bool) -> None:
        self.is_declared_numeric = is_declared_numeric
        self.holds_only_numbers = True
        self.has_fractions = False

    def as_texts(self, cells: Sequence[object]) -> Sequence[str]:
        kinds = set(map(type, cells))
        if kinds == {str}:
            texts = cast(Sequence[str], cells)
        else:
            spell = str if kinds.isdisjoint({datetime.timedelta, bytes, memoryview}) else _odd_text
            texts = ["" if cell is None else spell(cell) for cell in cells]
        self.holds_only_numbers &= self.is_declared_numeric or kinds <= {*_NUMBERS, type(None)}
        if self.holds_only_numbers and not self.has_fractions:
            self.has_fractions = bool("".join(texts).strip("-0123456789"))
        return texts

    @property
    def stored_as(self) -> str:
        """Whole numbers stay text, as a long serial would lose digits in a double."""
        return "DOUBLE" if self.holds_only_numbers and self.has_fractions else "VARCHAR"


def write_snapshot(answer: Answer, target: Path) -> None:
    """The rows pass through a text file beside `target`, so that memory holds one chunk at a time."""
    text = target.with_suffix(".txt")
    columns = [_Column(at in answer.numeric_columns) for at in range(len(answer.columns))]
    with text.open("w", encoding="utf-8", newline="") as file:
        _write_rows(file, [[f"c{at}"] for at in range(len(columns))])
        for rows in answer.chunks:
            cells = list(chain.from_iterable(rows))
            _write_rows(file, [column.as_texts(cells[at :: len(columns)]) for at, column in enumerate(columns)])
            refuse_oversized(text)
    types = ", ".join(f"c{at}: '{column.stored_as}'" for at, column in enumerate(columns))
    named = ", ".join(f"c{at} AS {quoted(name or f'column{at + 1}')}" for at, name in enumerate(answer.columns))
    with connect(frugal=True) as database:
        database.execute(
            f"""COPY (SELECT {named} FROM read_csv({literal(glob.escape(str(text)))}, columns = {{{types}}},
                    delim = '{_DELIMITER}', quote = '"', escape = '"', header = true, auto_detect = false,
                    max_line_size = {_LONGEST_LINE}, buffer_size = {_BUFFER}, hive_partitioning = false))
                TO {literal(target)} (FORMAT parquet)"""
        )
    text.unlink()


def _write_rows(file: TextIO, columns: Sequence[Sequence[str]]) -> None:
    """Joining is five times as fast as `csv.writer`, and gives the same where no cell needs quotes."""
    rows = len(columns[0])
    lines = "\n".join(map(_DELIMITER.join, zip(*columns, strict=True))) + "\n"
    has_only_our_marks = lines.count("\n") == rows and lines.count(_DELIMITER) == rows * (len(columns) - 1)
    if has_only_our_marks and '"' not in lines and "\r" not in lines:
        file.write(lines)
    else:
        writer = csv.writer(file, delimiter=_DELIMITER, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerows(zip(*columns, strict=True))


def _odd_text(cell: object) -> str:
    """A duration is given in hours, as in a workbook."""
    if isinstance(cell, datetime.timedelta):
        return str(in_hours(cell))
    return cell.hex() if isinstance(cell, bytes | memoryview) else str(cell)
