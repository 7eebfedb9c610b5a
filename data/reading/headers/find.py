"""Find the header among the first rows of a sheet."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from types import MappingProxyType
from typing import NamedTuple

from fleetlife.data.errors import EmptyError, UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.vocabulary import plain
from fleetlife.data.settings.parts import Part
from fleetlife.data.settings.reading import Reading

from . import refusals
from .date_parts import DateParts, date_parts
from .downtime import reason_of_hours
from .matching import Certainty, Match, factor_of, is_mapped, matches_of, recognised
from .shapes import Shape, likely_shape, sure_shape
from .titles import Title, content_of, is_under_title, one_row, two_rows

#: The header must be among so many first rows.
HEADER_ROWS = 100
_DURATIONS = {
    *("age", "entry_age", "age_upper", "last_seen_age"),
    *("designated_resource", "total_resource", "extension_step", "current_interval"),
    *(name for name in Part.model_fields if name.endswith("_time")),
}


class Header(NamedTuple):
    kind: str
    titles: list[Title]
    #: Our column to its position.
    columns: dict[str, int]
    certainty: dict[str, Certainty]
    #: Our columns that have one value for every row.
    constants: dict[str, Cell]
    #: In a table of wear with a column for each unit, those columns. In downtime, further columns of hours.
    unit_columns: list[int]
    #: The time units that the headers of durations state, with spaces between.
    stated_unit: str | None
    #: Its place among the sheet's rows, from 0, and how many it takes.
    first_row: int
    rows: int
    #: Each factor to its position.
    factors: Mapping[str, int] = MappingProxyType({})

    @property
    def cells(self) -> list[str]:
        return [title.text for title in self.titles]

    def date_parts(self) -> DateParts | None:
        """If its date stands in three columns."""
        parts = date_parts(self.titles)
        return parts if parts and self.columns.get("date") == parts.day else None

    def unused(self) -> list[int]:
        used = {*self.columns.values(), *self.unit_columns, *self.factors.values(), *(self.date_parts() or ())}
        return [position for position, title in enumerate(self.titles) if title.text and position not in used]

    def unexplained(self, reading: Reading) -> list[Title]:
        """The columns that are unused though the settings do not say to ignore them."""
        return [self.titles[position] for position in self.unused() if not is_mapped(self.titles[position], reading)]


class _Candidate(NamedTuple):
    titles: list[Title]
    first_row: int
    rows: int


def find_header(rows: Sequence[Sequence[Cell]], lines: Sequence[int], reading: Reading) -> Header:
    """The first rows that surely head a table, or else the first that are likely to."""
    if reading.layout == "wide":
        return _wide_header(rows, reading)
    seen = []
    for candidate in _candidates(rows, reading):
        if shape := sure_shape(candidate.titles, reading):
            return _header(candidate, shape, lines, reading)
        seen.append(candidate)
    for candidate in seen:
        has_data = any(title.holds in ("numbers", "dates") for title in candidate.titles)
        shape = likely_shape(candidate.titles, reading)
        if shape and (shape.kind == "assets" or (has_data and _is_on_its_data(candidate, rows))):
            return _header(candidate, shape, lines, reading)
    raise refusals.no_header([(lines[each.first_row], each.titles) for each in seen], reading)


def plain_header(rows: Sequence[Sequence[Cell]]) -> Header:
    """The first row that is over half as full as the fullest. A title above it has fewer cells."""
    filled = [sum(cell != "" for cell in row) for row in rows[:HEADER_ROWS]]
    if not any(filled):
        raise EmptyError(say("it is empty"))
    index = next(index for index, cells in enumerate(filled) if 2 * cells > max(filled))
    titles = one_row(rows[index])
    columns = {f"column {position}": position for position in range(len(titles))}
    return Header("", titles, columns, {}, {}, [], None, index, 1)


def _candidates(rows: Sequence[Sequence[Cell]], reading: Reading) -> Iterator[_Candidate]:
    for index, row in enumerate(rows[:HEADER_ROWS]):
        if not any(cell != "" for cell in row):
            continue
        lower, below = next(iter(rows[index + 1 :]), ()), rows[index + 2 :]
        both = two_rows(row, lower, below)
        if both and _needs_both(row, lower, below, reading):
            yield _Candidate(both, index, 2)
        else:
            yield _Candidate(one_row(row, rows[index + 1 :]), index, 1)


def _needs_both(
    upper: Sequence[Cell], lower: Sequence[Cell], below: Sequence[Sequence[Cell]], reading: Reading
) -> bool:
    """Not where the upper row is only a title, or the lower one is the first row of a catalogue."""
    titles = one_row(upper, below)
    alone = sure_shape(titles, reading) or likely_shape(titles, reading)
    if alone and alone.kind in ("parts", "assets"):
        return recognised(lower, reading) > 1
    if alone and not is_under_title(upper, lower):
        return False  # a first row of data with words where numbers belong, which is rejected as such
    if shape := sure_shape(one_row(lower, below), reading):
        has_gaps = any(top != "" and sub in ("", top) for top, sub in zip(upper, lower, strict=False))
        return has_gaps or any(len(found) > 1 for found in shape.matches.values())
    return True


def _is_on_its_data(candidate: _Candidate, rows: Sequence[Sequence[Cell]]) -> bool:
    """A title such as "Time to failure" has the real header under it, and no number."""
    below = (
        row for row in rows[candidate.first_row + candidate.rows :] if any(map(str.isalnum, "".join(map(str, row))))
    )
    return any(content_of(cell) in ("numbers", "dates") for cell in next(below, ()))


def _header(candidate: _Candidate, shape: Shape, lines: Sequence[int], reading: Reading) -> Header:
    line, titles = lines[candidate.first_row], candidate.titles
    refusals.ask_which_clock(line, titles, shape, reading)
    best = {name: _only(line, titles, name, found) for name, found in shape.matches.items()}
    units = sorted({match.unit for name, match in best.items() if match.unit and name in _DURATIONS})
    taken = {match.position for match in best.values()}
    is_by_reason = shape.kind == "downtime" and "reason" not in best
    further_hours = [
        at
        for at, title in enumerate(titles)
        if is_by_reason and at not in taken and not is_mapped(title, reading) and reason_of_hours(title)
    ]
    return Header(
        kind=shape.kind,
        titles=titles,
        columns={name: match.position for name, match in best.items()},
        certainty={name: match.certainty for name, match in best.items()},
        constants=shape.constants,
        unit_columns=further_hours,
        stated_unit=" ".join(units) or None,
        first_row=candidate.first_row,
        rows=candidate.rows,
        factors=_factors(line, titles, shape.kind, reading),
    )


def _factors(line: int, titles: Sequence[Title], kind: str, reading: Reading) -> dict[str, int]:
    found: dict[str, list[Match]] = {}
    for position, title in enumerate(titles):
        if name := factor_of(title, kind, reading):
            is_exact = is_mapped(title, reading) or title.spellings[0][0] == plain(name)
            found.setdefault(name, []).append(Match(Certainty.OURS if is_exact else Certainty.USUAL, position, None))
    return {name: _only(line, titles, name, matches).position for name, matches in found.items()}


def _only(line: int, titles: Sequence[Title], name: str, found: list[Match]) -> Match:
    rivals = [match for match in found if match.certainty == max(found).certainty]
    if len(rivals) > 1:
        raise refusals.rivals(line, name, [titles[match.position] for match in rivals], rivals[0].certainty)
    return rivals[0]


def _wide_header(rows: Sequence[Sequence[Cell]], reading: Reading) -> Header:
    """Ages stand in the column that says so, or else in the first. Every other named column is a unit."""
    for index, (row, below) in enumerate(pairwise(rows[: HEADER_ROWS + 1])):
        titles = one_row(row, rows[index + 1 :])
        named = [position for position, title in enumerate(titles) if title.text]
        numbers = [position for position, cell in enumerate(below) if content_of(cell) == "numbers"]
        if len(named) < 2 or len(numbers) < 2:
            continue
        matches = matches_of(titles, "wear", reading)
        best = {
            name: min(matches[name], key=lambda match: -match.certainty)
            for name in matches.keys() & {"age", "part_type"}
        }
        best.setdefault("age", Match(Certainty.WEAK, numbers[0], None))
        columns = {name: match.position for name, match in best.items()}
        units = [at for at in named if at not in columns.values() and not is_mapped(titles[at], reading)]
        units = [at for at in units if titles[at].holds in ("numbers", "nothing")]
        certainty = {name: match.certainty for name, match in best.items()}
        constants: dict[str, Cell] = {name: value for name, value in reading.set.items() if name == "part_type"}
        return Header("wear", titles, columns, certainty, constants, units, best["age"].unit, index, 1)
    if not any(cell != "" for row in rows for cell in row):
        raise EmptyError(say("it is empty"))
    raise UnreadableError(
        say('layout = "wide" needs a header that names the units, and under it rows of an age and measurements')
    )
