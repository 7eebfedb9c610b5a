"""An approval into the ledger, with a copy of what stood behind it."""

import datetime
from typing import NamedTuple

from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.watch.limits import hold_approved_resource

from .in_force import apply_ledger
from .ledger import Entry, record_change, record_entry

_KEEP = (
    # A run of an earlier release listed no leaders, though its proposal may show that there were some.
    """INSERT INTO raw.kept_facts
           (entry_id, gamma_percent, confidence, failures_withdrawn, complete_until, has_findings, has_leaders)
       SELECT $entry, gamma_percent, confidence,
              EXISTS (FROM work.bars WHERE part_type = $part AND code = 'failures_withdrawn'),
              (SELECT max(complete_until) FROM raw.complete_logs WHERE fold(part_type) = fold($part)
                 AND coalesce(after_run, 0) < (SELECT max(run_id) FROM runs)),
              true, EXISTS (FROM leaders WHERE part_type = $part) OR NOT EXISTS (
                  FROM extension_proposals WHERE part_type = $part AND leader_age > designated_resource)
       FROM parts WHERE part_type = $part""",
    """INSERT INTO raw.kept_leaders
       SELECT $entry, true, * FROM leaders WHERE part_type = $part
       UNION ALL SELECT $entry, false, * FROM work.further_failures WHERE part_type = $part""",
    # An earlier approval on this run has taken the proposal's finding away, and kept it.
    """INSERT INTO raw.kept_findings
       SELECT $entry, * FROM (
           SELECT * EXCLUDE (first_run) FROM findings WHERE coalesce(part_type = $part, true)
           UNION SELECT k.* EXCLUDE (entry_id) FROM raw.kept_findings k SEMI JOIN (
               FROM ledger WHERE run_id = (SELECT max(run_id) FROM runs)) USING (entry_id)
           WHERE part_type = $part AND code = 'extension_proposed')""",
)
_KEEP_FILES = """INSERT INTO raw.kept_files
                 SELECT $entry, path, sha256, loaded_in, NULL FROM raw.files WHERE reading IS NOT NULL
                 UNION ALL SELECT $entry, path, e.sha256, loaded_in, place
                           FROM raw.earlier_exports e JOIN raw.files USING (path)"""


class Approval(NamedTuple):
    """The arguments of `approve`."""

    part_type: str
    resource: float
    by: str
    reason: str
    force: bool
    #: With none, it is for the whole part type.
    serials: tuple[str, ...] = ()
    until: datetime.date | None = None

    def as_entry(self) -> Entry:
        return Entry(
            kind="unit_approval" if self.serials else "approval",
            made_by=self.by,
            reason=self.reason,
            part_type=self.part_type,
            resource=self.resource,
            forced=self.force,
            until=self.until,
        )


def record_approval(database: Connection, rows: list[Entry]) -> int:
    """Append an approval that has been judged, put it in force, and return its `entry_id`."""
    entry_id, entry = record_entry(database, rows), rows[0]
    assert entry.part_type and entry.resource and entry.unit
    for statement in _KEEP:
        database.execute(statement, {"entry": entry_id, "part": entry.part_type})
    database.execute(_KEEP_FILES, {"entry": entry_id})
    apply_ledger(database, entry.part_type)
    if entry.serial is None:
        record_change(database, entry_id, entry.old_resource)
        hold_approved_resource(database, entry.part_type, entry.resource, entry.unit)
        mark_approved(database, entry.part_type, entry.resource)
        store.erase(database, entry.part_type, tables=(), codes=("extension_proposed",))
    return entry_id


def mark_approved(database: Connection, part_type: str, resource: float | None) -> None:
    """Set `approved_resource` on the latest run's proposal."""
    update = "UPDATE {} SET approved_resource = ? WHERE part_type = ?"
    database.execute(update.format("extension_proposals"), [resource, part_type])
    database.execute(
        update.format("history.extension_proposals") + " AND run_id = (SELECT max(run_id) FROM runs)",
        [resource, part_type],
    )
