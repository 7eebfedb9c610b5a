"""The fleet cut into batches of part types, each of which can be computed anywhere."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from fleetlife.data.settings.parts import PartType
from fleetlife.models.numerics.arrays import Floats

from .database import Connection, frame
from .relations import filled, relation
from .store import Tables, has_rows, part_types_in, read

Shared = TypeVar("Shared")
#: Tables with no part type, which every batch gets whole.
_OF_THE_FLEET = ("work.periods", "work.usage_curves")
#: A law with wear has no closed forms, so a measured part type takes about as long as this many others.
_WEIGHT_OF_MEASURED = 100


@dataclass(frozen=True, eq=False)
class Batch:
    """Some part types, and their rows of some tables. In those, `group` is a position in `parts`."""

    #: Their rows of the table `parts`, which travel between processes faster than records do.
    part_rows: pd.DataFrame
    tables: Tables

    def __len__(self) -> int:
        return len(self.part_rows)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    @cached_property
    def parts(self) -> list[PartType]:
        return part_types_in(self.part_rows)

    def each(self, setting: Callable[[PartType], float | None]) -> Floats:
        """One number of every part type. NaN where it is not set."""
        return np.array([setting(part) for part in self.parts], dtype=float)

    def between(self, first: int, last: int) -> "Batch":
        own = {name: table for name, table in self.tables.items() if name not in _OF_THE_FLEET}
        inside = {name: table[table["group"].between(first, last - 1)] for name, table in own.items()}
        renumbered = {
            name: table.assign(group=table["group"] - first).reset_index(drop=True) for name, table in inside.items()
        }
        return Batch(self.part_rows[first:last].reset_index(drop=True), self.tables | renumbered)

    def all_named(self, tables: Tables) -> Tables:
        """The same for each table, whose rows are put in order of part type."""
        return {name: self.named(_by_group(table)) for name, table in tables.items()}

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """With `part_type` in place of `group`."""
        named = table.copy(deep=False)  # `drop` and `assign` would each copy every column
        named["part_type"] = pd.Categorical.from_codes(named.pop("group").to_numpy(int), self.part_rows["part_type"])
        return named


def _by_group(table: pd.DataFrame) -> pd.DataFrame:
    return table if table["group"].is_monotonic_increasing else table.sort_values("group", kind="stable")


def once_a_batch(work: Callable[[Batch], Shared]) -> Callable[[Batch], Shared]:
    """For work that several results of one step need."""
    done: WeakKeyDictionary[Batch, Shared] = WeakKeyDictionary()

    @wraps(work)
    def shared(batch: Batch) -> Shared:
        if batch not in done:
            done[batch] = work(batch)
        return done[batch]

    return shared


def batches(
    database: Connection,
    reads: Iterable[str],
    *,
    most_parts: int,
    most_rows: float,
    only: str | None = None,
    having: str | None = None,
) -> Iterator[Batch]:
    """The fleet in batches. Their limits depend on the records alone, so every machine gets the same.

    `only` names one part type. `having` names a table, and leaves out the part types that have no row in it.
    """
    parts = read(database, "parts", only).sort_values("part_type", ignore_index=True)
    if having:
        named = frame(database, f"SELECT DISTINCT part_type FROM {relation(having)}")
        parts = parts[parts["part_type"].isin(named["part_type"])]
    relations = {name: filled(database, name, (only, only) if only else None) for name in reads}
    lives, readings = (_rows_by_part_type(database, table, parts["part_type"]) for table in ("lifetimes", "wear"))
    rows = lives + readings if "wear" in relations else lives
    load = np.maximum(rows / most_rows, np.where(readings > 0, _WEIGHT_OF_MEASURED, 1) / most_parts)
    alike: Tables = {}  # what every batch gets the same of is read once
    for number, (_, some) in enumerate(parts.groupby((np.cumsum(load) - load / 2).astype(int))):
        tables = _rows_of(
            database, {name: relations[name] for name in relations.keys() - alike}, some["part_type"].tolist()
        )
        if number == 0 and len(some) < len(parts):
            alike = {
                name: table
                for name, table in tables.items()
                if name in _OF_THE_FLEET or (table.empty and not has_rows(database, name))
            }
        yield Batch(some.reset_index(drop=True), alike | tables)


def _rows_by_part_type(database: Connection, table: str, part_types: pd.Series) -> Floats:
    sizes = dict(database.execute(f"SELECT part_type, count(*) FROM {relation(table)} GROUP BY ALL").fetchall())
    return np.asarray(part_types.map(sizes).fillna(0), float)


def batch_of(database: Connection, reads: Iterable[str], part_type: str) -> Batch:
    [batch] = batches(database, reads, most_parts=1, most_rows=math.inf, only=part_type)
    return batch


def _rows_of(database: Connection, relations: dict[str, str], names: list[str]) -> Tables:
    database.register("wanted", pd.DataFrame({"part_type": names, "group": range(len(names))}))
    # The range lets DuckDB skip most of a sorted table. A join may shuffle the rows, so they are numbered before it.
    query = """WITH in_range AS (SELECT *, row_number() OVER () AS row_in_range FROM {} WHERE part_type BETWEEN ? AND ?)
               SELECT "group", in_range.* EXCLUDE (part_type, row_in_range)
               FROM in_range JOIN wanted USING (part_type) ORDER BY row_in_range"""
    return {
        name: read(database, name)
        if name in _OF_THE_FLEET
        else frame(database, query.format(source), [names[0], names[-1]])
        for name, source in relations.items()
    }
