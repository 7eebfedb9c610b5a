"""The ledger of decisions, and the approved resources among them. Rows are only ever added."""

import datetime
from typing import NamedTuple

import pandas as pd

from .case import Case
from .database import Connection, append, integer, scalar
from .relations import relation
from .store import utc_now


class Approval(NamedTuple):
    part_type: str
    resource: float
    by: str
    reason: str
    force: bool


class Change(NamedTuple):
    """A row of `resource_changes`."""

    change_id: int
    part_type: str
    old_resource: float | None
    new_resource: float
    unit: str
    approved_by: str
    reason: str
    approved_at: datetime.datetime
    run_id: int
    proposed_resource: float | None
    catalogue_resource: float | None
    forced: bool
    overruled: str | None


class Entry(NamedTuple):
    """A row of `ledger`, without its number, its time and its run."""

    kind: str
    made_by: str
    reason: str
    note: str | None
    part_type: str | None = None
    resource: float | None = None
    forced: bool = False


def record_entry(database: Connection, entry: Entry) -> datetime.datetime:
    """Append an entry that rests on the latest run, and return when it was made."""
    made_at = utc_now()
    row = pd.DataFrame([entry]).assign(
        entry_id=integer(database, "SELECT count(*) + 1 FROM ledger"),
        made_at=made_at,
        run_id=integer(database, "SELECT max(run_id) FROM runs"),
    )
    append(database, "ledger", row)
    return made_at


def last_entry_if_approval(database: Connection, approval: Approval) -> Change | None:
    """If the last thing that happened to this warehouse was this very approval."""
    if _last_entry(database, "approval", approval.by) is None:
        return None
    rows = database.execute(
        f"""SELECT {", ".join(Change._fields)} FROM resource_changes
            WHERE change_id = (SELECT max(change_id) FROM resource_changes)
              AND fold(part_type) = fold(?) AND new_resource = ?""",
        [approval.part_type, approval.resource],
    ).fetchall()
    return Change(*rows[0]) if rows else None


def last_entry_if_acceptance(database: Connection, by: str) -> list[str] | None:
    """What it covered, if the last thing that happened to this warehouse was an acceptance by this person."""
    note = _last_entry(database, "acceptance", by)
    return None if note is None else note.split("; ")


def _last_entry(database: Connection, kind: str, by: str) -> str | None:
    """The note of the last entry, if it is of this kind and by this person, and no run has come since."""
    if not integer(database, "SELECT count(*) FROM duckdb_tables() WHERE table_name = 'ledger'"):
        return None
    query = """SELECT coalesce(note, '') FROM ledger
               WHERE entry_id = (SELECT max(entry_id) FROM ledger) AND run_id = (SELECT max(run_id) FROM runs)
                 AND kind = ? AND made_by = ?"""
    return scalar(database, str, query, kind, by)


def apply_ledger(database: Connection) -> None:
    """Put the last approved resource of each part type in place of the catalogue's."""
    database.execute(
        f"""UPDATE parts SET designated_resource = approved
            FROM (SELECT part_type, arg_max(new_resource, change_id) AS approved
                  FROM {relation("approvals")} WHERE counts GROUP BY ALL) c
            WHERE parts.part_type = c.part_type;
            UPDATE parts SET extension_step = coalesce(extension_step, designated_resource / 100)"""
    )


def record_approval(database: Connection, case: Case, approval: Approval, overruled: str | None) -> Change:
    """Append an approval, and return its row."""
    entry = Entry(
        "approval", approval.by, approval.reason, overruled, case.part_type, approval.resource, approval.force
    )
    made_at = record_entry(database, entry)
    change = Change(
        change_id=integer(database, "SELECT count(*) + 1 FROM resource_changes"),
        part_type=case.part_type,
        old_resource=case.resource,
        new_resource=approval.resource,
        unit=case.unit,
        approved_by=approval.by,
        reason=approval.reason,
        approved_at=made_at,
        run_id=case.run_id,
        proposed_resource=case.proposed_resource,
        catalogue_resource=case.catalogue_resource,
        forced=approval.force,
        overruled=overruled,
    )
    append(database, "resource_changes", pd.DataFrame([change]))
    apply_ledger(database)
    for table, of_run in (
        ("extension_proposals", ""),
        ("history.extension_proposals", f"AND run_id = {case.run_id}"),
    ):
        database.execute(
            f"UPDATE {table} SET approved_resource = ? WHERE part_type = ? {of_run}",
            [approval.resource, case.part_type],
        )
    return change
