"""The published tables with their meanings, in the order and form in which they leave the workspace."""

import glob
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import duckdb

from fleetlife.data.findings.codes import CODES

from .database import Connection, connect, integer, literal
from .publishing import described_tables
from .scratch import scratch_folder


class Column(NamedTuple):
    name: str
    kind: str
    meaning: str


_UNIT = Column("unit", "VARCHAR", "The unit of this part type's ages and durations.")


@dataclass(frozen=True)
class Table:
    database: Connection
    name: str
    meaning: str
    columns: list[Column]
    query: str

    def count(self) -> int:
        return integer(self.database, f"SELECT count(*) FROM {self.name}")

    def rows(self) -> Iterator[tuple[object, ...]]:
        result = self.database.execute(self.query)
        while chunk := result.fetchmany(10_000):
            yield from chunk

    def with_unit(self) -> "Table":
        """With each part type's unit of time beside its name, if the table has numbers that may need it."""
        names = [column.name for column in self.columns]
        if "part_type" not in names or "unit" in names or all(column.kind != "DOUBLE" for column in self.columns):
            return self
        after = names.index("part_type") + 1
        columns = [*self.columns[:after], _UNIT, *self.columns[after:]]
        query = f"""SELECT {", ".join(f'"{column.name}"' for column in columns)}
                    FROM {self.name} t LEFT JOIN (SELECT part_type, unit FROM parts) USING (part_type)
                    ORDER BY part_type, t.rowid"""
        return replace(self, columns=columns, query=query)

    def write_parquet(self, path: Path) -> None:
        try:
            self.database.execute(f"COPY ({self.query}) TO {literal(path)} (FORMAT parquet)")
        except duckdb.IOException as error:
            *_, cause = str(error).splitlines()[0].split(": ")  # DuckDB ends with the operating system's words
            raise OSError(None, cause) from None


def parquet_columns(database: Connection, path: Path) -> list[str]:
    """Empty for what is no Parquet file."""
    pattern = glob.escape(str(path))
    try:
        return [name for name, *_ in database.execute(f"DESCRIBE FROM read_parquet({literal(pattern)})").fetchall()]
    except duckdb.Error:
        return []


@contextmanager
def latest_tables(published: Path) -> Iterator[dict[str, Table]]:
    """From a private copy, so that a long export neither holds up the night's run nor mixes two runs."""
    with (
        scratch_folder() as folder,
        connect(shutil.copyfile(published, folder / "fleet.duckdb")) as database,
    ):
        tables = {}
        for place, meaning, columns in described_tables(database, "fleet"):
            schema, name = place.split(".")
            if schema == "main":
                tables[name] = Table(database, name, meaning, [Column(*each) for each in columns], _query(name))
        yield tables


def meanings(tables: list[Table]) -> Table:
    """One more table, which describes these."""
    rows = [(table.name, *column) for table in tables for column in (("", "", table.meaning), *table.columns)]
    database = tables[0].database
    database.execute('CREATE OR REPLACE TEMP TABLE columns ("table" TEXT, "column" TEXT, type TEXT, meaning TEXT)')
    database.execute(
        "INSERT INTO columns SELECT unnest(?), nullif(unnest(?), ''), nullif(lower(unnest(?)), ''), unnest(?)",
        [list(each) for each in zip(*rows, strict=True)],
    )
    columns = [Column(name, "VARCHAR", "") for name in ("table", "column", "type", "meaning")]
    return Table(database, "columns", "What each table and column means.", columns, "FROM columns")


def _query(table: str) -> str:
    if table == "work_plan":
        return "FROM work_plan ORDER BY asset, coalesce(due_date, due_earliest), part_type, rowid"
    if table != "findings":
        return f"FROM {table}"
    return f"""FROM findings ORDER BY list_position(['action', 'warning'], severity),
                   list_position([{", ".join(map(literal, CODES))}], code), part_type, message"""
