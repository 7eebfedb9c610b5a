"""Everything that is printed. Results go to standard output, and progress to standard error."""

import datetime
import decimal
import itertools
import json
import math
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from .inert_text import UNPRINTABLE, csv_lines, inert

_GAP, _NARROWEST_TEXT = "  ", 12


def show(text: str, style: str = "", *, stderr: bool = False) -> None:
    Console(stderr=stderr, soft_wrap=True).print(Text(inert(text, keep="\n"), style))


def say(text: str) -> None:
    show(text, "dim", stderr=True)


def warn(text: str) -> None:
    show(f"warning: {inert(text)}", "yellow", stderr=True)


def fail(text: str) -> None:
    show(f"error: {text}", "red", stderr=True)


@contextmanager
def progress(name: str) -> Iterator[None]:
    console, start = Console(stderr=True), time.monotonic()
    with console.status(name) if console.is_terminal else nullcontext():
        yield
    say(f"{name:<34}{time.monotonic() - start:6.1f} s")


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[object]], style: str) -> None:
    known = (
        [None if isinstance(value, float) and not math.isfinite(value) else value for value in row] for row in rows
    )
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[style](columns, known)


def print_aligned(
    headings: Sequence[str], rows: Sequence[Sequence[str]], to_the_right: Sequence[bool], within: int | None = None
) -> None:
    for line in aligned(headings, rows, to_the_right, within):
        print(line)


def aligned(
    headings: Sequence[str], rows: Sequence[Sequence[str]], to_the_right: Sequence[bool], within: int | None = None
) -> Iterator[str]:
    """To keep `within` so many columns, headings and text are folded. Numbers, which stand to the right, never are."""
    head, body = [list(map(inert, headings))], [list(map(inert, row)) for row in rows]
    if within and _span(_widths(head + body)) > within:
        narrow = _narrowed(head[0], body, to_the_right, within)
        head, body = _folded(head, narrow), _folded(body, narrow)
    widths = _widths(head + body)
    for line in (*head, ["─" * width for width in widths], *body):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = (gap + cell if right else cell + gap for cell, gap, right in zip(line, gaps, to_the_right, strict=True))
        yield _GAP.join(cells).rstrip()


def _widths(lines: list[list[str]]) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(*lines, strict=True)]


def _span(widths: list[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _narrowed(headings: list[str], body: list[list[str]], is_number: Sequence[bool], within: int) -> list[int]:
    widths = _widths([[max(heading.split(), key=len) for heading in headings], *body])
    while _span(widths) > within:
        widest = max((index for index, number in enumerate(is_number) if not number), key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_TEXT:
            break
        widths[widest] -= 1
    return widths


def _folded(lines: list[list[str]], widths: list[int]) -> list[list[str]]:
    wrapped = ([textwrap.wrap(cell, width) for cell, width in zip(line, widths, strict=True)] for line in lines)
    return [list(pieces) for line in wrapped for pieces in itertools.zip_longest(*line, fillvalue="")]


def _print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def shown(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:.6g}"
        return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    table = list(rows)
    is_number = [
        any(type(row[index]) in (int, float, decimal.Decimal) for row in table) for index in range(len(columns))
    ]
    print_aligned(columns, [[shown(value) for value in row] for row in table], is_number)


def _print_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for line in csv_lines(columns, rows):
        print(line)


def _print_json(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def spelled(value: object) -> object:
        if isinstance(value, decimal.Decimal):
            return float(value)
        return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)

    # A join can give two columns one name, and an object would keep only the last.
    keys = [
        f"{name}_{columns[:index].count(name)}" if name in columns[:index] else name
        for index, name in enumerate(columns)
    ]
    separator = ""
    sys.stdout.write("[")
    for row in rows:
        text = json.dumps(dict(zip(keys, row, strict=True)), ensure_ascii=False, default=spelled)
        sys.stdout.write(f"{separator}\n{_escaped(text)}")
        separator = ","
    print("\n]")


def print_json(answer: Mapping[str, object]) -> None:
    """One object, where the answer is no table."""
    print(_escaped(json.dumps(answer, ensure_ascii=False)))


def _escaped(json_text: str) -> str:
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", json_text)
