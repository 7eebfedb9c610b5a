"""Result tables in and out of the warehouse, for code that speaks no SQL."""

import datetime
from collections.abc import Mapping
from importlib.metadata import version

import pandas as pd

from fleetlife.data.settings.file import Settings, parse_settings

from .database import Connection, append, scalar

Tables = dict[str, pd.DataFrame]

_LASTING = ("runs", "resource_changes")


def read(database: Connection, table: str, part_type: str | None = None) -> pd.DataFrame:
    if part_type is None:
        return database.execute(f"FROM {table}").df()
    return database.execute(f"FROM {table} WHERE part_type = ?", [part_type]).df()


def write(database: Connection, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, rows in tables.items():
        append(database, name, rows)


def erase(database: Connection, part_type: str, tables: tuple[str, ...], codes: tuple[str, ...]) -> None:
    """Remove one part type's rows from these tables, and its findings with these codes."""
    for table in tables:
        database.execute(f"DELETE FROM {table} WHERE part_type = ?", [part_type])
    database.execute("DELETE FROM findings WHERE part_type = ? AND list_contains(?, code)", [part_type, list(codes)])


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
    query = (
        "SELECT name, part_type FROM (SELECT unnest(?::VARCHAR[]) AS name) JOIN parts ON fold(name) = fold(part_type)"
    )
    return dict(database.execute(query, [names]).fetchall())


def _tables_of(database: Connection, schema: str) -> list[str]:
    query = "SELECT table_name FROM duckdb_tables() WHERE schema_name = ? AND NOT temporary ORDER BY ALL"
    return [name for (name,) in database.execute(query, [schema]).fetchall()]
