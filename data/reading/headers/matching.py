"""Which of our columns each cell of a header could name, and how surely."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple

from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.vocabulary import (
    DATE_COLUMNS,
    DATE_PARTS,
    HEADERS,
    HOURS_BY_REASON,
    KINDS,
    KNOWN_HEADERS,
    NUMBER_COLUMNS,
    WEAK_HEADERS,
    WORDS,
    plain,
    reason_named,
)
from fleetlife.data.settings.parts import Part
from fleetlife.data.settings.reading import Reading, exact_key

from .clocks import clock_of
from .date_parts import date_parts
from .titles import Title, one_row

#: The columns of each kind of table.
COLUMNS = {**KINDS, "parts": ("part_type", *Part.model_fields), "assets": ("asset",)}
WITH_FACTORS = ("lifetimes", "tests", "installations", "events", "assets")
_COUNTS = ("tested", "failures", "passed", "failed", "count")
_OURS = {kind: {plain(name): name for name in names} for kind, names in COLUMNS.items()}
_ANY_HEADER = KNOWN_HEADERS.union(DATE_PARTS, *_OURS.values())


class Certainty(IntEnum):
    #: A header that can also mean something else. It needs suitable values, and gives way to any other.
    WEAK = 0
    USUAL = 1
    OURS = 2
    MAPPED = 3


class Match(NamedTuple):
    certainty: Certainty
    position: int
    unit: str | None


Matches = dict[str, list[Match]]


def matches_of(titles: Sequence[Title], kind: str, reading: Reading, weak: str | None = None) -> Matches:
    """`weak` names a table of weak headers, in place of the kind's own."""
    matches: Matches = {}
    for position, title in enumerate(titles):
        known = (
            (mapping_of(title, reading), Certainty.MAPPED),
            (_OURS[kind], Certainty.OURS),
            (HEADERS[kind], Certainty.USUAL),
        )
        hits = ((names[key], sure, unit) for key, unit in title.spellings for names, sure in known if key in names)
        name, certainty, unit = next(hits, None) or _weak_match(title, kind, WEAK_HEADERS[weak or kind])
        # A factor's header is no synonym of ours, but it may still name the asset, the position or the lot.
        is_free = certainty < Certainty.OURS or name == "made_date"
        is_claimed = is_free and name not in ("asset", "position", "lot") and factor_of(title, kind, reading)
        if kind == "tests" and name == "failed":  # a mapping to this may mean a count, but more often a status
            name, certainty = "failures", Certainty.USUAL
        if name in _COUNTS and title.is_a_share():
            continue
        if name in COLUMNS[kind] and not is_claimed and (certainty or name not in reading.set):
            matches.setdefault(name, []).append(Match(certainty, position, unit))
    _drop_foreign_entry(titles, matches, kind)
    if "date" in COLUMNS[kind] and (parts := date_parts(titles)) and not is_mapped(titles[parts.day], reading):
        # Of a date in three columns, the day stands for all.
        others = [match for match in matches.get("date", []) if match.position not in parts]
        matches["date"] = others or [Match(Certainty.USUAL, parts.day, None)]
    if kind == "events" and "failed" in matches:  # a log may have a status beside the result of its checks
        matches["failed"] = [max(matches["failed"])]
    if kind == "downtime":
        _settle_downtime(titles, matches)
    if kind == "installations" and "failed" not in {*matches, *reading.set}:
        _take_cause_for_status(titles, matches)
    return matches


def recognised(row: Sequence[Cell], reading: Reading) -> int:
    """How many of our columns a row names, as the kind of table that it suits best."""
    titles = [title for title in one_row(row) if _may_name_a_column(title, reading)]
    return max(len(matches_of(titles, kind, reading)) for kind in COLUMNS) if titles else 0


def _may_name_a_column(title: Title, reading: Reading) -> bool:
    """Most rows that are tried as a header hold values. This spares them the search in every kind of table.

    It must pass every title that `matches_of` could match.
    """
    is_known = any(key in _ANY_HEADER for key, _ in title.spellings)
    return is_known or is_mapped(title, reading) or clock_of(title) is not None


def factor_of(title: Title, kind: str, reading: Reading) -> str | None:
    """The factor that a column holds, by its own header or by [columns]."""
    if kind not in WITH_FACTORS or not reading.factors:
        return None
    columns = set(KINDS.get(kind, ("asset",))) - {"lot", "made_date"}
    names = {plain(name): name for name in reading.factors if name not in columns}
    keys = [plain(name) for name in mapping_of(title, reading).values()]
    return next((names[key] for key in keys or [key for key, _ in title.spellings] if key in names), None)


def is_mapped(title: Title, reading: Reading) -> bool:
    return bool(mapping_of(title, reading))


def mapping_of(title: Title, reading: Reading) -> dict[str, str]:
    """What [columns] says of this header, by spelling. A mapping that names one header exactly is for no other."""
    if not reading.columns or not title.spellings:
        return {}
    if name := reading.columns.get(exact_key(title.text)):
        return {title.spellings[0][0]: name}
    taken = {plain(other) for other in title.spelled_alike if exact_key(other) in reading.columns}
    return {key: reading.columns[key] for key, _ in title.spellings if key in reading.columns and key not in taken}


def _weak_match(title: Title, kind: str, names: dict[str, str]) -> tuple[str, Certainty, str | None]:
    for key, unit in title.spellings:
        if key in names and _suits(title, names[key]):
            return names[key], Certainty.WEAK, unit
    clock = clock_of(title) if title.spellings and kind in ("lifetimes", "tests", "installations", "wear") else None
    if clock and _suits(title, "age"):
        unit = "cycles" if clock.in_cycles else title.spellings[0][1]
        return "entry_age" if clock.at_install else "age", Certainty.WEAK, unit
    return "ignore", Certainty.WEAK, None


def _suits(title: Title, name: str) -> bool:
    if name == "made_date" and any(title.years()):
        return True
    if name in DATE_COLUMNS:
        # A spreadsheet's dates may have been saved as their serial numbers.
        says_date = bool({"date", "дата"} & set(title.words.split()))
        return title.holds in ("dates", "nothing") or says_date
    if name in NUMBER_COLUMNS - {"failures"}:
        return title.holds in ("numbers", "nothing") or (name == "age" and title.holds_ranges())
    return title.holds != "dates"


def _take_cause_for_status(titles: Sequence[Title], matches: Matches) -> None:
    """A cause that reads "failure" or "planned" is the cause of the removal, and no mode of failure."""
    for cause in matches.get("failure_mode", [])[:1]:
        says_state = any(plain(str(cell)) in WORDS["state"] for cell in titles[cause.position].filled)
        if says_state and cause.certainty is Certainty.USUAL:
            matches["failed"] = matches.pop("failure_mode")


def _settle_downtime(titles: Sequence[Title], matches: Matches) -> None:
    """A start or an end that holds only times of day goes with a date in another column.

    A column "type" that holds reasons is no part type, and one named after a reason must hold hours.
    """

    def move(name: str, other: str | None, is_other: Callable[[Title], bool]) -> None:
        for match in matches.pop(name, []):
            if new_name := other if is_other(titles[match.position]) else name:
                matches.setdefault(new_name, []).append(match)

    move("start", "from_time", Title.holds_times_of_day)
    move("end", "to_time", Title.holds_times_of_day)
    for name in HOURS_BY_REASON:
        move(name, None, lambda title: title.holds in ("dates", "words"))
        if name in matches:  # any others are added to it
            matches[name] = [max(matches[name])]
    if "reason" not in matches:
        move("part_type", "reason", lambda title: any(reason_named(plain(str(cell))) for cell in title.filled))


def _drop_foreign_entry(titles: Sequence[Title], matches: Matches, kind: str) -> None:
    """A start is an entry age only on the clock of the end: `start` beside `stop`, but not beside `duration`."""
    if kind != "lifetimes" or "age" not in matches or "entry_age" not in matches:
        return
    age = max(matches["age"])
    clock = clock_of(titles[age.position])

    def is_on_that_clock(entry: Match) -> bool:
        its = clock_of(titles[entry.position])
        if clock and its:
            return (its.since, its.in_cycles) == (clock.since, clock.in_cycles)
        return not clock and not its and WEAK_HEADERS["ends"].get(titles[age.position].spellings[-1][0]) == "age"

    matches["entry_age"] = [entry for entry in matches["entry_age"] if entry.certainty or is_on_that_clock(entry)]
    if not matches["entry_age"]:
        del matches["entry_age"]
