"""The tables `ledger` and `resource_changes`. Rows are only ever added."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse import migrations
from fleetlife.data.warehouse.database import Connection, append, integer, scalar
from fleetlife.data.warehouse.store import utc_now

#: Moments are stored in UTC, and days are local. No zone is further from UTC than this.
_WIDEST_ZONE = "INTERVAL 14 HOUR"


class Entry(NamedTuple):
    """A row of `ledger`. docs/tables.md says what each field means. `record_entry` fills the last three."""

    kind: str
    made_by: str
    reason: str
    note: str | None = None
    part_type: str | None = None
    serial: str | None = None
    resource: float | None = None
    forced: bool = False
    unit: str | None = None
    old_resource: float | None = None
    rests_on: float | None = None
    lives: int | None = None
    until: datetime.date | None = None
    revokes: int | None = None
    target: float | None = None
    leaders: int | None = None
    allowed_failures: int | None = None
    continues: int | None = None
    service_seen: float | None = None
    entry_id: int = 0
    made_at: datetime.datetime | None = None
    run_id: int = 0


def record_entry(database: Connection, rows: Sequence[Entry]) -> int:
    """Append one decision that rests on the latest run, and return its `entry_id`."""
    entry_id = integer(database, "SELECT max(entry_id) FROM ledger") + 1
    stamp = {"entry_id": entry_id, "made_at": utc_now(), "run_id": integer(database, "SELECT max(run_id) FROM runs")}
    append(database, "ledger", pd.DataFrame(rows, dtype=object).assign(**stamp))
    return entry_id


def rows_of_entry(database: Connection, entry_id: int) -> list[Entry]:
    """One for each serial that it names, or else one."""
    query = f"SELECT {', '.join(Entry._fields)} FROM ledger WHERE entry_id = ? ORDER BY serial"
    if rows := database.execute(query, [entry_id]).fetchall():
        return [Entry(*row) for row in rows]
    raise UserError(f"the ledger has no entry {entry_id}. `fleetlife sql DIR 'FROM ledger'` lists the entries.")


def leading_row(rows: Sequence[Entry]) -> Entry:
    """An entry may extend some serials and shorten others. It then counts as an extension."""
    return max(rows, key=lambda row: row.rests_on is not None)


def revocation_of(database: Connection, entry_id: int) -> Entry | None:
    revocation = scalar(database, int, "SELECT entry_id FROM ledger WHERE revokes = ?", entry_id)
    return None if revocation is None else rows_of_entry(database, revocation)[0]


def repeated_entry(database: Connection, wanted: Entry, serials: Sequence[str] = ()) -> int | None:
    """The last entry, if no run has come since and it is the `wanted` decision, as far as a command's call tells."""
    if migrations.format_of(database) < len(migrations.MIGRATIONS):
        return None
    query = """SELECT entry_id FROM ledger
               WHERE entry_id = (SELECT max(entry_id) FROM ledger) AND run_id = (SELECT max(run_id) FROM runs)
                 AND kind = $kind AND made_by = $made_by AND reason = $reason AND until IS NOT DISTINCT FROM $until
                 AND revokes IS NOT DISTINCT FROM $revokes AND coalesce(fold(part_type) = fold($part_type), true)
                 AND coalesce(coalesce(target, resource) = $resource, true)
                 AND coalesce(allowed_failures = $allowed_failures, true)
               GROUP BY entry_id HAVING len($serials::VARCHAR[]) = 0 OR list_sort(list(serial_key(serial))) = (
                   SELECT list_sort(list(DISTINCT serial_key(serial)))
                   FROM unnest($serials::VARCHAR[]) given(serial))"""
    compared = ("kind", "made_by", "reason", "until", "revokes", "part_type", "allowed_failures")
    given = {name: getattr(wanted, name) for name in compared}
    given |= {"resource": wanted.target or wanted.resource, "serials": list(serials)}
    return next((entry_id for (entry_id,) in database.execute(query, given).fetchall()), None)


def record_change(database: Connection, entry_id: int, old_resource: float | None) -> None:
    """Add the row of `resource_changes` for an approval or a revocation that `parts` already shows."""
    database.execute(
        """INSERT INTO resource_changes BY NAME
           SELECT (SELECT count(*) + 1 FROM resource_changes) AS change_id, entry_id, kind, p.part_type, p.unit,
                  $2::DOUBLE AS old_resource, p.designated_resource AS new_resource, made_by AS approved_by, reason,
                  made_at AS approved_at, run_id, proposed_resource, catalogue_resource, forced,
                  CASE kind WHEN 'approval' THEN note END AS overruled
           FROM ledger l JOIN parts p ON fold(p.part_type) = fold(l.part_type)
           LEFT JOIN extension_proposals e ON e.part_type = p.part_type WHERE entry_id = $1""",
        [entry_id, old_resource],
    )


def record_lapse(database: Connection, entry_id: int, new_resource: float | None) -> None:
    """Add a row to `resource_changes`, if the part type's last one is older than the lapse and has another resource."""
    database.execute(
        f"""INSERT INTO resource_changes BY NAME
            WITH lapsed AS (FROM ledger WHERE entry_id = $1), latest AS (
                FROM resource_changes WHERE fold(part_type) = (SELECT fold(part_type) FROM lapsed)
                ORDER BY change_id DESC LIMIT 1)
            SELECT (SELECT count(*) + 1 FROM resource_changes) AS change_id, l.entry_id, 'lapse' AS kind, l.part_type,
                   l.unit, latest.new_resource AS old_resource, $2::DOUBLE AS new_resource, made_by AS approved_by,
                   l.reason, until::TIMESTAMP AS approved_at, (SELECT max(run_id) FROM runs) AS run_id, false AS forced
            FROM lapsed l, latest
            WHERE latest.new_resource IS DISTINCT FROM $2 AND latest.approved_at < until + {_WIDEST_ZONE}
              AND (latest.kind, latest.entry_id) <> ('lapse', l.entry_id)""",
        [entry_id, new_resource],
    )
