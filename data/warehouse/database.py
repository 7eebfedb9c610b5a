"""Connections to DuckDB, the SQL files, and tables in and out."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TypeVar, cast

import duckdb
import numpy as np
import pandas as pd

from fleetlife.data.reading.vocabulary import CYRILLIC, LATIN

from .odd_paths import log_of, plain_path

Connection = duckdb.DuckDBPyConnection
Value = TypeVar("Value")

#: No extension may be fetched, and no Python variable may pass for a table.
OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
#: Left to itself, DuckDB writes its newest file format, which the older versions that we permit cannot open.
STORAGE_VERSION = "v1.0.0"
#: A name without its case, its spacing and its choice among look-alike letters and dashes.
_FOLD = rf"""CREATE TEMP MACRO fold(name) AS
             translate(upper(regexp_replace(nfc_normalize(name), '[\s\p{{Z}}\p{{Cf}}]', '', 'g')),
                       '{CYRILLIC}‐‑‒–—−', '{LATIN}------')"""
#: A serial without the leading zeros that a spreadsheet may have dropped.
_UNPADDED = "CREATE TEMP MACRO unpadded(serial) AS ltrim(serial, '0')"
#: A number for a serial, the same in all its spellings, and never 0.
_SERIAL_KEY = "CREATE TEMP MACRO serial_key(serial) AS (hash(unpadded(fold(serial))) >> 1)::BIGINT | 1"
#: How DuckDB says that another process holds a file: on POSIX, and twice on Windows, which translates the first.
_LOCKED = ("Conflicting lock", "being used by another process", "already open in")
#: What a frugal engine holds before it spills to disk, and the most threads that can share that.
FRUGAL_MEMORY, _FRUGAL_THREADS = "1GB", 4
#: Starting DuckDB takes far longer than opening a file with it, and a run opens a dozen. By whether they are frugal.
_idle_engines: dict[bool, list[Connection]] = {False: [], True: []}


@contextmanager
def connect(path: Path | None = None, *, read_only: bool = False, frugal: bool = False) -> Iterator[Connection]:
    """A database file, or an empty one in memory. Leaving closes the file and frees its memory.

    `frugal` is for work that only passes through large tables. Otherwise DuckDB keeps every block that it meets.
    """
    with (
        plain_path(path, read_only=read_only) if path else nullcontext() as plain,
        _attached(plain, read_only, frugal) as database,
    ):
        yield database


@contextmanager
def _attached(path: Path | None, read_only: bool, frugal: bool) -> Iterator[Connection]:
    engine = _engine(f"{path or ''}.tmp", frugal)
    try:
        with engine.cursor() as database:
            database.execute(f"ATTACH {literal(path or ':memory:')} AS fleet {'(READ_ONLY)' if read_only else ''}")
            database.execute(f"USE fleet; SET enable_progress_bar = false; {_FOLD}; {_UNPADDED}; {_SERIAL_KEY}")
            yield database
    except BaseException:
        engine.close()  # some faults leave it unusable
        raise
    try:
        attached = engine.execute("SELECT database_name FROM duckdb_databases() WHERE NOT internal").fetchall()
        engine.execute(";".join(f"DETACH {name}" for (name,) in attached if name != "memory"))
        _idle_engines[frugal].append(engine)
    except duckdb.Error:
        engine.close()  # what was committed is in the file's log, so the step must not be done again


def _engine(spill_to: str, frugal: bool) -> Connection:
    while _idle_engines[frugal]:
        engine = _idle_engines[frugal].pop()
        try:
            return engine.execute(f"SET temp_directory = {literal(spill_to)}")
        except duckdb.Error:  # once it has run short of memory, it is tied to that folder
            engine.close()
    config = {**OFFLINE, "storage_compatibility_version": STORAGE_VERSION, "temp_directory": spill_to}
    if frugal:
        config |= {"memory_limit": FRUGAL_MEMORY, "threads": min(os.cpu_count() or 1, _FRUGAL_THREADS)}
    return duckdb.connect(config=config)


def copy_database(source: Path, target: Path) -> None:
    """Byte for byte, unless the source is not in our storage version: then table by table."""
    remove_database(target)
    with plain_path(source, read_only=True) as source, plain_path(target) as target, connect() as database:
        database.execute(f"ATTACH {literal(source)} AS source (READ_ONLY)")
        stored = scalar(
            database, str, "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'source'"
        )
        if stored == f"{STORAGE_VERSION}+":
            shutil.copyfile(source, target)
        else:
            database.execute(f"ATTACH {literal(target)} AS target (STORAGE_VERSION '{STORAGE_VERSION}')")
            database.execute("COPY FROM DATABASE source TO target; CHECKPOINT target")


def remove_database(path: Path) -> None:
    """With its log, which would be replayed on the next file of that name."""
    path.unlink(missing_ok=True)
    log_of(path).unlink(missing_ok=True)


def is_locked(error: duckdb.Error) -> bool:
    return any(words in str(error) for words in _LOCKED)


def scalar(database: Connection, kind: type[Value], query: str, *parameters: object) -> Value | None:
    """The first value of the first row, or None if there is no row."""
    rows = database.execute(query, parameters).fetchall()
    return cast(Value, rows[0][0]) if rows else None


def integer(database: Connection, query: str, *parameters: object) -> int:
    """0 for NULL."""
    return scalar(database, int, query, *parameters) or 0


def frame(database: Connection, query: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
    """As DuckDB's own `df`, which takes several times as long to mark the empty cells of each column.

    It is for the types that the warehouse stores. An enum becomes text, a moment loses its zone, and a missing list is
    None. So a user's query or file still needs `df`.
    """
    columns = database.execute(query, parameters).fetchnumpy()
    return pd.DataFrame({name: _with_empty_cells(values) for name, values in columns.items()})


def _with_empty_cells(values: np.ndarray | pd.Categorical) -> np.ndarray | pd.api.extensions.ExtensionArray:
    """Where NumPy masks a cell, pandas has a value of its own for each type."""
    if not isinstance(values, np.ma.MaskedArray):
        return values
    cells, is_empty = values.data, np.ma.getmaskarray(values)
    if cells.dtype.kind in "iu":
        return pd.arrays.IntegerArray(cells, is_empty)
    if cells.dtype.kind == "b":
        return pd.arrays.BooleanArray(cells, is_empty)
    cells[is_empty] = None  # NumPy makes that NaN among numbers, and NaT among times
    return cells


def row_counts(database: Connection) -> dict[str, int]:
    """Of each table in the schemas `raw` and `main`."""
    tables = database.execute(
        """SELECT if(schema_name = 'raw', 'raw.', '') || table_name FROM duckdb_tables()
           WHERE schema_name IN ('raw', 'main') AND NOT temporary"""
    ).fetchall()
    counts = " UNION ALL ".join(f"SELECT {literal(table)}, count(*) FROM {table}" for (table,) in tables)
    return dict(sorted(database.execute(counts).fetchall()))


def literal(text: object) -> str:
    """For the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def quoted(name: str) -> str:
    """A user's name for a column, as SQL needs it."""
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def in_any_order(database: Connection) -> Iterator[None]:
    """Large inserts then use every core."""
    database.execute("SET preserve_insertion_order = false")
    yield  # after an error, `connect` discards the engine
    database.execute("RESET preserve_insertion_order")


def append(database: Connection, table: str, rows: pd.DataFrame) -> None:
    """Insert by column name. NaN and ±∞ become NULL."""
    if rows.empty:
        return
    infinite = [name for name, column in rows.items() if column.dtype.kind == "f" and np.isinf(column).any()]
    if infinite:
        rows = rows.assign(**{str(name): rows[name].mask(np.isinf(rows[name])) for name in infinite})
    database.register("incoming", rows)
    database.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    database.unregister("incoming")
