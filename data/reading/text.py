"""Delimited text: its encoding, its delimiter, and its rows with their line numbers."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import charset_normalizer
import numpy as np

from fleetlife.data.errors import UnreadableError
from fleetlife.data.settings.reading import Reading

from .grid import CHUNK, Rows, Sheet
from .headers import HEADER_ROWS, recognised

MAX_LINE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAY_ENCODING = 'Name its encoding under [reading] in the settings, such as encoding = "{}"'


def text_sheet(path: Path, reading: Reading) -> Sheet:
    encoding = _encoding(path, reading)
    with path.open(encoding=encoding, newline="") as file:
        head = list(islice(file, HEADER_ROWS))

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [[cell.strip('" \r\n') for cell in line.split(delimiter, 500)] for line in head]
        return max(((recognised(row, reading), len(row)) for row in rows if len(row) > 1), default=(0, 0))

    delimiter = max(",;\t|", key=merit)
    return Sheet(None, _rows(path, encoding, delimiter), delimiter)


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
            raise UnreadableError(f"before line {reader.line_num}: {error}; is a quotation mark left open?") from None


def _refuse_swallowed_rows(row: list[str], line: int, delimiter: str, width: int) -> None:
    """A stray quotation mark makes one cell of the rows that follow, and they would vanish unseen."""
    for cell in row:
        for continuation in cell.splitlines()[1:]:
            pieces = continuation.split(delimiter)
            if len(pieces) >= max(2, width - 1) and any(re.fullmatch(r"[\d.,:/-]+", piece) for piece in pieces):
                raise UnreadableError(f"line {line}: a quotation mark is left open, and swallows the rows below")


def _encoding(path: Path, reading: Reading) -> str:
    """A mark speaks first, then valid UTF-8, and only then the setting: one workspace may hold all three."""
    with path.open("rb") as file:
        head = file.read(4096)
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not marked and head.count(0) > len(head) / 20:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    bad_line = _first_bad_line(path, marked or "utf-8")
    if not bad_line:
        return marked or "utf-8"
    if marked:
        raise UnreadableError(f"line {bad_line}: it is not valid {marked} text, so it is damaged or no table")
    encoding = reading.encoding or _code_page(path, bad_line)
    if bad_line := _first_bad_line(path, encoding):
        raise UnreadableError(f"line {bad_line}: this is not {encoding} text. {_SAY_ENCODING.format('cp1252')}")
    return encoding


def _first_bad_line(path: Path, encoding: str) -> int | None:
    """Also refuses an endless line, or a NUL, before anything tries to parse them."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line, length = 1, 0
    with path.open("rb") as file:
        while True:
            block = file.read(MAX_LINE)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                return line + block.count(b"\n", 0, getattr(error, "start", 0))
            if "\0" in text:
                line += text.count("\n", 0, text.index("\0"))
                raise UnreadableError(f"line {line}: it holds a NUL byte, so it is damaged or no table")
            first, last = text.find("\n"), text.rfind("\n")
            if length + (first if first >= 0 else len(text)) > MAX_LINE:
                raise UnreadableError(f"line {line}: longer than the limit of {MAX_LINE:,} characters")
            line, length = line + text.count("\n"), len(text) - last - 1 + (length if last < 0 else 0)
            if not block:
                return None


def _code_page(path: Path, bad_line: int) -> str:
    """Windows-1251 or 1252. Cyrillic letters come in runs, and accented ones among plain Latin letters."""
    with path.open("rb") as file:
        sample = b"".join(islice((line for line in file if not line.isascii()), 2000))
    if re.search(r"[а-яА-Я]{3}|[a-z][à-ÿ][a-z]", sample.decode("utf-8", "replace")):
        raise UnreadableError(f"line {bad_line}: the file is UTF-8, but this line is not; save it again as UTF-8")
    cyrillic, western = sample.decode("cp1251", "replace"), sample.decode("cp1252", "replace")
    if cyrillic == western:
        return "cp1252"
    runs = len(re.findall(r"(?<![A-Za-z])[а-яёіїєґ]{2,}(?![A-Za-z])", cyrillic, re.IGNORECASE))
    accents = len(re.findall(r"[a-z]{2}[À-ÿ]|[À-ÿ][a-z]{2}|[a-z][À-ÿ]+[a-z]", western, re.IGNORECASE))
    # Other Cyrillic code pages, read as 1251, give Serbian letters or words with the case inverted.
    garbled = len(re.findall(r"[ЂЃЉЊЌЋЏђѓљњќћџЎўЈјЅѕ¤¦©¬®]|\b[а-я][А-Я]{3}", cyrillic))
    if runs > 2 * accents and garbled <= runs / 10:
        return "cp1251"
    if accents > 2 * runs:
        return "cp1252"
    guess = charset_normalizer.from_bytes(sample, cp_isolation=["cp1251", "cp1252", "cp866", "koi8_u"]).best()
    advice = _SAY_ENCODING.format(guess.encoding if guess else "cp1251")
    raise UnreadableError(f"line {bad_line}: it is not UTF-8, and its code page is not certain. {advice}")
