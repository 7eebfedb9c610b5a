"""The fleet cut into batches of part types, each of which can be computed anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from . import ledger
from .database import Connection
from .store import Tables, read


@dataclass(frozen=True)
class Batch:
    """Some part types with all that is known of them. In `tables`, `group` is a row number of `parts`."""

    parts: pd.DataFrame
    tables: Tables

    def __len__(self) -> int:
        return len(self.parts)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def between(self, first: int, last: int) -> "Batch":
        inside = {name: table[table["group"].between(first, last - 1)] for name, table in self.tables.items()}
        renumbered = {
            name: table.assign(group=table["group"] - first).reset_index(drop=True) for name, table in inside.items()
        }
        return replace(self, parts=self.parts[first:last].reset_index(drop=True), tables=renumbered)

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """With `part_type` in place of `group`."""
        names = pd.Categorical.from_codes(table["group"].to_numpy(int), self.parts["part_type"])
        return table.drop(columns="group").assign(part_type=names)


#: What a batch can be given, each as a query that has a `part_type`.
_INPUTS = {
    "lives": "SELECT part_type, age, failed, entry_age, coalesce(age_upper, 'NaN') AS age_upper, count FROM lifetimes",
    "in_service": "SELECT part_type, serial, asset, position, count, age FROM lifetimes WHERE in_service",
    "measured": """SELECT *, (part_type, serial) IN (SELECT (part_type, serial) FROM lifetimes SEMI JOIN unit_wear
                                                    USING (part_type, serial)) AS has_lives
                   FROM unit_wear JOIN (SELECT part_type, trend FROM wear_fits) USING (part_type)
                   ORDER BY part_type, serial""",
    "wear": "SELECT part_type, serial, age, value FROM wear",
    "laws": "FROM laws_in_use",
    "changes": f"SELECT * FROM ({ledger.CHANGES}) WHERE counts ORDER BY change_id",
    "outliers": "SELECT part_type FROM questioned_rows WHERE code = 'outlying_age'",
}


def batches(
    database: Connection, *inputs: str, most_parts: int, most_rows: int, only: str | None = None
) -> Iterator[Batch]:
    """The fleet in batches. Their limits depend on the records alone, so every machine gets the same."""
    parts = read(database, "parts", only).sort_values("part_type", ignore_index=True)
    sizes = dict(database.execute("SELECT part_type, count(*) FROM lifetimes GROUP BY ALL").fetchall())
    rows = parts["part_type"].map(sizes).fillna(0).to_numpy()
    load = np.maximum(rows / most_rows, 1 / most_parts)
    for _, some in parts.groupby((np.cumsum(load) - load / 2).astype(int)):
        names = some["part_type"].tolist()
        yield Batch(some.reset_index(drop=True), _inputs_of(database, inputs, names))


def _inputs_of(database: Connection, inputs: tuple[str, ...], names: list[str]) -> Tables:
    database.register("wanted", pd.DataFrame({"name": pd.Categorical(names, names)}))
    database.execute(
        "DROP TYPE IF EXISTS temp.batch; CREATE TEMP TYPE batch AS ENUM (SELECT name::VARCHAR FROM wanted)"
    )
    # The range lets DuckDB skip most of a sorted table. A projection, unlike a join, keeps the rows in order.
    query = """SELECT enum_code(part_type::batch)::BIGINT AS "group", * EXCLUDE (part_type)
               FROM ({}) WHERE part_type BETWEEN ? AND ?"""
    return {name: database.execute(query.format(_INPUTS[name]), [names[0], names[-1]]).df() for name in inputs}
