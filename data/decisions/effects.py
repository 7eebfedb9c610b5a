"""What a decision has brought about, for the person who has just made it."""

import datetime
from typing import NamedTuple

from fleetlife.data.warehouse.database import Connection, scalar


class Overdue(NamedTuple):
    serial: str | None
    asset: str | None
    position: str | None
    units: int
    age: float
    resource: float


def overdue_units(database: Connection, part_type: str) -> list[Overdue]:
    """The furthest past their resource first. A unit that has just reached it is due too."""
    query = """SELECT serial, asset, position, count, age, resource FROM unit_outlook
               WHERE fold(part_type) = fold(?) AND resource_left <= 0 ORDER BY resource_left, serial, asset"""
    return [Overdue(*row) for row in database.execute(query, [part_type]).fetchall()]


def change_by(database: Connection, entry_id: int) -> tuple[float | None, float | None] | None:
    """The part type's resource before and after this entry, if it changed that."""
    query = "SELECT old_resource, new_resource FROM resource_changes WHERE entry_id = ? AND kind <> 'lapse'"
    return next(iter(database.execute(query, [entry_id]).fetchall()), None)


def unfounded_entries(database: Connection, part_type: str) -> list[int]:
    query = "SELECT entry_id FROM work.entries WHERE fold(part_type) = fold(?) AND status = 'unfounded' ORDER BY ALL"
    return [entry_id for (entry_id,) in database.execute(query, [part_type]).fetchall()]


def lapse_day(database: Connection, entry_id: int) -> datetime.date | None:
    return scalar(database, datetime.date, "SELECT ends_on FROM work.entries WHERE entry_id = ?", entry_id)


def programmes_in_force(database: Connection, part_type: str) -> list[int]:
    """Those that let some leader serve longer than its part type may."""
    query = """SELECT DISTINCT entry_id FROM programmes JOIN parts USING (part_type)
               SEMI JOIN (FROM work.entries WHERE status = 'holds') USING (entry_id)
               WHERE fold(part_type) = fold(?) AND run_to > designated_resource ORDER BY ALL"""
    return [entry_id for (entry_id,) in database.execute(query, [part_type]).fetchall()]


def next_lapse(database: Connection, part_type: str, serial: str | None) -> tuple[datetime.date, float] | None:
    """The next day on which a lapse shortens this resource, and the resource that it leaves."""
    query = """SELECT from_date, resource FROM work.resources
               WHERE part_type = ? AND serial IS NOT DISTINCT FROM ? AND from_date IS NOT NULL ORDER BY from_date"""
    return next(iter(database.execute(query, [part_type, serial]).fetchall()), None)
