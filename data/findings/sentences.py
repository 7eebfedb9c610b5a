"""Whole sentences with named fields, in the form that gettext extracts and translates.

A field may name the way to write it, as in `{age:about}` or `{units:whole}`; see `_WRITERS`.
A list is joined by commas, or as its field says: `{names:and}`, `{names:quoted}`, `{names:; }`.
To extract: `xgettext -ksay -ksay_counted:1,2 -kN_`.
"""

import math
from collections.abc import Callable, Mapping
from gettext import NullTranslations
from string import Formatter
from typing import cast

from .numbers import about, at_least, exactly, percent, whole

_WRITERS: dict[str, Callable[[float], str]] = {
    "about": about,
    "about1": lambda value: about(value, 1),
    "about2": lambda value: about(value, 2),
    "about4": lambda value: about(value, 4),
    "at_least": at_least,
    "exactly": exactly,
    "percent": percent,
    "percent_at_least": lambda share: f"{math.floor(1000 * share) / 10:g}%",
    "whole": whole,
}


class _Fields(Formatter):
    def __init__(self, language: NullTranslations) -> None:
        self.language = language

    def format_field(self, value: object, format_spec: str) -> str:
        if format_spec in _WRITERS:
            return _WRITERS[format_spec](float(cast(float, value)))
        if not isinstance(value, list):
            return format(value, format_spec)
        if format_spec == "quoted":
            return ", ".join(map(repr, value))
        return (self.language.gettext(" and ") if format_spec == "and" else format_spec or ", ").join(value)


class Speaker:
    """Fills sentences from facts. Further facts may be given with each sentence."""

    def __init__(self, facts: Mapping[str, object], language: NullTranslations | None = None) -> None:
        self.facts, self.language = facts, language or NullTranslations()

    def say(self, sentence: str, /, **more: object) -> str:
        return self._fill(self.language.gettext(sentence), more)

    def say_counted(self, one: str, many: str, count: float, /, **more: object) -> str:
        """The form that suits `count`, which the sentence knows as `{count}`."""
        return self._fill(self.language.ngettext(one, many, int(count)), {"count": whole(count), **more})

    def _fill(self, sentence: str, more: Mapping[str, object]) -> str:
        return _Fields(self.language).vformat(sentence, (), {**self.facts, **more})


def N_(sentence: str) -> str:
    """Marks a sentence that is kept in a table, and said later."""
    return sentence
