"""Guesses at the columns that a header lacks. A guess is made only where one column suits, and no other does."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fleetlife.data.reading.cell import as_text
from fleetlife.data.reading.vocabulary import DATE_COLUMNS, NUMBER_COLUMNS, WORDS, plain

from .lookalikes import could_be, holds_zeros_and_ones, looks_like, names_something_else
from .titles import Title

_NAMES = ("asset", "part_type", "serial")
_OF_EVENTS = re.compile(r"event|action|собы|поді|опера")
#: Whole numbers that never pass this are more likely counts, months or codes than ages.
_SMALL = 12


class Guesses(NamedTuple):
    #: Header to our column.
    columns: dict[str, str]
    #: Those of our columns whose guess rests on a header, and not on values alone.
    by_header: set[str]
    #: Our column to the headers that could be it, where none of them can be chosen.
    undecided: dict[str, list[str]]


def guess_columns(spare: Sequence[Title], missing: Sequence[tuple[str, ...]]) -> Guesses:
    """One column of each tuple is sought among the spare ones: first by headers, and then by values."""
    guesses = Guesses({}, set(), {})

    def candidates(
        choice: tuple[str, ...], search: Callable[[Sequence[Title], str], list[Title]]
    ) -> tuple[str, list[str]]:
        free = [title for title in spare if title.text not in guesses.columns]
        found = ((name, [title.text for title in search(free, name)]) for name in choice)
        return next(((name, headers) for name, headers in found if headers), (choice[0], []))

    for choice in missing:
        name, headers = candidates(choice, _by_header)
        if len(headers) == 1:
            guesses.columns[headers[0]] = name
            guesses.by_header.add(name)
        elif headers:
            guesses.undecided[name] = headers
    # The status goes first, as numbers with no word of which units failed could be anything.
    for choice in sorted(missing, key=lambda choice: choice != ("failed",)):
        if set(choice).isdisjoint({*guesses.by_header, *guesses.undecided}):
            name, headers = candidates(choice, by_values)
            lacks_status = name == "age" and ("failed",) in missing and "failed" not in guesses.columns.values()
            # Any column of words could name an asset or a part type, and a "yes" could mean failed or working.
            if name == "failed" and (answers := [title.text for title in spare if _holds_answers(title)]):
                guesses.undecided[name] = [*answers, *headers]
            elif len(headers) == 1 and name not in _NAMES and not lacks_status:
                guesses.columns[headers[0]] = name
            elif headers:
                guesses.undecided[name] = headers
    return guesses


def _by_header(titles: Sequence[Title], name: str) -> list[Title]:
    """The columns whose headers and values both suit."""
    found = [title for title in titles if looks_like(title, name)]
    if name == "event":
        return [title for title in found if _OF_EVENTS.search(title.words) or _has_events(title)]
    if name == "age":
        return [title for title in found if not looks_like(title, "count") and not _is_no_amount(title)]
    if name in ("asset", "part_type"):
        return [title for title in found if _repeats(title) or title.holds == "words"]
    return found


def by_values(titles: Sequence[Title], name: str) -> list[Title]:
    """The columns whose values suit, and whose headers name nothing else."""
    found = [title for title in titles if could_be(title, name)]
    if name in DATE_COLUMNS:
        return found
    if name in _NAMES:
        return [title for title in found if _repeats(title) and not names_something_else(title, "asset")]
    found = [title for title in found if not names_something_else(title, name)]
    if name == "event":
        return [title for title in found if _has_events(title)]
    if name == "failed":
        varied = [title for title in found if len(title.filled) > 2 and len(set(title.filled)) > 1]
        return list(filter(holds_zeros_and_ones, varied))
    if name in NUMBER_COLUMNS - {"count", "failures"}:
        is_counted = (looks_like(title, "count") or looks_like(title, "failures") for title in found)
        amounts = [title for title, counts in zip(found, is_counted, strict=True) if not counts]
        return [title for title in amounts if not _is_no_amount(title) and not _may_be_codes(title)]
    return found


def _has_events(title: Title) -> bool:
    return any(plain(str(cell)) in WORDS["event"] for cell in title.filled)


def _holds_answers(title: Title) -> bool:
    return {WORDS["answer"].get(plain(str(cell))) for cell in title.filled} == {"yes", "no"}


def _repeats(title: Title) -> bool:
    return len(set(title.filled)) < len(title.filled)


def _is_no_amount(title: Title) -> bool:
    """Mostly negative, as a longitude may be, or all years."""
    numbers = title.numbers()[~np.isnan(title.numbers())]
    are_years = np.all((numbers >= 1900) & (numbers <= 2100) & (numbers == np.round(numbers)))
    return numbers.size > 2 and bool(2 * np.count_nonzero(numbers < 0) > numbers.size or are_years)


def _may_be_codes(title: Title) -> bool:
    """Small whole numbers, long ones of one width, or numbers that hardly differ, as the latitudes of a town do."""
    numbers = title.numbers()[~np.isnan(title.numbers())]
    if numbers.size < 3:
        return False
    widths = {len(as_text(cell)) for cell in title.filled}
    are_whole = np.all(numbers == np.round(numbers))
    are_small_or_long = numbers.max() <= _SMALL or (len(widths) == 1 and min(widths) >= 5)
    return bool((are_whole and are_small_or_long) or numbers.max() < 1.1 * numbers.min())
