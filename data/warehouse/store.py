"""Result tables in and out of the warehouse, for code that speaks no SQL."""

import datetime
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import NamedTuple, TypeVar

import pandas as pd

from fleetlife.data.settings.file import Settings, parse_settings
from fleetlife.data.settings.parts import PartType
from fleetlife.data.settings.sources import without_passwords

from .database import Connection, append, frame, integer, scalar
from .relations import filled, relation

Tables = dict[str, pd.DataFrame]
Record = TypeVar("Record", bound=NamedTuple)

#: The published tables that no run empties.
LASTING = ("runs", "resource_changes", "ledger")


def read(database: Connection, name: str, part_type: str | None = None) -> pd.DataFrame:
    """A table or a view."""
    if part_type is None:
        return frame(database, f"FROM {filled(database, name)}")
    return frame(database, f"FROM {relation(name)} WHERE part_type = ?", [part_type])


def has_rows(database: Connection, name: str) -> bool:
    return bool(database.execute(f"SELECT 1 FROM {relation(name)} LIMIT 1").fetchall())


def records_in(table: pd.DataFrame, kind: type[Record]) -> list[Record]:
    """The rows as named tuples of this kind, whose fields name the columns."""
    return list(map(kind._make, zip(*(table[name].tolist() for name in kind._fields), strict=True)))


def part_types_in(parts: pd.DataFrame) -> list[PartType]:
    """The rows of `parts`, which were validated before they were stored."""
    names, rows = parts.columns.tolist(), parts.to_numpy(object, copy=True, na_value=None).tolist()
    return [PartType.model_construct(**dict(zip(names, row, strict=True))) for row in rows]


def write(database: Connection, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, rows in tables.items():
        append(database, name, rows)


def erase(database: Connection, part_type: str | None, tables: tuple[str, ...], codes: tuple[str, ...]) -> None:
    """Remove one part type's rows from these tables, and its findings with these codes. With None, everyone's."""
    own, named = ("true", []) if part_type is None else ("part_type = ?", [part_type])
    for table in tables:
        database.execute(f"DELETE FROM {table} WHERE {own}", named)
    for table in ("findings", "work.finding_details") if codes else ():
        database.execute(f"DELETE FROM {table} WHERE {own} AND list_contains(?, code)", [*named, list(codes)])


def clear_results(database: Connection) -> None:
    for table in _tables_of(database, "main"):
        if table not in LASTING:
            database.execute(f"DELETE FROM {table}")
    for table in _tables_of(database, "work"):
        database.execute(f"DELETE FROM work.{table}")


def start_run(database: Connection, settings_text: str, command: str, as_of: str | None) -> int:
    """Empty the latest results and add a row to `runs`."""
    clear_results(database)
    run_id = integer(database, "SELECT max(run_id) FROM runs") + 1
    row = [run_id, utc_now(), as_of, command, version("fleetlife"), without_passwords(settings_text)]
    database.execute("INSERT INTO runs VALUES (?, ?, NULL, ?, ?, ?, ?)", row)
    return run_id


def utc_now() -> datetime.datetime:
    """As the warehouse stores a moment: in whole seconds, with no zone."""
    return datetime.datetime.now(datetime.UTC).replace(tzinfo=None, microsecond=0)


def keep_history(database: Connection, tables: Iterable[str]) -> None:
    """Of these tables, the ones that have a namesake in `history`."""
    for table in sorted(set(tables) & set(_tables_of(database, "history"))):
        database.execute(
            f"INSERT INTO history.{table} BY NAME SELECT (SELECT max(run_id) FROM runs) AS run_id, * FROM main.{table}"
        )


def last_run(database: Connection) -> pd.Series | None:
    runs = frame(database, "FROM runs ORDER BY run_id DESC LIMIT 1")
    return runs.iloc[0] if len(runs) else None


def settings_of_run(database: Connection) -> Settings:
    """As the run found them when it began, whatever has been edited since."""
    return parse_settings(scalar(database, str, "SELECT arg_max(settings, run_id) FROM runs") or "")


def spellings(database: Connection, names: list[str]) -> dict[str, str]:
    """Those of these names that are part types, each with the spelling in use."""
    query = (
        "SELECT name, part_type FROM (SELECT unnest(?::VARCHAR[]) AS name) JOIN parts ON fold(name) = fold(part_type)"
    )
    return dict(database.execute(query, [names]).fetchall())


def _tables_of(database: Connection, schema: str) -> list[str]:
    query = "SELECT table_name FROM duckdb_tables() WHERE schema_name = ? AND NOT temporary ORDER BY ALL"
    return [name for (name,) in database.execute(query, [schema]).fetchall()]
