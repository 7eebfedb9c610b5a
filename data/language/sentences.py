"""Whole sentences with named fields, in the form that gettext extracts and translates.

A field may name the way to write it, as in `{age:about}` or `{units:whole}`; see `_WRITERS`.
A list is joined by commas, or as its field says: `{names:and}`, `{names:quoted}`, `{names:; }`.
`{unit:term}` translates a word of `terms.py`, and `{until:day}` writes a date. Any other text is written as it is.
"""

import datetime
from collections.abc import Callable, Mapping
from numbers import Real
from string import Formatter
from typing import cast

from .catalogues import spoken, translations
from .numbers import about, at_least, exactly, gettext, near_one, percent, percent_at_least, whole, with_local_marks

#: Keeps a term apart from a heading or a label of the same spelling, which may need another grammatical form.
TERM_CONTEXT = "term"

_WRITERS: dict[str, Callable[[float], str]] = {
    "about": about,
    "about1": lambda value: about(value, 1),
    "about2": lambda value: about(value, 2),
    "about4": lambda value: about(value, 4),
    "at_least": at_least,
    "exactly": exactly,
    "near_one": near_one,
    "percent": percent,
    "percent_at_least": percent_at_least,
    "whole": whole,
}


def term(word: str) -> str:
    return translations(spoken()).pgettext(TERM_CONTEXT, word)


def _day(date: datetime.date) -> str:
    return say("{year}-{month}-{day}", year=f"{date.year:04}", month=f"{date.month:02}", day=f"{date.day:02}")


class _Fields(Formatter):
    def fill(self, sentence: str, facts: Mapping[str, object]) -> str:
        """The full stop of an abbreviated term also ends its sentence."""
        pieces, is_after_stop = [], False
        for text, name, spec, conversion in self.parse(sentence):
            pieces.append(text.removeprefix(".") if is_after_stop else text)
            if name is not None:
                value = self.convert_field(self.get_field(name, (), facts)[0], conversion)
                pieces.append(self.format_field(value, spec or ""))
            is_after_stop = spec == "term" and pieces[-1].endswith(".")
        return "".join(pieces)

    def format_field(self, value: object, format_spec: str) -> str:
        if format_spec in _WRITERS:
            return _WRITERS[format_spec](float(cast(float, value)))
        if format_spec == "day":
            return _day(cast(datetime.date, value))
        if format_spec == "term":
            return ", ".join(map(term, value)) if isinstance(value, list) else term(str(value))
        if isinstance(value, Real):
            return with_local_marks(format(value, format_spec))
        if not isinstance(value, list):
            return format(value, format_spec)
        if format_spec == "quoted":
            return ", ".join(map(repr, value))
        return (gettext(" and ") if format_spec == "and" else format_spec or ", ").join(value)


_FIELDS = _Fields()


def say(sentence: str, /, **facts: object) -> str:
    return _FIELDS.fill(gettext(sentence), facts)


def say_counted(one: str, many: str, count: float, /, **facts: object) -> str:
    """The form that suits `count`, which the sentence knows as `{count}`."""
    sentence = translations(spoken()).ngettext(one, many, round(count))
    return _FIELDS.fill(sentence, {"count": whole(count), **facts})


class Speaker:
    """Fills several sentences from the same facts. Further facts may be given with each sentence."""

    def __init__(self, facts: Mapping[str, object]) -> None:
        self.facts = facts

    def say(self, sentence: str, /, **more: object) -> str:
        return say(sentence, **{**self.facts, **more})

    def say_counted(self, one: str, many: str, count: float, /, **more: object) -> str:
        return say_counted(one, many, count, **{**self.facts, "count": whole(count), **more})


def N_(sentence: str) -> str:
    """Marks a sentence that is kept in a table, and said later."""
    return sentence
