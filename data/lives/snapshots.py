"""Tables without serials that seem to list the same units: one export at two dates, or one table saved twice.

Nothing ties such rows together, so tables are compared as wholes. Two fleets can look alike by chance,
so a table leaves the fits only where the likeness is close, and a failure only where chance is ruled out.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.database import Connection, append, frame
from fleetlife.models.numerics.arrays import Floats, Ints, Names

from .scripts import run_script

#: Each table is held against so many of those next to it in size or age.
_NEIGHBOURS = 24
#: Failures are the same where their ages would agree by chance less often than this.
_BY_CHANCE = 1e-4
#: Tables that share no value in one of these columns list different units.
_MARKS = ("asset", "stated_lot", "year_made")


class _Likeness(IntEnum):
    NONE = 0
    #: Its units in service are no evidence for an extension.
    LOOSE = 1
    #: They leave the fits too.
    CLOSE = 2


@dataclass(frozen=True, eq=False)
class _Table:
    """The rows of one part type in one source, in order of age."""

    part_type: str
    source: int
    #: Its units have serials or come from the log, so they are never the ones to give way.
    is_named: bool
    #: The values in each of the columns `_MARKS`. A set is empty unless every row has a value.
    marks: list[frozenset[str]]
    line: Ints
    entry_age: Floats
    age: Floats
    end_age: Floats
    count: Floats
    failed: Ints
    in_service: Ints

    @cached_property
    def units(self) -> float:
        return float(self.count @ self.in_service)

    @cached_property
    def mean_age(self) -> float:
        return float(self.count * self.in_service @ self.end_age) / self.units

    @cached_property
    def failures(self) -> Counter[tuple[float, float, float]]:
        failures: Counter[tuple[float, float, float]] = Counter()
        for row in np.flatnonzero(self.failed).tolist():
            failures[self.entry_age[row], self.age[row], self.end_age[row]] += int(self.count[row])
        return failures

    def as_old_as(self, ages: Floats, *, in_service: bool) -> Floats:
        units = self.count * (self.in_service == in_service)
        return np.r_[np.cumsum(units[::-1])[::-1], 0][np.searchsorted(self.end_age, ages)]

    def has_other_units_than(self, other: "_Table") -> bool:
        pairs = zip(self.marks, other.marks, strict=True)
        return any(ours and theirs and ours.isdisjoint(theirs) for ours, theirs in pairs)

    def rows(self, chosen: Ints, treatment: str) -> list[tuple[int, int, str, str]]:
        return [(self.source, line, self.part_type, treatment) for line in self.line[chosen > 0].tolist()]


def discount_snapshots(database: Connection) -> None:
    """Overrule or amend the rows that another table seems to repeat, and question them."""
    run_script(database, "saved_twice")
    treated = []
    for _, of_part_type in groupby(_tables(database), lambda table: table.part_type):
        tables = list(of_part_type)
        repeated = dict(_repeated_failures([table for table in tables if not table.is_named]))
        treated += [row for table in repeated for row in table.rows(table.failed, "overruled")]
        for table, likeness in _earlier_snapshots([table for table in tables if table.units], repeated):
            treated += table.rows(table.in_service, "overruled" if likeness is _Likeness.CLOSE else "no_evidence")
    append(database, "snapshot_rows", pd.DataFrame(treated, columns=["source", "line", "part_type", "treatment"]))
    run_script(database, "snapshots")


def _tables(database: Connection) -> Iterator[_Table]:
    """Of the part types that have lives without serials, and lives in more than one source."""
    rows = frame(
        database,
        """WITH lives AS (
               SELECT *, serial IS NOT NULL AS is_named FROM kept_lives ANTI JOIN snapshot_rows USING (source, line)
               UNION ALL BY NAME
               SELECT * REPLACE (0 AS source), 0 AS precedence, 1 AS count, true AS is_named FROM logged_lives
           )
           SELECT dense_rank() OVER (ORDER BY part_type, precedence, is_named) AS number, part_type, source, is_named,
                  asset, stated_lot, year_made, line, entry_age, age, coalesce(age_upper, age) AS end_age,
                  count::DOUBLE AS count, failed::BIGINT AS failed, in_service::BIGINT AS in_service
           FROM lives WHERE part_type IN (
               SELECT part_type FROM lives GROUP BY ALL HAVING min(source) < max(source) AND NOT bool_and(is_named))
           ORDER BY number, end_age, line""",
    )
    columns = {str(name): column.to_numpy() for name, column in rows.items()}
    starts = np.flatnonzero(np.diff(columns.pop("number"), prepend=0)).tolist()
    for first, last in zip(starts, [*starts[1:], len(rows)], strict=False):
        own = {name: column[first:last] for name, column in columns.items()}
        marks = [_if_complete(own.pop(name)) for name in _MARKS]
        described = own.pop("part_type")[0], int(own.pop("source")[0]), bool(own.pop("is_named")[0])
        yield _Table(*described, marks, **own)


def _if_complete(names: Names) -> frozenset[str]:
    return frozenset() if pd.isna(names).any() else frozenset(names)


def _repeated_failures(tables: list[_Table]) -> Iterator[tuple[_Table, _Table]]:
    """Each table whose failures all stand in another, with that other."""
    by_size = sorted(tables, key=lambda table: table.failures.total())
    for index, table in enumerate(by_size):
        for other in by_size[index + 1 :][:_NEIGHBOURS] if table.failures else ():
            # The ties within a table show how easily ages agree.
            agreement = max(2 * (1 - len(other.failures) / other.failures.total()), 0.09)
            is_beyond_chance = agreement < 1 and agreement ** len(table.failures) < _BY_CHANCE
            if is_beyond_chance and table.failures <= other.failures and not table.has_other_units_than(other):
                yield table, other
                break


def _earlier_snapshots(tables: list[_Table], repeated: dict[_Table, _Table]) -> Iterator[tuple[_Table, _Likeness]]:
    """Of each family of tables that are alike, all but the one that knows most."""
    by_age = sorted(tables, key=lambda table: table.mean_age)
    family = {table: table for table in by_age}
    likeness = dict.fromkeys(by_age, _Likeness.NONE)
    for index, table in enumerate(by_age):
        for other in by_age[index + 1 :][:_NEIGHBOURS]:
            if table.source == other.source or (table.is_named and other.is_named) or table.has_other_units_than(other):
                continue
            found = max(_likeness(table, other), _likeness(other, table))
            if found and (table in repeated or other in repeated):
                found = _Likeness.CLOSE
            if found:
                likeness[table], likeness[other] = max(likeness[table], found), max(likeness[other], found)
                joined, head = family[other], family[table]
                family = {member: head if its is joined else its for member, its in family.items()}
            if found is _Likeness.CLOSE:
                break
    for head in dict.fromkeys(family.values()):
        members = [table for table in by_age if family[table] is head]
        fullest = max(reversed(members), key=lambda table: (table.is_named, table.count @ table.end_age))
        yield from ((table, likeness[table]) for table in members if table is not fullest and not table.is_named)


def _likeness(earlier: _Table, later: _Table) -> _Likeness:
    """Each unit of an earlier snapshot is found again a little older, in service or newly ended."""
    ages = np.union1d(earlier.end_age, later.end_age)
    before = earlier.as_old_as(ages, in_service=True)
    newly_ended = np.maximum(later.as_old_as(ages, in_service=False) - earlier.as_old_as(ages, in_service=False), 0)
    after = later.as_old_as(ages, in_service=True) + newly_ended
    missing, growth = float((before - after).max()), later.units / earlier.units
    # How many times as old the later table's oldest units are, taking as many as the earlier one has.
    widths = np.diff(ages, prepend=0)
    ageing = float(widths @ np.minimum(after, earlier.units)) / max(float(widths @ before), 1e-300)
    if missing <= 0 and growth <= 1.1 and ageing <= 1.25 and (earlier.units >= 10 or ageing == 1):
        return _Likeness.CLOSE
    if missing <= 0.15 * earlier.units + 0.5 and ageing <= (1.5 if growth <= 4 / 3 else 1.15):
        return _Likeness.LOOSE
    return _Likeness.NONE
