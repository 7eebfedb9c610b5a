"""What a spreadsheet's format code, such as `[$-422]00000;@`, says about a number."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

#: Quoted text, a code in brackets, an escaped character, padding as in `_)` and `* `, or any one character.
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].?|general|am/pm|a/p|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class Section(NamedTuple):
    """One of the parts of a code, which semicolons divide."""

    #: A comparison and its limit, as in [<=99999].
    condition: tuple[str, float] | None = None
    #: A whole number is filled with zeros to so many digits. 0 where the section shows no plain whole number.
    digits: int = 0
    is_percent: bool = False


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
    is_whole = not re.search(r"[.,%]|e[-+]|/.*[?#]|[dmyhs]", symbols)
    return Section(
        condition=(condition[1], float(condition[2])) if condition else None,
        digits=symbols.count("0") if is_whole else 0,
        is_percent="%" in symbols,
    )
