"""Files with `window = true`: each export covers only a recent stretch, so rows from before its first date stay.

Those rows remain as sources of their own, marked with the `earlier_export` that gave them.
"""

import datetime

import pandas as pd

from fleetlife.data.language import say
from fleetlife.data.warehouse.database import Connection, integer, scalar

from .raw_rows import store_rows, withdraw_sources
from .shrinking import has_shrunk
from .tables.read import Contents

#: The date of a row in each kind of table that has dates. A stay belongs to the day on which it ended.
_DATE_OF = {
    "events": "date",
    "usage": "date",
    "tests": "date",
    "downtime": "coalesce(end_date, start_date)",
    "installations": "coalesce(removal_date, install_date)",
}
#: All that a row says, but for its dates and its place in the file.
_UNDATED = "hash(*COLUMNS(lambda name: name NOT IN ('source', 'line') AND name NOT LIKE '%date'))"
#: An export that withdraws fewer of the latest rows than this only corrects them.
_FEW_ROWS = 3


def earlier_exports(database: Connection, path: str) -> list[str]:
    """The digests of the versions of a file that may still give rows, the oldest first."""
    rows = database.execute("SELECT sha256 FROM raw.earlier_exports WHERE path = ? ORDER BY place", [path]).fetchall()
    return [digest for (digest,) in rows]


def why_outdated(database: Connection, path: str, contents: Contents) -> str | None:
    """The cause for setting aside an export that ends well before the rows that are held, as an old one does."""
    for table in contents.tables:
        if (kind := table.header.kind) not in _DATE_OF:
            continue
        last_date = table.rows.filter(regex="(?<!made_)date$").max().max()
        if pd.isna(last_date):
            continue
        later_rows = integer(
            database,
            f"""SELECT count(*) FROM raw.{kind} JOIN raw.sources USING (source)
                WHERE path = ? AND sheet IS NOT DISTINCT FROM ? AND {_DATE_OF[kind]} > ?""",
            *(path, table.sheet, last_date),
        )
        if later_rows >= _FEW_ROWS and has_shrunk(len(table.rows) + later_rows, len(table.rows)):
            return say(
                "it ends on {last_date:day}, and would withdraw {rows:whole} later rows",
                last_date=last_date,
                rows=later_rows,
            )
    return None


def add_export(database: Connection, path: str, contents: Contents, former_digest: str | None) -> None:
    """Store an export after the one that the raw tables hold, which has `former_digest`."""
    database.execute(
        "UPDATE raw.sources SET earlier_export = ? WHERE path = ? AND earlier_export IS NULL", [former_digest, path]
    )
    for source, table in zip(store_rows(database, path, contents), contents.tables, strict=True):
        if table.header.kind in _DATE_OF:
            _take_over(database, source, table.header.kind)
    _drop_spent_sources(database, path)
    database.execute("DELETE FROM raw.earlier_exports WHERE path = ?", [path])
    database.execute(
        """INSERT INTO raw.earlier_exports
           SELECT path, earlier_export, min(source) FROM raw.sources WHERE path = ? AND earlier_export IS NOT NULL
           GROUP BY ALL""",
        [path],
    )


def _take_over(database: Connection, source: int, kind: str) -> None:
    """Delete the rows of the same sheet's earlier exports for which this table now speaks."""
    database.execute(
        """CREATE OR REPLACE TEMP TABLE earlier_sources AS
           SELECT old.source, old.window_start FROM raw.sources old JOIN raw.sources new USING (path, kind)
           WHERE new.source = ? AND old.earlier_export IS NOT NULL AND old.sheet IS NOT DISTINCT FROM new.sheet""",
        [source],
    )
    start = _window_start(database, source, kind)
    database.execute("UPDATE raw.sources SET window_start = ? WHERE source = ?", [start, source])
    # A row from before its own export's window may have had a mistyped date, which this export has corrected.
    database.execute(
        f"""DELETE FROM raw.{kind} WHERE (source, line) IN (
                WITH all_rows AS (
                    SELECT source, line, {_DATE_OF[kind]} AS date, {_UNDATED} AS content FROM raw.{kind}
                    WHERE source = $source OR source IN (SELECT source FROM earlier_sources))
                SELECT (source, line) FROM all_rows JOIN earlier_sources USING (source)
                WHERE date IS NULL OR date >= $start
                   OR date < window_start AND content IN (SELECT content FROM all_rows WHERE source = $source))""",
        {"source": source, "start": start},
    )
    database.execute(
        """DELETE FROM raw.rejected
           WHERE source IN (SELECT source FROM earlier_sources) AND (date IS NULL OR date >= ?)""",
        [start],
    )


def _window_start(database: Connection, source: int, kind: str) -> datetime.datetime | None:
    """The table's first date, but for strays. None if it has no dates.

    One mistyped year must not wipe out the earlier exports. So the window starts at the first date from which, up to
    any later date of the table, it has at least half as many rows as are held.
    """
    # Units that are still fitted may have gone on long before the window.
    has_ended = "NOT in_service OR NOT EXISTS (FROM raw.installations WHERE source = $1 AND NOT in_service)"
    return scalar(
        database,
        datetime.datetime,
        f"""WITH dated AS (
                SELECT {_DATE_OF[kind]} AS date, source = $1 AS is_new FROM raw.{kind}
                WHERE (source = $1 OR source IN (SELECT source FROM earlier_sources))
                  AND ({has_ended if kind == "installations" else "true"})
            ), days AS (
                SELECT date, bool_or(is_new) AS is_new, sum(CASE WHEN is_new THEN 2 ELSE -1 END) AS surplus
                FROM dated WHERE date IS NOT NULL GROUP BY date
            ), running AS (
                SELECT date, sum(surplus) OVER (ORDER BY date) - surplus AS surplus_before FROM days QUALIFY is_new
            )
            SELECT min(date)
            FROM (FROM running QUALIFY surplus_before <= min(surplus_before) OVER (ORDER BY date DESC))""",
        source,
    )


def _drop_spent_sources(database: Connection, path: str) -> None:
    """Count the rows that earlier exports still give. Tables without dates give none, as the latest replaces them."""
    if not integer(database, "SELECT count(earlier_export) FROM raw.sources WHERE path = ?", path):
        return
    lines = " UNION ALL ".join(f"SELECT source, line FROM raw.{table}" for table in (*_DATE_OF, "rejected"))
    database.execute(
        f"""CREATE OR REPLACE TEMP TABLE kept_lines AS FROM ({lines}) SEMI JOIN (
                FROM raw.sources WHERE path = ? AND earlier_export IS NOT NULL AND list_contains(?, kind)
            ) USING (source)""",
        [path, list(_DATE_OF)],
    )
    database.execute(
        """UPDATE raw.sources SET rows_read = (SELECT count(*) FROM kept_lines WHERE source = sources.source)
           WHERE path = ? AND earlier_export IS NOT NULL""",
        [path],
    )
    database.execute(
        """DELETE FROM raw.factors WHERE source IN (SELECT source FROM kept_lines)
           AND (source, line) NOT IN (SELECT (source, line) FROM kept_lines)"""
    )
    spent = database.execute("SELECT source FROM raw.sources WHERE earlier_export IS NOT NULL AND rows_read = 0")
    withdraw_sources(database, [source for (source,) in spent.fetchall()])
