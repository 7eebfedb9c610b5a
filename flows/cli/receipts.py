"""What a command says once it has recorded a decision."""

from collections.abc import Callable

from fleetlife.data.decisions import effects
from fleetlife.data.decisions.ledger import Entry, rows_of_entry
from fleetlife.data.warehouse.database import Connection
from fleetlife.flows import terminal


def of_approval(database: Connection, entry_id: int) -> None:
    rows = rows_of_entry(database, entry_id)
    entry = rows[0]
    forced = f" Forced, although {entry.note}." if entry.note else ""
    for row in rows:
        whose = " ".join(filter(None, [row.part_type, row.serial]))
        terminal.show(
            terminal.inert(
                f"{whose}: {_number(row.old_resource)} → {_number(row.resource)} {row.unit}, "
                f"approved by {row.made_by} on the evidence of run {row.run_id}.{forced}"
            )
        )
    terminal.show(f"This is entry {entry_id} of the ledger.{_lapse(database, entry)}")


def of_programme(database: Connection, entry_id: int, tell: Callable[[str], None]) -> None:
    rows = rows_of_entry(database, entry_id)
    entry = rows[0]
    done = f"adds to programme {entry.continues}" if entry.continues else "starts this programme"
    forced = f" Forced, although {entry.note}." if entry.note else ""
    tell("")
    tell(
        terminal.inert(
            f"Entry {entry_id} of the ledger {done}. Serials that it authorises to serve up to "
            f"{_number(entry.resource)} {entry.unit}: {len(rows)}.{_lapse(database, entry)}{forced}"
        )
    )


def of_revocation(database: Connection, entry_id: int) -> None:
    [entry] = rows_of_entry(database, entry_id)
    revoked = rows_of_entry(database, entry.revokes or 0)[0]
    terminal.show(terminal.inert(f"Entry {entry_id} of the ledger revokes entry {entry.revokes}, by {entry.made_by}."))
    if entry.part_type is None:
        terminal.show(terminal.inert(f"These changes are in doubt again, until they are accepted: {revoked.note}."))
        return
    if change := effects.change_by(database, entry_id):
        old, new = change
        terminal.show(terminal.inert(f"{entry.part_type}: {_number(old)} → {_number(new)} {entry.unit}."))
        if new is None or new > (old or new):
            terminal.warn("this lengthens the resource, which the next run reports as limit_raised.")
    if unfounded := effects.unfounded_entries(database, entry.part_type):
        terminal.show(f"These entries rest on a resource that no longer holds: {', '.join(map(str, unfounded))}.")
    if programmes := effects.programmes_in_force(database, entry.part_type):
        terminal.show(f"These programmes still authorise their leaders: {', '.join(map(str, programmes))}.")
    overdue = effects.overdue_units(database, entry.part_type)
    if not overdue:
        terminal.show("No unit in service is past its resource.")
        return
    terminal.show(f"Units in service that are past their resource, and due now: {sum(unit.units for unit in overdue)}.")
    terminal.print_rows(effects.Overdue._fields, overdue, "table")


def of_acceptance(database: Connection, entry_id: int) -> None:
    [entry] = rows_of_entry(database, entry_id)
    terminal.show(f"Accepted by {terminal.inert(entry.made_by)}:")
    terminal.show("\n".join(f"  - {terminal.inert(line)}" for line in (entry.note or "").split("; ")))
    terminal.show("The next run takes them as they are.")


def _lapse(database: Connection, entry: Entry) -> str:
    end = effects.lapse_day(database, entry.entry_id)
    if end is None and (lapse := effects.next_lapse(database, entry.part_type or "", entry.serial)):
        day, resource = lapse
        return (
            f" The resource still falls to {_number(resource)} on {day}, when an earlier approval lapses. "
            "To renew that, approve the resource in force again."
        )
    if end is None:
        return ""
    return (
        f" It lapses on {end}." if end == entry.until else f" It lapses on {end}, with the approval that it rests on."
    )


def _number(resource: float | None) -> str:
    return "none" if resource is None else f"{resource:.12g}"
