"""Tables whose ages seem to run on from new through each unit's failures, but are read as separate lives.

That makes a part look many times as durable as it is. Any column may be the one that names the unit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.numerics.arrays import Ints

#: A pattern counts if so many of the units follow it, and separate lives would show it less often than this.
_MOST_UNITS, _BY_CHANCE = 0.8, 1e-3


class UnitColumn(NamedTuple):
    """A column that may name the unit of each row."""

    #: A number for each row, negative where the cell is empty.
    codes: Ints
    is_serial: bool


def lookalike_histories(rows: pd.DataFrame, columns: list[UnitColumn]) -> Iterator[str]:
    """The part types that look like histories under any of these columns.

    `rows` has `part_type`, `entry_age`, `age`, `failed` and `count`, in the order of the file or of their dates.
    """
    part, names = pd.factorize(rows["part_type"])
    has_serials = any(column.is_serial for column in columns)
    for column in columns:
        if (units := _units(rows, part, column.codes)) is not None:
            for follows, log_chance, fewest_rows in _patterns(units, column.is_serial, has_serials):
                judged = units.assign(follows=follows, log_chance=log_chance)[units["rows"] >= fewest_rows]
                yield from names[_beyond_chance(judged)]


def _units(rows: pd.DataFrame, part: Ints, codes: Ints) -> pd.DataFrame | None:
    """One row for each unit that has failed, and has several rows that do not say where their clock started."""
    unit = pd.factorize(part.astype(np.int64) * (int(codes.max(initial=0)) + 2) + codes)[0]
    has_several = (np.bincount(unit)[unit] > 1) & (codes >= 0)
    if not has_several.any():
        return None
    own = rows[["entry_age", "age", "failed", "count"]].assign(part=part, unit=unit)[has_several]
    step = own.groupby("unit")["age"].diff()
    own = own.assign(rises=step > 0, falls=step < 0, working_age=own["age"].mask(own["failed"]))
    own["table_falls"] = own.groupby("part")["age"].diff() < 0
    own["table_rises"] = own.groupby("part")["age"].diff() > 0
    own["is_table_sorted"] = ~own.groupby("part")[["table_falls", "table_rises"]].transform("any").all(axis=1)
    units = own.groupby("unit").agg(
        part=("part", "first"),
        rows=("age", "size"),
        failures=("failed", "sum"),
        youngest=("age", "min"),
        oldest=("age", "max"),
        working_age=("working_age", "max"),
        latest_entry=("entry_age", "max"),
        most_units=("count", "max"),
        rises=("rises", "any"),
        falls=("falls", "any"),
        is_table_sorted=("is_table_sorted", "first"),
    )
    is_one_failed_unit = (units["failures"] > 0) & (units["most_units"] == 1)
    has_several_ages = (units["latest_entry"] < units["youngest"]) & (units["youngest"] < units["oldest"])
    return units[is_one_failed_unit & has_several_ages]


class _Pattern(NamedTuple):
    follows: pd.Series
    #: For each unit, ln of the chance that separate lives in random order would follow it.
    log_chance: pd.Series
    #: Units with fewer rows are left out, as honest tables often follow the pattern there.
    fewest_rows: int


def _patterns(units: pd.DataFrame, is_serial: bool, has_serials: bool) -> Iterator[_Pattern]:
    """A history has one row that is no failure, at its greatest age. Its rows are often in order, too."""
    ends_last = (units["failures"] == units["rows"] - 1) & (units["working_age"] == units["oldest"])
    yield _Pattern(ends_last, -np.log(units["rows"]), 3)

    log_chance_of_order = -special.gammaln(units["rows"] + 1)
    if is_serial:
        has_any_end = ends_last.groupby(units["part"]).transform("any")
        may_be_in_order = has_any_end & (ends_last | (units["failures"] == units["rows"]))
    else:  # a table that is sorted by age is in order under every column
        may_be_in_order = ends_last & ~units["is_table_sorted"]
    yield _Pattern(may_be_in_order & ~units["falls"], log_chance_of_order, 2 if is_serial or not has_serials else 3)
    yield _Pattern(may_be_in_order & ~units["rises"], log_chance_of_order, 3)


def _beyond_chance(units: pd.DataFrame) -> Ints:
    """The parts whose units follow the pattern. The binomial coefficient pays for the choice of those that do."""
    parts = units.assign(log_chance=units["log_chance"].where(units["follows"], 0)).groupby("part")
    judged, following = parts.size(), parts["follows"].sum()
    log_choices = -np.log(judged + 1) - special.betaln(following + 1, judged - following + 1)
    is_beyond_chance = parts["log_chance"].sum() + log_choices < np.log(_BY_CHANCE)
    return np.asarray(judged.index[is_beyond_chance & (following >= _MOST_UNITS * judged)], np.int64)
