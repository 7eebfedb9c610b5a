"""The versioned schema. Format N is what the first N files of schema/ make."""

import re
from importlib import resources

from .database import Connection, integer, literal

MIGRATIONS = [
    script.read_text("utf-8")
    for script in sorted(resources.files(__package__).joinpath("schema").iterdir(), key=lambda script: script.name)
]
_TABLE = re.compile(r"(?:CREATE|ALTER) TABLE ([\w.]+)")
_COLUMN = re.compile(r'(?:    |.* ADD COLUMN )"?(\w+)"? ')


def format_of(database: Connection) -> int:
    return integer(database, "SELECT version FROM raw.format")


def migrate(database: Connection, version: int) -> None:
    """Bring a database of this format, 0 for an empty one, to the present."""
    for number, script in enumerate(MIGRATIONS[version:], version + 1):
        database.begin()
        database.execute(script)
        database.execute(";".join([*_comments(script), f"UPDATE raw.format SET version = {number}"]))
        if number == len(MIGRATIONS):
            _comment_history(database)
        database.commit()


def _comments(script: str) -> list[str]:
    statements, table = [], None
    for line in script.splitlines():
        code, _, remark = line.partition(" -- ")
        if named := _TABLE.match(code):
            table = named[1]
        if remark and (column := _COLUMN.match(code)):
            statements.append(f'COMMENT ON COLUMN {table}."{column[1]}" IS {literal(remark)}')
        elif remark and named:
            statements.append(f"COMMENT ON TABLE {table} IS {literal(remark)}")
    return statements


def _comment_history(database: Connection) -> None:
    outdated = database.execute(
        """SELECT past.table_name, past.column_name, coalesce(latest.comment, 'The run, as in runs.')
           FROM duckdb_columns() past
           LEFT JOIN (FROM duckdb_columns() WHERE schema_name = 'main') latest
               USING (database_name, table_name, column_name)
           WHERE past.schema_name = 'history'
             AND past.comment IS DISTINCT FROM coalesce(latest.comment, 'The run, as in runs.')"""
    ).fetchall()
    for table, column, remark in outdated:
        database.execute(f'COMMENT ON COLUMN history.{table}."{column}" IS {literal(remark)}')
