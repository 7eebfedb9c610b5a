"""Whether a header is that of downtime. Its words may also head installations or usage, so the first reasons decide."""

import re
from collections.abc import Mapping, Sequence

from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.vocabulary import HOURS_BY_REASON, WORDS, plain, reason_named
from fleetlife.data.settings.reading import Reading

from .matching import Certainty, Matches
from .titles import Title

_DOWNTIME = re.compile(r"\b(down|downtime|outage|прост(ій|ою|ої|ой|оя|ои|оев|оїв))\b")


def says_downtime(titles: Sequence[Title]) -> bool:
    return any(_DOWNTIME.search(title.words) for title in titles)


def heads_downtime(
    titles: Sequence[Title], matches: Matches, constants: Mapping[str, Cell], reading: Reading, has_serials: bool
) -> bool:
    """For a table with a row for each spell. `matches` and `constants` are those of the header as such a table."""
    present = {*matches, *constants}
    needed = ({"asset"}, {"start", "date"}, {"end", "to_time", "hours"}, {"reason"})
    if any(present.isdisjoint(choice) for choice in needed):
        return False
    is_mapped = any(
        max(matches[name]).certainty is Certainty.MAPPED for name in matches.keys() & {"start", "end", "reason"}
    )
    if is_mapped or "reason" in constants or says_downtime(titles):
        return True
    if has_serials or _last_for_years(titles, matches):  # the stays of units, one of which came off for a repair
        return False
    reason = max(matches["reason"])
    words = _mapped_words(titles[reason.position], reading)
    # A word such as "failure" or "scheduled" may as well say why a unit was removed.
    not_of_removals = [word for word in words if word not in WORDS["state"]]
    # One "check" among the purposes of flights does not make them downtime.
    known = sum(map(bool, map(reason_named, not_of_removals)))
    if known and 2 * known >= len(not_of_removals):
        return True
    has_our_names = all(
        name in matches and max(matches[name]).certainty is Certainty.OURS for name in ("start", "end", "reason")
    )
    return (
        has_our_names
        and not_of_removals == words
        and not any(word in WORDS["answer"] or word in ("0", "1") for word in words)
    )


def heads_hours_by_reason(matches: Matches, constants: Mapping[str, Cell]) -> bool:
    """For a table with a row for each day or month, and a column of hours for each reason."""
    present = {*matches, *constants}
    return {"asset", "date"} <= present and not present.isdisjoint(HOURS_BY_REASON)


def reason_of_hours(title: Title) -> str | None:
    """The reason whose hours a column holds, by its header."""
    reasons = (reason_named(key) for key, _ in title.spellings if title.holds in ("numbers", "nothing"))
    return next(filter(None, reasons), None)


def _last_for_years(titles: Sequence[Title], matches: Matches) -> bool:
    """Most of the first rows, and at least two, end in another year than they start."""
    if not {"start", "end"} <= matches.keys():
        return False
    starts, ends = (titles[max(matches[name]).position].years() for name in ("start", "end"))
    differ = [start != end for start, end in zip(starts, ends, strict=True) if start and end]
    return sum(differ) > max(len(differ) / 2, 1)


def _mapped_words(title: Title, reading: Reading) -> list[str]:
    renamed = {
        word: ours
        for scope in ("", "reason", title.text)
        for word, ours in reading.values.get(plain(scope), {}).items()
    }
    words = (plain(str(cell)) for cell in title.filled)
    return [plain(renamed.get(word, word)) for word in words if renamed.get(word) != "ignore"]
