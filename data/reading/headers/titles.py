"""The cells of a header, on one row or two, with what can be seen of the values under them."""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise, zip_longest
from typing import Literal

import numpy as np

from fleetlife.data.reading.cell import Cell, as_text
from fleetlife.data.reading.vocabulary import BLANKS, IMPLIED, KNOWN_HEADERS, WORDS, plain
from fleetlife.models.numerics.arrays import Floats

_SAMPLE_ROWS = 20
#: As a header's first word these need not name a unit: "час" is also Ukrainian for time, and "год" Russian for year.
_NOT_ONLY_UNITS = {plain(word) for word in ("час", "год", "min", "d", "h")}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|,(.*)|[\s_]([^\s_]+))\s*", re.DOTALL)
_DATE = re.compile(
    r"\d{1,4}([./-])\s?\d{1,2}\1\s?\d{1,4}(?!\d).*|\d{1,2}\W*[^\W\d]{3,}\W*\d{2,4}.*|[^\W\d]{3,}\W*\d{1,2},? \d{4}.*"
)
_NUMBER = re.compile(r"[-+−]?[\d.,][\d\s.,:'’]*(?:[eE][-+]?\d+)?|inf|infinity|∞|PT\d.*", re.IGNORECASE)
_YEAR = re.compile(r"(?<!\d)(?:18|19|20)\d\d(?!\d)")
_END = r"\d+(?:\s\d{3})*(?:[.,]\d+)?"
_DASH = r"(?:[-‐‑‒–—−÷…]|\.{2,3}|to|до)"
_RANGE = re.compile(
    rf"(?:from|от|від|свыше|понад|св\.|[(\[])?\s*(?P<lower>{_END})\s*(?:{_DASH}|;)\s*(?P<upper>{_END})[)\]]?"
    rf"|(?:>=?|≥|over|above|more than|свыше|более|больше|св\.|понад|більше)\s*(?P<over>{_END})"
    rf"|(?P<and_over>{_END})\s*(?:\+|{_DASH}\s*(?:∞|inf)?|and over|or more|и более|и выше|і більше|та більше)"
    rf"|(?:<=?|≤|under|below|up to|less than|до|менее|менше)\s*(?P<under>{_END})",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"\b(т[ыи]с|thous)|[x×] ?1000|10³", re.IGNORECASE)
_SHARE = re.compile(r"%|percent|\b(?:pct|share|fraction|rate|доля|частка)\b|відсот|процент", re.IGNORECASE)

Content = Literal["dates", "numbers", "words", "nothing"]


@dataclass(frozen=True)
class Title:
    """One cell of a header."""

    text: str
    #: The ways to look it up, best first, each in its plain spelling and with the unit of time that it states.
    spellings: tuple[tuple[str, str | None], ...]
    #: The first few cells under it.
    sample: Sequence[Cell] = ()
    #: The other headers of its row that share a plain spelling with it, as `v_` does with `v`.
    spelled_alike: tuple[str, ...] = ()

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.sample if str(cell).lower() not in BLANKS]

    @cached_property
    def holds(self) -> Content:
        contents = list(map(content_of, self.filled))
        return max(dict.fromkeys(contents), key=contents.count, default="nothing")

    def holds_times_of_day(self) -> bool:
        """As 8:30 or 14. A spreadsheet's date is a far greater number."""
        hours = [re.match(r"\d*", str(cell)) for cell in self.filled if not isinstance(cell, datetime.timedelta)]
        return self.holds == "numbers" and all(int(match[0] or 0) <= 24 for match in hours if match)

    def holds_ranges(self) -> bool:
        """Such as 0-100. The last of them may be open."""
        ranges = [range_of(cell) for cell in self.filled]
        return 2 * sum(each is not None for each in ranges) > len(ranges) and any(each and all(each) for each in ranges)

    def numbers(self) -> Floats:
        """Its first cells, with NaN for one that is no plain number."""

        def number(cell: Cell) -> float:
            try:
                return float("".join(as_text(cell).split()).replace(",", "."))
            except ValueError:
                return np.nan

        return np.array([number(cell) for cell in self.sample], float)

    def years(self) -> list[str | None]:
        """The year that each of its first cells names, if any."""
        return [match[0] if (match := _YEAR.search(str(cell))) else None for cell in self.sample]

    def is_a_share(self) -> bool:
        return bool(_SHARE.search(self.text))

    def implies(self, column: str) -> str | None:
        return next((IMPLIED[column][key] for key, _ in self.spellings if key in IMPLIED[column]), None)

    @cached_property
    def words(self) -> str:
        """In lower case and with spaces between, for patterns to search."""
        return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.text).lower()))


def range_of(cell: Cell) -> tuple[str, str] | None:
    """The two ends as they are written. An end that is open is empty."""
    match = _RANGE.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None
    if match is None:
        return None
    return match["lower"] or match["over"] or match["and_over"] or "", match["upper"] or match["under"] or ""


def content_of(cell: Cell) -> Content:
    if not isinstance(cell, str):
        return "dates" if isinstance(cell, datetime.date) else "numbers"
    if _DATE.fullmatch(cell):
        return "dates"
    if _NUMBER.fullmatch(cell):
        return "numbers"
    return "words" if cell else "nothing"


def one_row(row: Sequence[Cell], below: Sequence[Sequence[Cell]] = ()) -> list[Title]:
    texts = list(map(_text, row))
    by_spelling: dict[str, list[str]] = {}
    for text in dict.fromkeys(filter(None, texts)):
        by_spelling.setdefault(plain(text[:200]), []).append(text)
    titles = []
    for position, (cell, text) in enumerate(zip(row, texts, strict=True)):
        spellings = _spellings(cell) if isinstance(cell, str) else ()
        spelled_alike = tuple(other for key, _ in spellings for other in by_spelling.get(key, ()) if other != text)
        titles.append(Title(text, spellings, _sample(below, position), spelled_alike))
    return titles


def is_under_title(upper: Sequence[Cell], lower: Sequence[Cell]) -> bool:
    """The lower row gives only units, or divides a heading that spans several columns."""
    pairs = _pairs(upper, lower)
    divides = any(sub and top in ("", before) for (before, _), (top, sub) in pairwise([("-", ""), *pairs]))
    return divides or all(plain(sub) in WORDS["unit"] for _, sub in pairs if sub)


def two_rows(upper: Sequence[Cell], lower: Sequence[Cell], below: Sequence[Sequence[Cell]]) -> list[Title] | None:
    """None unless the lower row is words that carry on the upper one, or stand over columns of numbers."""
    pairs = _pairs(upper, lower)
    if {content_of(sub) for _, sub in pairs if sub} != {"words"} or len({top for top, _ in pairs} - {""}) < 2:
        return None
    over_numbers = sum(bool(each.text) and each.holds in ("numbers", "dates") for each in one_row(lower, below))
    if over_numbers < 2 and not is_under_title(upper, lower):
        return None
    titles, heading = [], ""
    for position, (top, sub) in enumerate(pairs):
        heading = top or (heading if sub else "")
        if plain(sub) in WORDS["unit"] and heading:
            spellings = *_spellings(f"{heading} {sub}")[:1], *_spellings(f"{heading}, {sub}")
        else:
            spellings = tuple(each for text in _either_way(heading, sub) for each in _spellings(text))
        titles.append(Title(f"{heading} {sub}".strip(), spellings, _sample(below, position)))
    return titles


def _pairs(upper: Sequence[Cell], lower: Sequence[Cell]) -> list[tuple[str, str]]:
    return [(_text(top), "" if sub == top else _text(sub)) for top, sub in zip_longest(upper, lower, fillvalue="")]


def _either_way(heading: str, sub: str) -> Iterator[str]:
    """The two together, and unless that is a known header, each alone."""
    together = (f"{heading} {sub}", f"{sub} {heading}") if heading and sub else ()
    yield from together
    if KNOWN_HEADERS.isdisjoint(map(plain, together)):
        yield from filter(None, (sub, heading))


def _text(cell: Cell) -> str:
    return " ".join(as_text(cell).split())


def _sample(below: Sequence[Sequence[Cell]], position: int) -> list[Cell]:
    return [row[position] if position < len(row) else "" for row in below[:_SAMPLE_ROWS] if any(row)]


def _unit_named(word: str) -> str | None:
    """The unit of a header that is one, such as "days", or begins with one, such as "days to failure"."""
    return None if plain(word) in _NOT_ONLY_UNITS else WORDS["unit"].get(plain(word))


@lru_cache(maxsize=4096)
def _spellings(text: str) -> tuple[tuple[str, str | None], ...]:
    """The whole, and then without a remark in brackets or after a comma, or a unit as the last word."""
    if not 0 < len(text) <= 200:
        return ()
    split = _WITH_UNIT.fullmatch(text)
    if not split:
        return ((plain(text), _unit_named(text)),)
    stem, bracketed, after_comma, last_word = split.groups()
    unit = WORDS["unit"].get(plain(bracketed or after_comma or last_word or ""))
    if _THOUSANDS.search(bracketed or after_comma or ""):
        unit = "thousands"
    whole = plain(text), unit or _unit_named(text.split()[0])
    return (whole, (plain(stem), unit)) if unit or not last_word else (whole,)
