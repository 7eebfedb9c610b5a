"""What a spreadsheet's format code, such as `[$-422]00000;@`, says about a number."""

import operator
import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

#: Quoted text, a code in brackets, an escaped character, padding as in `_)` and `* `, or any one character.
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].?|general|am/pm|a/p|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?)\]")
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]")
#: An m means minutes after hours or before seconds, and otherwise a month.
_MINUTES = re.compile(r"(?<=h)m{1,2}(?!m)|(?<!m)m{1,2}(?=s)")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
#: The codes that xlsx and xls know by a number alone. 32 and 33 are times in East Asian locales.
BUILT_IN_CODES = {
    9: "0%",
    10: "0.00%",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    20: "h:mm",
    21: "h:mm:ss",
    32: "h:mm",
    33: "h:mm:ss",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss.0",
}


class Shows(Enum):
    NUMBER = auto()
    PERCENT = auto()
    #: A year, a month or a day, perhaps with a time.
    DATE = auto()
    #: Hours, minutes or seconds with no year or month, as in h:mm.
    CLOCK = auto()
    #: A duration of any length, as in [h]:mm.
    ELAPSED = auto()


class Section(NamedTuple):
    """One of the parts of a code, which semicolons divide."""

    #: A comparison and its limit, as in [<=99999].
    condition: tuple[str, float] | None = None
    #: A whole number is filled with zeros to so many digits. 0 where the section shows no plain whole number.
    digits: int = 0
    shows: Shows = Shows.NUMBER


def section_for(code: str, number: float) -> Section:
    """Unless they have conditions, the sections are for positive numbers, negative numbers and zero, in that order."""
    sections = _sections(code)
    if len(sections) == 1:
        return sections[0]
    implied = [(">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0)]
    for section, usual in zip(sections[:-1], implied, strict=False):
        comparison, limit = section.condition or usual
        if _COMPARISONS[comparison](number, limit):
            return section
    return sections[-1]


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[Section]:
    """Without the section for text, which is the fourth or has an @."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code.lower()):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts[:3] if "@" not in tokens] or [Section()]


def _section(tokens: list[str]) -> Section:
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    symbols = "".join(token for token in tokens if len(token) == 1)
    shows = Shows.ELAPSED if any(map(_ELAPSED.fullmatch, tokens)) else _shown_by(symbols)
    is_whole = shows is Shows.NUMBER and not re.search(r"[.,]|e[-+]|/.*[?#]", symbols)
    return Section(
        condition=(condition[1], float(condition[2])) if condition else None,
        digits=symbols.count("0") if is_whole else 0,
        shows=shows,
    )


def _shown_by(symbols: str) -> Shows:
    """From the characters of a section that are neither quoted nor in brackets."""
    if "%" in symbols:
        return Shows.PERCENT
    letters = _MINUTES.sub("", re.sub(r"[^ymdhs]", "", symbols))
    if "y" in letters or "m" in letters:
        return Shows.DATE
    if "h" in letters or "s" in letters:
        return Shows.CLOCK
    return Shows.DATE if letters else Shows.NUMBER
