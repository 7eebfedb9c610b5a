"""Whole sentences with named fields, in the form that gettext extracts and translates.

A field may name the way to write it, as in `{age:about}` or `{units:whole}`; see `_WRITERS`.
To extract: `xgettext -ksay -ksay_counted:1,2 -kN_`.
"""

import math
from collections.abc import Callable, Mapping
from gettext import NullTranslations
from string import Formatter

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
    def format_field(self, value: object, format_spec: str) -> str:
        if format_spec in _WRITERS:
            return _WRITERS[format_spec](float(value))  # type: ignore[arg-type]
        if isinstance(value, list | tuple):
            return (format_spec or ", ").join(map(str, value))
        return format(value, format_spec)


class Speaker:
    """Fills sentences from facts. Further facts may be given with each sentence."""

    def __init__(self, facts: Mapping[str, object], language: NullTranslations | None = None) -> None:
        self.facts, self.language = facts, language or NullTranslations()

    def say(self, sentence: str, /, **more: object) -> str:
        return _Fields().vformat(self.language.gettext(sentence), (), {**self.facts, **more})

    def say_counted(self, one: str, many: str, count: float, /, **more: object) -> str:
        """The form that suits `count`, which the sentence knows as `{count}`."""
        sentence = self.language.ngettext(one, many, int(count))
        return _Fields().vformat(sentence, (), {**self.facts, "count": whole(count), **more})


def N_(sentence: str) -> str:
    """Marks a sentence that is kept in a table, and said later."""
    return sentence
