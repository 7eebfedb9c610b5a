"""The text of a cell whose pieces have looks of their own, without its footnote marks and struck-out old values."""

from collections.abc import Iterable
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from fleetlife.data.reading.cell import PADDING
from fleetlife.data.reading.footnotes import is_footnote

_RAISABLE = "0123456789+-−"
_RAISE = str.maketrans(_RAISABLE, "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")
_LOWER = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Look(Enum):
    PLAIN = auto()
    RAISED = auto()
    LOWERED = auto()
    STRUCK = auto()

    @classmethod
    def of(cls, *, is_struck: bool, is_raised: bool, is_lowered: bool) -> "Look":
        if is_struck:
            return cls.STRUCK
        if is_raised:
            return cls.RAISED
        return cls.LOWERED if is_lowered else cls.PLAIN


class Run(NamedTuple):
    text: str
    look: Look


def text_of(runs: list[Run]) -> str:
    """A struck-out value with no new one beside it stays, in <del> tags: an empty cell would have a meaning."""
    if all(run.look is Look.PLAIN for run in runs):
        return _joined(runs)
    struck = _joined(run for run in runs if run.look is Look.STRUCK).strip(PADDING)
    standing = _merged(run for run in runs if run.look is not Look.STRUCK and run.text)
    if struck and not any(character.isalnum() for run in standing if run.look is Look.PLAIN for character in run.text):
        return f"<del>{struck}</del>"
    text = ""
    for index, run in enumerate(standing):
        if run.look is Look.RAISED:
            text += _raised(text, run.text, after=_joined(standing[index + 1 :]))
        elif run.look is Look.LOWERED:
            text += _lowered(text, run.text)
        else:
            text += run.text
    return text


def _raised(before: str, raised: str, after: str) -> str:
    """Nothing for a footnote mark. Anything else is spelled so that it cannot pass for more digits."""
    mark = raised.strip(PADDING)
    if not mark:
        return raised
    if is_footnote(before, mark, after):
        return " " if raised[-1].isspace() else ""
    return mark.translate(_RAISE) if set(mark) <= set(_RAISABLE) else f"^({mark})"


def _lowered(before: str, lowered: str) -> str:
    """An index of a word, as in CO₂, is ordinary text. Beside a number, it must not pass for more digits."""
    return lowered if before[-1:].isalpha() else lowered.translate(_LOWER)


def _merged(runs: Iterable[Run]) -> list[Run]:
    return [Run(_joined(alike), look) for look, alike in groupby(runs, key=lambda run: run.look)]


def _joined(runs: Iterable[Run]) -> str:
    return "".join(run.text for run in runs)
