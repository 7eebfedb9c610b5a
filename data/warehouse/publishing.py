"""The published copy: writing it for any DuckDB client, and opening it whoever else has."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb

from .database import OFFLINE, STORAGE_VERSION, Connection, connect, integer, is_locked, literal, remove_database
from .odd_paths import log_of, plain_path
from .scratch import scratch_folder


def export(source: Path, target: Path) -> None:
    """Copy the result tables and their comments, in the file format that DuckDB 1.0 reads."""
    remove_database(target)
    with plain_path(source, read_only=True) as source, plain_path(target) as target, connect(frugal=True) as database:
        database.execute(f"SET temp_directory = {literal(target.parent)}")
        database.execute(f"ATTACH {literal(source)} AS source (READ_ONLY)")
        database.execute(f"ATTACH {literal(target)} AS target (STORAGE_VERSION '{STORAGE_VERSION}')")
        copies = [
            f"INSERT INTO target.{table} FROM source.{table};" for table, *_ in described_tables(database, "source")
        ]
        database.execute(
            f"""BEGIN; COPY FROM DATABASE source TO target (SCHEMA);
                DROP SCHEMA target.raw CASCADE; DROP SCHEMA IF EXISTS target.work CASCADE;
                {" ".join(copies)} COMMIT; CHECKPOINT target"""
        )


def described_tables(database: Connection, catalog: str) -> list[tuple[str, str, list[list[str]]]]:
    """Each result table with its comment, and its columns' names, types and comments."""
    return database.execute(
        """SELECT t.schema_name || '.' || t.table_name, t.comment,
                  list([column_name, data_type, c.comment] ORDER BY column_index)
           FROM duckdb_tables() t JOIN duckdb_columns() c USING (database_name, table_oid)
           WHERE database_name = ? AND t.schema_name NOT IN ('raw', 'work')
           GROUP BY ALL ORDER BY t.schema_name || '.' || t.table_name""",
        [catalog],
    ).fetchall()


def state_of(database: Connection) -> tuple[int, int]:
    """The last run and the number of entries in the ledger: every change moves one of them."""
    return integer(database, "SELECT max(run_id) FROM runs"), ledger_entries(database)


def ledger_entries(database: Connection) -> int:
    """Every cell is read, so that damage shows. Before format 7, the approvals were the whole ledger."""
    has_ledger = integer(database, "SELECT count(*) FROM duckdb_tables() WHERE table_name = 'ledger'")
    return integer(database, f"SELECT count(hash(COLUMNS(*))) FROM {'ledger' if has_ledger else 'resource_changes'}")


def published_state(path: Path) -> tuple[int, int] | None:
    """None if the copy is missing or unreadable."""
    try:
        with reader(path) as published:
            return state_of(published)
    except (duckdb.Error, OSError):
        return None


@contextmanager
def reader(path: Path) -> Iterator[Connection]:
    """Someone who opened the file for writing holds its lock, or has left a log. Then read a private copy."""
    config = {**OFFLINE, "enable_external_access": False}
    with ExitStack() as stack:
        database, path = None, stack.enter_context(plain_path(path, read_only=True))
        if not log_of(path).exists():
            try:
                database = duckdb.connect(path, read_only=True, config=config)
            except duckdb.Error as error:
                if not is_locked(error) and "set lock" not in str(error) and "configuration" not in str(error):
                    raise
        if database is None:
            copy = shutil.copy(path, stack.enter_context(scratch_folder()))
            database = duckdb.connect(copy, read_only=True, config=config)
        yield stack.enter_context(database)
