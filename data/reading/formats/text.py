"""Text tables: their delimiter, and their rows with their line numbers."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.headers.find import HEADER_ROWS
from fleetlife.data.reading.headers.matching import recognised
from fleetlife.data.reading.sheet import CHUNK, Rows, Sheet, in_chunks
from fleetlife.data.reading.vocabulary import WORDS, plain
from fleetlife.data.settings.reading import Reading

from . import plain_csv
from .aligned import Alignment, alignment_of
from .encoding import MAX_LINE

#: The delimiter of a file with one column, whose commas are decimal.
_NONE = "\x1f"


def text_sheet(path: Path, encoding: str, reading: Reading) -> Sheet:
    with path.open(encoding=encoding, newline="") as file:
        head = list(islice(file, HEADER_ROWS))
    delimiter = reading.delimiter or _delimiter(head, reading)
    if aligned := _aligned(head, delimiter, reading):
        return Sheet(None, in_chunks(_aligned_rows(path, encoding, *aligned)), " ")
    is_plain = encoding in ("utf-8", "utf-8-sig") and path.stat().st_size > plain_csv.WORTHWHILE and delimiter != " "
    shortcut = partial(plain_csv.plain_columns, path, delimiter) if is_plain else None
    return Sheet(None, _rows(path, encoding, delimiter), delimiter, shortcut)


def _delimiter(head: Sequence[str], reading: Reading) -> str:
    (known, _), delimiter = max(((_merit(head, each, reading), each) for each in ",;\t|"), key=lambda each: each[0])
    delimiter = _delimiter_of_the_rows(head, delimiter, reading)
    return _NONE if delimiter == "," and known <= 1 and _is_one_column(head, reading) else delimiter


def _delimiter_of_the_rows(head: Sequence[str], delimiter: str, reading: Reading) -> str:
    """A header such as "Interval, h;Failures, pcs" splits at its commas too, but the rows under it do not."""
    lines = _from_header_on(head, delimiter, reading)
    return next((each for each in (delimiter, *";\t|") if _splits_alike(lines, each)), delimiter)


def _from_header_on(head: Sequence[str], delimiter: str, reading: Reading) -> list[str]:
    """The line that is most like a header, and twenty under it."""
    lines = [line for line in head if line.strip()]
    index = max(range(len(lines)), key=lambda at: _merit(lines[at : at + 1], delimiter, reading), default=0)
    return lines[index : index + 21]


def _splits_alike(lines: Sequence[str], delimiter: str) -> bool:
    """Whether most lines have as many cells as the first."""
    widths = [re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines]
    return len(widths) > 1 and widths[0] > 0 and 2 * widths[1:].count(widths[0]) > len(widths) - 1


def _is_one_column(head: Sequence[str], reading: Reading) -> bool:
    """One known header, perhaps with its unit after a comma, and under it numbers with at most a decimal comma."""
    texts = [line.strip() for line in head if line.strip() and not re.fullmatch(r"[\d\s.]*,?\d*", line.strip())]
    return any(
        recognised([text], reading) and all(plain(unit) in WORDS["unit"] for unit in text.split(",")[1:])
        for text in texts[-1:]
    )


def _merit(head: Sequence[str], delimiter: str, reading: Reading) -> tuple[int, int]:
    """The most columns of ours that a line names, and that line's cells."""
    rows = [[cell.strip('" \r\n') for cell in line.split(delimiter, 500)] for line in head]
    return max(((recognised(row, reading), len(row)) for row in rows if len(row) > 1), default=(0, 0))


def _aligned(head: Sequence[str], delimiter: str, reading: Reading) -> tuple[int, Alignment] | None:
    """The header's index and alignment, where runs of blanks part the cells and no single character does."""
    if delimiter == "\t":
        # Padding shows as rows that fill equally many cells, in different places, some under no header.
        places = [_filled(line.split("\t")) for line in head if "\t" in line.strip()]
        is_padded = len(set(map(len, places))) == 1 and len(set(places)) > 1
        if reading.delimiter or not is_padded:
            return None
        least = 0
    elif delimiter == " ":
        least = 0
    else:
        known, width = _merit(head, delimiter, reading)
        if reading.delimiter or known > 1:
            return None
        if delimiter in ";|" and _splits_alike(_from_header_on(head, delimiter, reading), delimiter):
            return None
        least = 2 if width or delimiter == _NONE else 0
    found = alignment_of(head, lambda cells: recognised(cells, reading))
    return found[1:] if found and found[0] >= least else None


def _filled(row: Sequence[str]) -> tuple[int, ...]:
    return tuple(position for position, cell in enumerate(row) if cell.strip())


def _aligned_rows(path: Path, encoding: str, header: int, alignment: Alignment) -> Iterator[list[str]]:
    with path.open(encoding=encoding, newline="") as file:
        for index, line in enumerate(file):
            is_remark = index < header or (line.lstrip().startswith("#") and index > header)
            yield [line] if is_remark or not any(map(str.isalnum, line)) else alignment.cells(line)


def _rows(path: Path, encoding: str, delimiter: str) -> Iterator[Rows]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    with path.open(encoding=encoding, newline="") as file:
        reader, done, width = csv.reader(file, delimiter=delimiter, skipinitialspace=True), 0, 2
        try:
            while rows := list(islice(reader, CHUNK)):
                lines = np.arange(done + 1, done + 1 + len(rows))
                width = width if done else max(2, *map(len, rows[:HEADER_ROWS]))
                if reader.line_num - done != len(rows):
                    breaks = [len(re.findall(r"\r\n?|\n", "|".join(row))) for row in rows]
                    lines += np.cumsum(breaks) - breaks
                    for index in np.flatnonzero(breaks):
                        _refuse_swallowed_rows(rows[index], lines[index], delimiter, width)
                done = reader.line_num
                yield Rows(lines, rows)
        except csv.Error as error:
            raise UnreadableError(
                say("before line {line}: {cause}; is a quotation mark left open?", line=reader.line_num, cause=error)
            ) from None


def _refuse_swallowed_rows(row: list[str], line: int, delimiter: str, width: int) -> None:
    """A stray quotation mark makes one cell of the rows that follow, and they would vanish unseen."""
    for cell in row:
        for continuation in cell.splitlines()[1:]:
            pieces = continuation.split(delimiter)
            if len(pieces) >= max(2, width - 1) and any(re.fullmatch(r"[\d.,:/-]+", piece) for piece in pieces):
                raise UnreadableError(
                    say("line {line}: a quotation mark is left open, and swallows the rows below", line=line)
                )
