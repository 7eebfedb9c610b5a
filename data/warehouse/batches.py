"""The fleet cut into batches of part types, each of which can be computed anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife.data.settings.parts import PartType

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

    @cached_property
    def part_types(self) -> list[PartType]:
        rows = self.parts.astype(object).where(self.parts.notna(), None)
        return [PartType.model_construct(**row) for row in rows.to_dict("records")]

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


_FITTED_AGE = (
    "CASE WHEN part_type IN (SELECT part_type FROM parts WHERE fitted_to_checks) THEN seen_working_age ELSE age END"
)
#: The lives of part types that have a resource, as far as they were seen working. Reaching the wear limit is a failure.
_EVIDENCE = f"""
    WITH weighed AS (
        SELECT part_type, least(designated_resource, min(old_resource)) AS least_resource
        FROM parts LEFT JOIN (SELECT part_type, old_resource FROM ({ledger.CHANGES}) WHERE counts) USING (part_type)
        WHERE designated_resource IS NOT NULL GROUP BY part_type, designated_resource
    ), readings AS (
        SELECT part_type, serial, age,
               (value - wear_limit)
               * (wear_limit - arg_min(value, age) OVER (PARTITION BY part_type, serial)) >= 0 AS is_worn
        FROM wear JOIN parts USING (part_type) WHERE wear_limit IS NOT NULL
    ), worn AS (
        SELECT part_type, serial, worn_at, coalesce(max(age) FILTER (age < worn_at), 0) AS sound_at
        FROM (SELECT *, min(age) FILTER (is_worn) OVER (PARTITION BY part_type, serial) AS worn_at FROM readings)
        WHERE worn_at > 0 GROUP BY part_type, serial, worn_at
    )
    SELECT part_type, serial, l.rowid AS place, entry_age, count, least_resource,
           coalesce(worn_at > entry_age AND worn_at <= age, false) AS is_worn, l.failed OR is_worn AS failed,
           CASE WHEN is_worn THEN least(sound_at, seen_working_age) ELSE seen_working_age END AS seen_age,
           CASE WHEN is_worn THEN worn_at ELSE age_upper END AS found_at,
           is_worn OR seen_age <> {_FITTED_AGE} AS differs_from_fits
    FROM lifetimes l JOIN weighed USING (part_type) LEFT JOIN worn USING (part_type, serial)"""
#: What a batch can be given, each as a query that has a `part_type`.
_INPUTS = {
    "lives": f"""SELECT part_type, {_FITTED_AGE} AS age, failed, entry_age, coalesce(age_upper, 'NaN') AS age_upper,
                        count FROM lifetimes""",
    "evidence": f"""SELECT part_type, seen_age AS age, failed, entry_age, coalesce(found_at, 'NaN') AS age_upper, count,
                           CASE WHEN serial IS NULL THEN 0 ELSE (hash(ltrim(serial, '0')) >> 1)::BIGINT | 1 END
                           AS serial, differs_from_fits
                    FROM ({_EVIDENCE}) ORDER BY place""",
    "failed_leaders": f"""SELECT part_type, serial, coalesce(found_at, seen_age) AS age
                          FROM ({_EVIDENCE}) WHERE failed AND coalesce(found_at, seen_age) > least_resource
                          ORDER BY part_type, age, place""",
    "in_service": """SELECT part_type, serial, asset, position, count, age, total_age, calendar_days
                     FROM lifetimes WHERE in_service""",
    "measured": """SELECT *, (part_type, serial) IN (SELECT (part_type, serial) FROM lifetimes SEMI JOIN unit_wear
                                                    USING (part_type, serial)) AS has_lives
                   FROM unit_wear JOIN (SELECT part_type, trend FROM wear_fits) USING (part_type)
                   ORDER BY part_type, serial""",
    "wear": "SELECT part_type, serial, age, value FROM wear",
    "laws": "FROM laws_in_use",
    "failure_laws": "FROM fits WHERE selected",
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
