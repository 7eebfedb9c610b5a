"""Ages that a record states again when a unit comes back, so that the same service is not counted twice.

A unit that failed at 1,020 hours may be refitted "at 1,000 hours". That is its old age, rounded, and not 1,000 hours
more. Every earlier life of a unit started a clock, so a stated age is held against the reading of each of them.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import pandas as pd

from fleetlife.data.warehouse.database import Connection, append

#: A stated age within this share of a logged one is near it.
_NEAR = 0.1
_LIVES = """
    SELECT dense_rank() OVER (ORDER BY part_type, serial, unit), source, line, coalesce(spell_id, 0),
           coalesce(stated_start, 0), coalesce(age_upper, age), is_continued,
           spell_id IS NULL AND turn IS NULL AS is_unordered, in_service
    FROM (FROM known_lives SEMI JOIN (FROM known_lives WHERE stated_start > 0) USING (part_type)
          WHERE NOT is_history
          WINDOW own AS (PARTITION BY part_type, serial, unit)
          QUALIFY count(*) OVER own > 1 AND bool_or(stated_start > 0 OR is_continued) OVER own)
    ORDER BY 1, in_service, spell_id NULLS FIRST, turn, precedence, line"""


class _Life(NamedTuple):
    """One row of a unit's lives. Its ages are on its own clock."""

    unit: int
    source: int
    line: int
    spell_id: int
    #: The age that the records state for its beginning, or 0.
    start: float
    end: float
    #: The same life goes on in the next row.
    is_continued: bool
    #: It is a row of a table of lifetimes, whose order may mean nothing.
    is_unordered: bool
    in_service: bool


class _Restated(NamedTuple):
    """A row of the table `restated`."""

    source: int
    line: int
    spell_id: int
    #: Its turn among the unit's lives.
    place: int
    #: The part of its age that earlier rows have counted already.
    counted_before: float
    #: Its stated age is neither small, nor near any clock, nor beyond them all.
    is_unclear: bool


def find_restated_ages(database: Connection) -> None:
    lives = map(_Life._make, database.execute(_LIVES).fetchall())
    rows = [row for _, own in groupby(lives, lambda life: life.unit) for row in _restated(_in_order(list(own)))]
    append(database, "restated", pd.DataFrame(rows, columns=_Restated._fields))


def _restated(lives: Sequence[_Life]) -> Iterator[_Restated]:
    """Of one unit's lives in order. A stated age is put on the oldest clock that does not read well above it.

    A unit ran 70 and then 300, so its clocks read 370, 300 and 0. Refitted "at 350", it is on the first clock, and
    all 350 are counted already. "At 305" is the second clock and 5 more. "At 130" is the third, and unclear.
    """
    # The unit's whole service when each clock started. The last is its service so far.
    clocks_started = [0.0]
    is_continuation = False
    for place, life in enumerate(lives):
        service = clocks_started[-1]
        # A row that takes a life over from its beginning covers the rows before it.
        start = service - clocks_started[-2] if is_continuation and not life.start else life.start
        clock = bisect_left(clocks_started, service - start - _tolerance(start))
        reading = service - clocks_started[clock]
        is_unclear = not is_continuation and reading < service and start - reading > _NEAR * service
        counted_before = min(start, reading)
        yield _Restated(life.source, life.line, life.spell_id, place, counted_before, is_unclear)
        clocks_started.append(service + max(life.end - counted_before, 0))
        is_continuation = life.is_continued


def _tolerance(stated: float) -> float:
    """How far a logged age may lie above a stated one: a tenth of the logged age, or what rounding can hide.

    People round to a power of ten or to half of one, so 500 may be rounded to 500, 300 to 100, and 350 to 50.
    """
    if not stated:
        return 0.0
    power = 10.0 ** math.floor(math.log10(stated))
    rounded_to = next((step for step in (5 * power, power, power / 2) if stated % step == 0), 0)
    return max(stated * _NEAR / (1 - _NEAR), rounded_to / 2)


def _in_order(lives: list[_Life]) -> list[_Life]:
    """Rows of a table stand in the order of their lines, unless more of them join end to start in order of age."""
    if not all(life.is_unordered for life in lives):
        return lives

    def joins(order: list[_Life]) -> int:
        return sum(abs(later.start - earlier.end) <= _tolerance(later.start) for earlier, later in pairwise(order))

    return max(lives, sorted(lives, key=lambda life: (life.in_service, life.end)), key=joins)
