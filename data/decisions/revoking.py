"""A revocation into the ledger. The entry that it withdraws stays there."""

from fleetlife.data.errors import UserError
from fleetlife.data.findings.decisions import AcceptanceRevoked
from fleetlife.data.findings.finding import Finding, finding_tables
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection, scalar
from fleetlife.data.warehouse.relations import relation
from fleetlife.data.watch.limits import hold_resource_in_force

from .approving import mark_approved
from .in_force import apply_ledger
from .ledger import Entry, leading_row, record_change, record_entry, revocation_of, rows_of_entry

_RESOURCE = "SELECT designated_resource FROM parts WHERE part_type = ?"


def record_revocation(database: Connection, entry_id: int, by: str, reason: str) -> int:
    """Append it, take the entry out of force, and return the revocation's own `entry_id`."""
    revoked = leading_row(rows_of_entry(database, entry_id))
    if earlier := revocation_of(database, entry_id):
        raise UserError(f"entry {entry_id} is revoked already, by entry {earlier.entry_id}.")
    if revoked.kind == "revocation":
        raise UserError(
            f"entry {entry_id} is a revocation, and to undo it would skip the check against today's records. "
            f"Record the decision of entry {revoked.revokes} again instead."
        )
    row = Entry("revocation", by, reason, part_type=revoked.part_type, unit=revoked.unit, revokes=entry_id)
    part_type = store.spellings(database, [revoked.part_type or ""]).get(revoked.part_type or "")
    if part_type is None:
        revocation = record_entry(database, [row])
        if revoked.kind == "acceptance":
            _doubt_again(database)
        return revocation

    apply_ledger(database, part_type)
    before = scalar(database, float, _RESOURCE, part_type)
    if revoked.rests_on is not None:
        row = row._replace(service_seen=service_past(database, part_type, revoked.rests_on))
    revocation = record_entry(database, [row])
    apply_ledger(database, part_type)
    if scalar(database, float, _RESOURCE, part_type) != before:
        record_change(database, revocation, before)
        hold_resource_in_force(database, part_type)
        _unmark_proposal(database, part_type)
    return revocation


def service_past(database: Connection, part_type: str, age: float) -> float:
    """All the time that units have been seen working past this age, on the clock of the resource.

    It only tells whether the records have grown, so it needs no fit. The evidence itself is `Leaders.service`.
    """
    query = f"""SELECT fsum(count * greatest(since + age - greatest(since + entry_age, $2), 0))
                FROM (SELECT s.*, CASE WHEN repair = 'full' THEN 0 ELSE coalesce(earlier, 0) END AS since
                      FROM {relation("seen_lives")} s JOIN parts USING (part_type)
                      LEFT JOIN work.histories USING (part_type, life) WHERE part_type = $1)"""
    return scalar(database, float, query, part_type, age) or 0.0


def revoked_acceptances(database: Connection) -> list[Finding]:
    """What a revoked acceptance covered is in doubt again, until a later acceptance."""
    rows = database.execute(f"SELECT entry_id, note FROM {relation('revoked_acceptances')}").fetchall()
    return [AcceptanceRevoked(None, entry_id, note) for entry_id, note in rows]


def _doubt_again(database: Connection) -> None:
    """Raise `acceptance_revoked`. A shrunken file that no run has taken yet is no longer accepted."""
    database.execute("UPDATE raw.files SET accepted = NULL; DELETE FROM findings WHERE code = 'acceptance_revoked'")
    store.write(database, finding_tables(revoked_acceptances(database)))


def _unmark_proposal(database: Connection, part_type: str) -> None:
    """The latest proposal is for a resource that has changed, or its approval no longer holds."""
    query = """SELECT arg_max(resource, entry_id) FROM ledger JOIN work.entries e USING (entry_id)
               WHERE e.part_type = ? AND kind = 'approval' AND status = 'holds'
                 AND run_id = (SELECT max(run_id) FROM runs)"""
    mark_approved(database, part_type, scalar(database, float, query, part_type))
    store.erase(database, part_type, tables=(), codes=("extension_proposed", "no_extension"))
