"""Numbers as people write them: decimal commas, grouped thousands, hours and minutes."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import cast

import numpy as np

from fleetlife.data.language import say
from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.footnotes import without_footnotes
from fleetlife.data.reading.vocabulary import BLANKS
from fleetlife.models.numerics.arrays import Floats

_SPACED = re.compile(r"[-+]?\d{1,3}(?:[\s'’]\d{3})+(?:[.,]\d+)?")
_CLOCK = re.compile(r"(\d[\d\s]*):([0-5]\d)(?::([0-5]\d))?")
_ISO_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_TIMES_POWER_OF_TEN = re.compile(r"([-+−]?[\d.,]+)\s*[×xXхХ*·⋅∙]\s*10([⁺⁻]?[⁰¹²³⁴-⁹]+)")
_TWO_POINTS = re.compile(r"\.\d{3}\.")
_OTHER = {".": ",", ",": "."}
#: 1,234 is either a thousand and more, or one and a bit.
_TWO_WAYS = {mark: rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}" for mark in _OTHER}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d+)?") for mark, other in _OTHER.items()
}
#: Lines that can be read only with this decimal mark.
_PROOF = {
    mark: re.compile(
        rf"^(?!{_TWO_WAYS['.']}$|{_TWO_WAYS[',']}$)"
        rf"(?:[-+]?[\d \u00a0\u202f'’]*[{mark}]\d+(?:[eE][-+]?\d+)?|{_GROUPED[mark].pattern}(?<=[.,\d]{{5}}))$",
        re.MULTILINE,
    )
    for mark in _OTHER
}


class AmbiguousError(ValueError):
    """A value can be read in two ways, and nothing else in its table tells which."""

    def __init__(self, value: str, question: str, setting: str, choices: Sequence[str]) -> None:
        super().__init__(question)
        self.value, self.question, self.setting, self.choices = value, question, setting, choices


def lines_of(values: Sequence[Cell]) -> str:
    """The values that are text, one to a line, so that a single search covers a whole column."""
    try:
        text = "\n".join(cast(Sequence[str], values))
    except TypeError:
        text = "\n".join(value for value in values if isinstance(value, str))
    return text if text.isascii() else "\n".join(map(_on_the_line, text.split("\n")))


def _on_the_line(text: str) -> str:
    """1250 for 1250¹, and 1.2e3 for 1.2×10³. A bare 10³ stays, since it may be 10 with a footnote."""
    if text.isascii():
        return text
    if power := _TIMES_POWER_OF_TEN.fullmatch(text):
        return f"{power[1]}e{unicodedata.normalize('NFKC', power[2])}".replace("−", "-")
    return without_footnotes(text)


def decimal_marks(text: str) -> set[str]:
    """The decimal marks that these lines prove."""
    if "," not in text and not _TWO_POINTS.search(text):
        return {"."} if "." in text and _PROOF["."].search(text) else set()
    return {mark for mark in _OTHER if _PROOF[mark].search(text)}


def decimal_mark(text: str, proven: set[str], delimiter: str | None) -> str | None:
    """The mark to read a column by, given those proven by it or its table. None takes each value as it comes."""
    if len(proven) == 1:
        return next(iter(proven))
    for mark in ",.":
        if mark in text and (doubtful := re.search(rf"^{_TWO_WAYS[mark]}$", text, re.MULTILINE)):
            # 1.234 is plain notation, unless it stands among hundreds or in a continental file.
            among_hundreds = re.search(r"^\d{3}$", text, re.MULTILINE) and not re.search(
                r"^\d{4,}$", text, re.MULTILINE
            )
            if mark == "," or proven or delimiter == ";" or among_hundreds:
                value = doubtful.group()
                question = say(
                    "{value!r} may be {large} or {small}",
                    value=value,
                    large=value.replace(mark, ""),
                    small=value.replace(mark, "."),
                )
                raise AmbiguousError(value, question, "decimal", ",.")
    return None


def parse_numbers(values: Sequence[Cell], mark: str | None) -> Floats:
    """NaN for a blank, and ∞ for a value that is no number."""
    if mark != "," and not lines_of(values).encode().translate(None, b"0123456789.\n"):
        try:
            return np.array([value or _number(value, mark) for value in values], dtype=float)
        except (TypeError, ValueError):
            pass  # some cell is a duration, a date or a stray point
    return np.array([_number(value, mark) for value in values], dtype=float)


def _number(value: Cell, mark: str | None) -> float:
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return round(value.total_seconds()) / 3600
    if not isinstance(value, str):
        return math.inf
    value = _on_the_line(value)
    if value.lower() in BLANKS:
        return math.nan
    if clock := _CLOCK.fullmatch(value):
        hours, minutes, seconds = (float("".join(part.split())) for part in clock.groups("0"))
        return (hours * 3600 + minutes * 60 + seconds) / 3600
    if (duration := _ISO_DURATION.fullmatch(value)) and any(duration.groups()):
        days, hours, minutes, seconds = map(float, duration.groups("0"))
        return (days * 86400 + hours * 3600 + minutes * 60 + seconds) / 3600
    text = value.replace("−", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[\s'’]", "", text)
    if mark is None:
        mark = "," if _PROOF[","].match(text) or (value != text and "," in text) else "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(_OTHER[mark], "")
    if _OTHER[mark] in text:
        return math.inf
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else math.inf
