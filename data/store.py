"""Result tables in and out of the warehouse, for code that speaks no SQL."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version

import numpy as np
import pandas as pd

from . import ledger
from .database import Connection, append, scalar
from .settings import Settings, parse_settings

Tables = dict[str, pd.DataFrame]

_LASTING = ("runs", "resource_changes")
_LIVES = "age, failed, entry_age, coalesce(age_upper, 'NaN') AS age_upper, count"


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
            name: table.assign(group=table["group"] - first).reset_index(drop=True)
            for name, table in inside.items()
        }
        return replace(self, parts=self.parts[first:last].reset_index(drop=True), tables=renumbered)

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """With `part_type` in place of `group`."""
        names = pd.Categorical.from_codes(table["group"].to_numpy(int), self.parts["part_type"])
        return table.drop(columns="group").assign(part_type=names)


#: What a batch can be given, each as a query that has a `part_type`.
_INPUTS = {
    "lives": f"SELECT part_type, {_LIVES} FROM lifetimes",
    "in_service": "SELECT part_type, serial, asset, position, count, age FROM lifetimes WHERE in_service",
    "measured": """SELECT *, (part_type, serial) IN (SELECT (part_type, serial) FROM lifetimes SEMI JOIN unit_wear
                                                    USING (part_type, serial)) AS has_lives
                   FROM unit_wear JOIN (SELECT part_type, trend FROM wear_fits) USING (part_type) ORDER BY part_type, serial""",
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
        yield Batch(
            some.reset_index(drop=True), {name: _rows_of(database, _INPUTS[name], names) for name in inputs}
        )


def _rows_of(database: Connection, query: str, names: list[str]) -> pd.DataFrame:
    # The range lets DuckDB skip most of a sorted table. A projection, unlike a join, keeps the rows in order.
    database.register("wanted", pd.DataFrame({"name": pd.Categorical(names, names)}))
    database.execute(
        "DROP TYPE IF EXISTS temp.batch; CREATE TEMP TYPE batch AS ENUM (SELECT name::VARCHAR FROM wanted)"
    )
    return database.execute(
        f"""SELECT enum_code(part_type::batch)::BIGINT AS "group", * EXCLUDE (part_type)
            FROM ({query}) WHERE part_type BETWEEN ? AND ?""",
        [names[0], names[-1]],
    ).df()


def read(database: Connection, table: str, part_type: str | None = None) -> pd.DataFrame:
    if part_type is None:
        return database.execute(f"FROM {table}").df()
    return database.execute(f"FROM {table} WHERE part_type = ?", [part_type]).df()


def read_for_drawing(database: Connection, table: str, columns: list[str] | None) -> pd.DataFrame:
    """Some columns of a large table. Of the Kти table, only the storage model."""
    chosen = ", ".join(["part_type", *columns]) if columns else "*"
    condition = "model = 'storage'" if table == "kti_table" else "true"
    return database.execute(f"SELECT {chosen} FROM {table} WHERE {condition}").df()


def write(database: Connection, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, rows in tables.items():
        append(database, name, rows)


def erase(database: Connection, part_type: str, tables: tuple[str, ...], codes: tuple[str, ...]) -> None:
    """Remove one part type's rows from these tables, and its findings with these codes."""
    for table in tables:
        database.execute(f"DELETE FROM {table} WHERE part_type = ?", [part_type])
    database.execute(
        "DELETE FROM findings WHERE part_type = ? AND list_contains(?, code)", [part_type, list(codes)]
    )


def start_run(database: Connection, settings_text: str, command: str, as_of: str | None) -> int:
    """Empty the latest results and add a row to `runs`."""
    for table in _tables_of(database, "main"):
        if table not in _LASTING:
            database.execute(f"DELETE FROM {table}")
    run_id = int(scalar(database, "SELECT coalesce(max(run_id), 0) + 1 FROM runs"))
    now = datetime.datetime.now(datetime.UTC).replace(tzinfo=None, microsecond=0)
    row = [run_id, now, as_of, command, version("fleetlife"), settings_text]
    database.execute("INSERT INTO runs VALUES (?, ?, NULL, ?, ?, ?, ?)", row)
    return run_id


def keep_history(database: Connection) -> None:
    for table in _tables_of(database, "history"):
        database.execute(
            f"INSERT INTO history.{table} BY NAME SELECT (SELECT max(run_id) FROM runs) AS run_id, * FROM main.{table}"
        )


def last_run(database: Connection) -> pd.Series | None:
    runs = database.execute("FROM runs ORDER BY run_id DESC LIMIT 1").df()
    return runs.iloc[0] if len(runs) else None


def settings_of_run(database: Connection) -> Settings:
    """As the run found them when it began, whatever has been edited since."""
    return parse_settings(scalar(database, "SELECT arg_max(settings, run_id) FROM runs"))


def previous(database: Connection, table: str) -> pd.DataFrame:
    """A history table at the run before the latest, under today's spelling of each part type."""
    return database.execute(
        f"""SELECT h.* REPLACE (p.part_type AS part_type) FROM history.{table} h
            JOIN parts p ON fold(p.part_type) = fold(h.part_type) WHERE run_id = (SELECT max(run_id) - 1 FROM runs)"""
    ).df()


def spellings(database: Connection, names: list[str]) -> dict[str, str]:
    """Those of these names that are part types, each with the spelling in use."""
    query = "SELECT name, part_type FROM (SELECT unnest(?::VARCHAR[]) AS name) JOIN parts ON fold(name) = fold(part_type)"
    return dict(database.execute(query, [names]).fetchall())


def urgent_units(database: Connection, each: int) -> pd.DataFrame:
    """The units of each part type that are nearest to, or farthest past, the end of their resource or wear."""
    return database.execute(
        """FROM unit_outlook WHERE resource_left IS NOT NULL AND (serial IS NOT NULL OR resource_left < 0) OR law_source = 'own_wear'
           QUALIFY row_number() OVER (PARTITION BY part_type
               ORDER BY least(resource_left, CASE law_source WHEN 'own_wear' THEN gamma_residual END), serial, age) <= ?
           ORDER BY part_type, least(resource_left, CASE law_source WHEN 'own_wear' THEN gamma_residual END), serial""",
        [each],
    ).df()


def wear_paths(database: Connection, units: int, points: int) -> pd.DataFrame:
    """Measurements thinned evenly, for drawing: at most so many units of a part type, and points of a unit."""
    return database.execute(
        """WITH ranked AS (
               SELECT *, dense_rank() OVER (PARTITION BY part_type ORDER BY serial) - 1 AS unit,
                      count(DISTINCT serial) OVER (PARTITION BY part_type) AS units,
                      row_number() OVER (PARTITION BY part_type, serial ORDER BY age DESC) - 1 AS point,
                      count(*) OVER (PARTITION BY part_type, serial) AS points
               FROM wear)
           SELECT part_type, serial, age, value FROM ranked
           WHERE unit % ceil(units / ?) = 0 AND point % ceil(points / ?) = 0 ORDER BY ALL""",
        [units, points],
    ).df()


def first_rows(database: Connection, table: str, count: int) -> pd.DataFrame:
    return database.execute(f"FROM {table} LIMIT {count:d}").df()


def _tables_of(database: Connection, schema: str) -> list[str]:
    query = "SELECT table_name FROM duckdb_tables() WHERE schema_name = ? AND NOT temporary ORDER BY ALL"
    return [name for (name,) in database.execute(query, [schema]).fetchall()]
