"""Whether a header is that of grouped lives: ranges of age such as 0-100, each with its number of failures."""

import re
from collections.abc import Sequence

import numpy as np

from fleetlife.data.settings.reading import Reading

from .lookalikes import names_survivors, sounds_like
from .matching import Certainty, Match, Matches, is_mapped
from .titles import Title

_OF_AGES = re.compile(r"interval|range|class|\bbin\b|[иі]нтервал|д[иі]апазон|разряд|розряд|δt")
_SO_FAR = re.compile(r"cum|total|so far|накоп|нараст|нарост|σ|работоспос|працездат|исправн|справн|at risk|surviv")


def matches_of_ranges(titles: Sequence[Title], matches: Matches, reading: Reading) -> Matches | None:
    """`matches` are those of the header as lifetimes. None unless it has one column of ranges, and one of counts."""
    stated = [match for match in matches.get("age", []) if titles[match.position].holds_ranges()]
    ages = stated or [
        Match(Certainty.USUAL, at, title.spellings[-1][1])
        for at, title in enumerate(titles)
        if _OF_AGES.search(title.words) and title.spellings and title.holds_ranges() and not is_mapped(title, reading)
    ]
    is_other_age = "age" in matches and not stated and max(matches["age"]).certainty >= Certainty.OURS
    if len(ages) != 1 or is_other_age:
        return None
    # Under a header such as "failed", numbers above 1 are counts and no status.
    statuses = [match for match in matches.get("failed", []) if not _is_count(titles[match.position], match)]
    counts = [match for match in matches.get("count", []) if match.certainty is Certainty.MAPPED]
    counts = counts or _counts_of_failures(titles, statuses, reading) or matches.get("count", [])
    if len(counts) != 1:
        return None
    kept = {name: found for name, found in matches.items() if name not in ("failed", "age_upper", "entry_age")}
    return kept | {"age": ages, "count": counts} | ({"failed": statuses} if statuses else {})


def _counts_of_failures(titles: Sequence[Title], statuses: list[Match], reading: Reading) -> list[Match]:
    free = [
        (at, title)
        for at, title in enumerate(titles)
        if title.holds == "numbers"
        and at not in (status.position for status in statuses)
        and not (title.is_a_share() or _SO_FAR.search(title.words) or is_mapped(title, reading))
    ]
    counts = [at for at, title in free if sounds_like(title, "failures") and not names_survivors(title)]
    counts = counts or [at for at, title in free if sounds_like(title, "count") or title.words in ("ni", "mi", "m")]
    return [Match(Certainty.USUAL, at, None) for at in counts]


def _is_count(title: Title, status: Match) -> bool:
    may_count_survivors = names_survivors(title) and status.certainty is not Certainty.MAPPED
    return title.holds == "numbers" and (may_count_survivors or bool(np.any(title.numbers() > 1)))
