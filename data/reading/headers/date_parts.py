"""A date that stands in three columns."""

from collections.abc import Sequence
from typing import NamedTuple

from fleetlife.data.reading.vocabulary import DATE_PARTS

from .titles import Title


class DateParts(NamedTuple):
    """Their positions."""

    year: int
    month: int
    day: int


def date_parts(titles: Sequence[Title]) -> DateParts | None:
    """None unless the header has each of the three once, and the day's column holds no whole dates."""
    named = [(DATE_PARTS.get(title.spellings[0][0]), at) for at, title in enumerate(titles) if title.spellings]
    found = [(part, at) for part, at in named if part]
    if sorted(part for part, _ in found) != sorted(DateParts._fields):
        return None
    parts = DateParts(**dict(found))
    return parts if titles[parts.day].holds != "dates" else None
