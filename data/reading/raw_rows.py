"""A file's rows into the raw tables, and out again."""

import json

from fleetlife.data.findings.finding import finding_tables
from fleetlife.data.warehouse.database import Connection, append, in_any_order, integer

from .lost_columns import filled_rows
from .tables.read import Contents, Table

_ROW_TABLES = (
    *("lifetimes", "tests", "installations", "events", "usage", "usage_plan", "downtime", "wear", "parts", "assets"),
    *("factors", "rejected", "doubts"),
)


def store_rows(database: Connection, path: str, contents: Contents) -> list[int]:
    """Returns the number that each table has in raw.sources."""
    first = integer(database, "SELECT coalesce(max(source), 0) + 1 FROM raw.sources")
    for source, table in enumerate(contents.tables, first):
        _store_table(database, path, source, table)
    database.execute("DELETE FROM raw.notes WHERE path = ?", [path])
    append(database, "raw.notes", finding_tables(contents.notes)["findings"][["code", "message"]].assign(path=path))
    return list(range(first, first + len(contents.tables)))


def _store_table(database: Connection, path: str, source: int, table: Table) -> None:
    described = {
        "source": source,
        "path": path,
        "sheet": table.sheet,
        "kind": table.header.kind,
        "rows_read": table.rows_read,
        "rows_skipped": table.rows_skipped,
        "stated_unit": table.header.stated_unit,
        "lists_failures_only": table.lists_failures_only,
        "is_history": table.layout == "history",
        "lists_lives": table.layout == "lives",
        "filled_rows": json.dumps(filled_rows(table)),
    }
    places = ", ".join("?" * len(described))
    database.execute(f"INSERT INTO raw.sources ({', '.join(described)}) VALUES ({places})", list(described.values()))
    table.rows["source"] = table.rejected["source"] = source
    with in_any_order(database):
        append(database, f"raw.{table.header.kind}", table.rows)
        append(database, "raw.factors", table.factors.rows.assign(source=source))
    append(database, "raw.rejected", table.rejected)
    append(database, "raw.doubts", table.doubts.rows.assign(source=source))


def withdraw_rows(database: Connection, path: str) -> None:
    sources = database.execute("SELECT source FROM raw.sources WHERE path = ?", [path]).fetchall()
    if sources:
        withdraw_sources(database, [source for (source,) in sources])
        database.execute("DELETE FROM raw.notes WHERE path = ?", [path])


def withdraw_sources(database: Connection, sources: list[int]) -> None:
    for table in (*_ROW_TABLES, "sources") if sources else ():
        database.execute(f"DELETE FROM raw.{table} WHERE source IN (SELECT unnest(?))", [sources])
