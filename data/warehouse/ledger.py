"""The ledger of decisions, and the approved resources among them. Rows are only ever added."""

import datetime
import difflib
from typing import NamedTuple

import pandas as pd

from fleetlife.data.errors import UserError

from .database import Connection, append, integer, scalar
from .relations import relation
from .store import utc_now


class Approval(NamedTuple):
    part_type: str
    resource: float
    by: str
    reason: str
    force: bool


class Case(NamedTuple):
    """What is before the approver."""

    run_id: int
    part_type: str
    unit: str
    resource: float | None
    #: The resource before a raise that nobody has accepted. 0 if it was in another unit, and None with no such raise.
    resource_before_raise: float | None
    catalogue_resource: float | None
    proposed_resource: float | None
    #: The proposal was made by an earlier release, whose rule could pass an unsafe one.
    is_from_earlier_release: bool
    files_set_aside: list[str]
    #: Those of its files that have lost columns.
    files_with_lost_columns: list[str]
    rows_rejected: int
    #: Of its own findings, and of those on the whole fleet.
    finding_codes: frozenset[str]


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


def overrule_approvals(database: Connection) -> None:
    """A catalogue that is lowered below an approved resource ends that part type's approvals so far, for good.

    It is lowered if it falls under its value at the approval, or under a later value up to the approved one.
    """
    database.execute(
        f"""INSERT INTO raw.watched_approvals
            SELECT change_id, least(catalogue_resource, new_resource), false, false
            FROM resource_changes ANTI JOIN raw.watched_approvals USING (change_id);

            CREATE OR REPLACE TEMP TABLE approvals_in_force AS
            SELECT part_type, change_id, new_resource, p.catalogue_resource
            FROM {relation("approvals")} JOIN parts p USING (part_type) WHERE counts
            QUALIFY change_id = max(change_id) OVER (PARTITION BY part_type);

            UPDATE raw.watched_approvals SET is_overruled = true WHERE change_id IN (
                SELECT earlier.change_id FROM approvals_in_force f JOIN raw.watched_approvals USING (change_id)
                JOIN {relation("approvals")} earlier USING (part_type) WHERE f.catalogue_resource < least_catalogue);

            UPDATE raw.watched_approvals w SET least_catalogue = catalogue_resource FROM approvals_in_force f
            WHERE w.change_id = f.change_id AND catalogue_resource BETWEEN least_catalogue AND new_resource"""
    )


def apply_ledger(database: Connection) -> None:
    """Put the last approved resource of each part type in place of the catalogue's."""
    database.execute(
        f"""UPDATE parts SET designated_resource = approved
            FROM (SELECT part_type, arg_max(new_resource, change_id) AS approved
                  FROM {relation("approvals")} WHERE counts GROUP BY ALL) c
            WHERE parts.part_type = c.part_type;
            UPDATE parts SET extension_step = coalesce(extension_step, designated_resource / 100)"""
    )


def case_for(database: Connection, part_type: str) -> Case:
    """What the latest run holds on a part type, in any of its spellings."""
    run_id = integer(database, "SELECT max(run_id) FROM runs")
    if not run_id:
        raise UserError("there is no run yet whose evidence an approval could rest on.")
    found = database.execute(
        """SELECT part_type, unit, p.designated_resource, catalogue_resource, proposed_resource,
                  proposed_resource IS NOT NULL AND (SELECT version FROM runs WHERE run_id = ?) = '0.1.0'
           FROM parts p LEFT JOIN extension_proposals USING (part_type) WHERE fold(part_type) = fold(?)""",
        [run_id, part_type],
    ).fetchall()
    if not found:
        names = [name for (name,) in database.execute("SELECT part_type FROM parts").fetchall()]
        close = "".join(f" Did you mean {name!r}?" for name in difflib.get_close_matches(part_type, names, 1))
        raise UserError(f"there is no part type {part_type!r}.{close}")
    [(name, unit, resource, catalogue, proposed, is_from_earlier_release)] = found
    set_aside = database.execute("SELECT DISTINCT path FROM files WHERE status = 'set_aside' ORDER BY path").fetchall()
    codes = database.execute("SELECT code FROM findings WHERE part_type = ? OR part_type IS NULL", [name]).fetchall()
    return Case(
        run_id=run_id,
        part_type=name,
        unit=unit,
        resource=resource,
        resource_before_raise=_resource_before_raise(database, name, unit),
        catalogue_resource=catalogue,
        proposed_resource=proposed,
        is_from_earlier_release=is_from_earlier_release,
        files_set_aside=[path for (path,) in set_aside],
        files_with_lost_columns=_files_with_lost_columns(database, name),
        rows_rejected=_rejected_rows(database, name),
        finding_codes=frozenset(code for (code,) in codes),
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
    database.execute(
        "DELETE FROM raw.held_limits WHERE fold(part_type) = fold(?) AND setting = 'designated_resource'",
        [case.part_type],
    )
    database.execute(
        "INSERT INTO raw.held_limits VALUES (?, 'designated_resource', ?, ?, false, NULL, NULL)",
        [case.part_type, approval.resource, case.unit],
    )
    for table, of_run in (
        ("extension_proposals", ""),
        ("history.extension_proposals", f"AND run_id = {case.run_id}"),
    ):
        database.execute(
            f"UPDATE {table} SET approved_resource = ? WHERE part_type = ? {of_run}",
            [approval.resource, case.part_type],
        )
    return change


def _resource_before_raise(database: Connection, part_type: str, unit: str) -> float | None:
    query = """SELECT CASE WHEN unit = ? THEN value ELSE 0 END FROM raw.held_limits
               WHERE fold(part_type) = fold(?) AND setting = 'designated_resource' AND is_raised"""
    return scalar(database, float, query, unit, part_type)


def _files_with_lost_columns(database: Connection, part_type: str) -> list[str]:
    """Usage, assets and catalogues may bear on any part type."""
    query = """SELECT path FROM raw.files WHERE lost_columns IS NOT NULL AND path IN (
                   SELECT unnest([path, start_path]) FROM lifetimes WHERE part_type = $1
                   UNION SELECT path FROM wear WHERE part_type = $1
                   UNION SELECT path FROM files WHERE kind IN ('usage', 'assets', 'parts')) ORDER BY path"""
    return [path for (path,) in database.execute(query, [part_type]).fetchall()]


def _rejected_rows(database: Connection, part_type: str) -> int:
    """A rejected row that names no part type may be this one's, unless it is of an asset that never carried it."""
    query = """SELECT count(*) FROM rejected_rows
               WHERE part_type = $1 OR part_type IS NULL AND (asset IS NULL OR fold(asset) IN (
                   SELECT fold(asset) FROM (SELECT part_type, asset FROM raw.events
                                            UNION SELECT part_type, asset FROM raw.installations)
                   WHERE fold(part_type) = fold($1)))"""
    return integer(database, query, part_type)
