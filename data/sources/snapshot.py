"""A query's rows as a Parquet file. Fractions are stored as numbers, so no decimal mark is ever in doubt."""

import csv
import datetime
import glob
import re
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
#: A letter stands in an exponent, in NaN and in Infinity.
_FRACTION = re.compile(r"\.\d*[1-9]|[a-zA-Z]")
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
        if float in kinds:
            # Beside texts with decimal commas, 1.125 would be read as 1125, but 1.1250 cannot be.
            texts = [
                f"{text}0" if type(cell) is float and text[-4:-3] == "." else text
                for cell, text in zip(cells, texts, strict=True)
            ]
        self.holds_only_numbers &= self.is_declared_numeric or kinds <= {*_NUMBERS, type(None)}
        if self.holds_only_numbers and not self.has_fractions:
            self.has_fractions = bool(_FRACTION.search(" ".join(texts)))
        return texts

    def stored(self, name: str) -> str:
        """The SQL that gives its cells. Whole numbers stay text, as a long serial would lose digits in a double."""
        if not self.holds_only_numbers:
            return name
        return f"{name}::DOUBLE" if self.has_fractions else f"split_part({name}, '.', 1)"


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
    types = ", ".join(f"c{at}: 'VARCHAR'" for at in range(len(columns)))
    headers = [quoted(name or f"column{number}") for number, name in enumerate(answer.columns, 1)]
    named = ", ".join(f"{column.stored(f'c{at}')} AS {headers[at]}" for at, column in enumerate(columns))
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
