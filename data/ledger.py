"""The ledger of approved resources. Rows are only ever added, and only by `approve`."""

import datetime
import difflib
from typing import NamedTuple

import pandas as pd

from .database import Connection, append, scalar
from .errors import UserError

#: The ledger under today's spelling of each part type. An approval made in another unit does not count.
CHANGES = """SELECT c.* REPLACE (p.part_type AS part_type), c.unit = p.unit AS counts
              FROM resource_changes c JOIN parts p ON fold(p.part_type) = fold(c.part_type)"""


class Approval(NamedTuple):
    part_type: str
    resource: float
    by: str
    reason: str
    force: bool


def changes(database: Connection) -> pd.DataFrame:
    return database.execute(f"{CHANGES} ORDER BY change_id").df()


def orphaned_changes(database: Connection) -> pd.DataFrame:
    """Approvals for part types that the records and the catalogue no longer name."""
    query = "FROM resource_changes c ANTI JOIN parts p ON fold(p.part_type) = fold(c.part_type) ORDER BY change_id"
    return database.execute(query).df()


def apply_ledger(database: Connection) -> None:
    """Put the last approved resource of each part type in place of the catalogue's."""
    database.execute(
        f"""UPDATE parts SET designated_resource = approved
            FROM (SELECT part_type, arg_max(new_resource, change_id) AS approved
                  FROM ({CHANGES}) WHERE counts GROUP BY ALL) c
            WHERE parts.part_type = c.part_type;
            UPDATE parts SET extension_step = coalesce(extension_step, designated_resource / 100)"""
    )


def record_approval(database: Connection, approval: Approval) -> pd.Series:
    """Append an approval, or refuse it. Returns the new row."""
    run_id = scalar(database, "SELECT max(run_id) FROM runs")
    if run_id is None:
        raise UserError("there is no run yet whose evidence an approval could rest on.")
    found = database.execute(
        """SELECT part_type, unit, p.designated_resource, catalogue_resource, proposed_resource
           FROM parts p LEFT JOIN extension_proposals USING (part_type) WHERE fold(part_type) = fold(?)""",
        [approval.part_type],
    ).fetchall()
    if not found:
        names = [name for (name,) in database.execute("SELECT part_type FROM parts").fetchall()]
        close = "".join(f" Did you mean {name!r}?" for name in difflib.get_close_matches(approval.part_type, names, 1))
        raise UserError(f"there is no part type {approval.part_type!r}.{close}")
    [(part_type, unit, old, catalogue, proposed)] = found
    if approval.resource == old:
        raise UserError(f"the designated resource of {part_type} is {old:.12g} {unit} already.")

    objections = []
    if old is None or approval.resource > old:
        # The proposal stays that of the run, so a second approval cannot stack on the first.
        if proposed is None:
            objections.append(f"run {run_id} made no proposal for it")
        elif approval.resource > proposed * (1 + 1e-12):
            objections.append(f"run {run_id} proposes no more than {proposed:.12g} {unit}")
        objections += _gaps_in_evidence(database, part_type, run_id)
    if objections and not approval.force:
        raise UserError(
            f"{approval.resource:.12g} {unit} for {part_type} is refused: {'; '.join(objections)}. "
            "--force overrules this, and is recorded."
        )

    row = {
        "change_id": scalar(database, "SELECT count(*) + 1 FROM resource_changes"),
        "part_type": part_type,
        "old_resource": old,
        "new_resource": approval.resource,
        "unit": unit,
        "approved_by": approval.by,
        "reason": approval.reason,
        "approved_at": datetime.datetime.now(datetime.UTC).replace(tzinfo=None, microsecond=0),
        "run_id": run_id,
        "proposed_resource": proposed,
        "catalogue_resource": catalogue,
        "forced": approval.force,
        "overruled": "; ".join(objections) or None,
    }
    append(database, "resource_changes", pd.DataFrame([row]))
    apply_ledger(database)
    for table, of_run in (
        ("extension_proposals", ""),
        ("history.extension_proposals", f"AND run_id = {run_id}"),
    ):
        database.execute(
            f"UPDATE {table} SET approved_resource = ? WHERE part_type = ? {of_run}",
            [approval.resource, part_type],
        )
    return pd.Series(row)


def _gaps_in_evidence(database: Connection, part_type: str, run_id: int) -> list[str]:
    """A rejected row that names no part type may be this one's, unless it is of an asset that never carried it."""
    aside = scalar(
        database, "SELECT string_agg(DISTINCT path, ', ' ORDER BY path) FROM files WHERE status = 'set_aside'"
    )
    rejected = scalar(
        database,
        """SELECT count(*) FROM rejected_rows
           WHERE part_type = $1 OR part_type IS NULL AND (asset IS NULL OR fold(asset) IN (
               SELECT fold(asset) FROM (SELECT DISTINCT part_type, asset FROM raw.events)
               WHERE fold(part_type) = fold($1)))""",
        part_type,
    )
    gaps = [f"run {run_id} set aside {aside}"] if aside else []
    return [*gaps, f"run {run_id} rejected rows that bear on it ({rejected:,}, in rejected_rows)"] if rejected else gaps
