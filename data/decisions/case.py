"""What the latest run holds for and against an approval."""

import datetime
import difflib
from collections.abc import Sequence
from typing import NamedTuple

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse.database import Connection, integer, scalar
from fleetlife.data.warehouse.relations import relation

from .in_force import approved_for, today_of
from .revoking import service_past
from .serials import UNITS_NAMED

#: Runs of this version weighed their proposals under a rule that could pass an unsafe one.
_LAXER_VERSION = "0.1.0"
_FALLS_BACK = """SELECT count(*) FROM resource_changes
                 WHERE fold(part_type) = fold(?) AND run_id = ? AND kind <> 'approval' """


class Holder(NamedTuple):
    """The part type, or one serial, as it stands."""

    serial: str | None
    resource: float | None
    #: The same, but for a programme's permission.
    approved: float | None
    #: How many lives the serial has begun.
    lives: int | None
    #: Where an approval that will lapse gives it that resource: the resource that the lapse would leave.
    resource_after_lapse: float | None


class Revoked(NamedTuple):
    """A revoked extension for which there has been no new evidence."""

    entry_id: int
    rests_on: float
    #: Empty if it was for the whole part type.
    serials: list[str]


class Case(NamedTuple):
    """What is before the approver."""

    run_id: int
    part_type: str
    unit: str
    resource: float | None
    #: The resource before a raise that nobody has accepted. 0 if it was in another unit, and None with no such raise.
    resource_before_raise: float | None
    catalogue_resource: float | None
    #: The resource from which the run's proposal sets out.
    weighed_resource: float | None
    #: A revocation or a lapse has changed the resource since that run began.
    has_fallen_back: bool
    proposed_resource: float | None
    #: The proposal was made by an earlier release, whose rule could pass an unsafe one.
    is_from_earlier_release: bool
    files_set_aside: list[str]
    #: Those of its files that have lost columns.
    files_with_lost_columns: list[str]
    rows_rejected: int
    #: Of its own findings, and of those on the whole fleet.
    finding_codes: frozenset[str]
    revoked: list[Revoked]
    today: datetime.date


def part_type_named(database: Connection, given: str) -> str:
    """The spelling in use."""
    if not integer(database, "SELECT max(run_id) FROM runs"):
        raise UserError("there is no run yet whose evidence a decision could rest on.")
    if name := scalar(database, str, "SELECT part_type FROM parts WHERE fold(part_type) = fold(?)", given):
        return name
    names = [name for (name,) in database.execute("SELECT part_type FROM parts").fetchall()]
    raise UserError(f"there is no part type {given!r}.{_did_you_mean(given, names)}")


def case_for(database: Connection, part_type: str) -> Case:
    """What the latest run holds on a part type, in any of its spellings."""
    name = part_type_named(database, part_type)
    run_id = integer(database, "SELECT max(run_id) FROM runs")
    [(unit, resource, catalogue, weighed, proposed, is_from_earlier_release)] = database.execute(
        """SELECT unit, p.designated_resource, catalogue_resource, e.designated_resource, proposed_resource,
                  proposed_resource IS NOT NULL AND (SELECT version FROM runs WHERE run_id = ?) = ?
           FROM parts p LEFT JOIN extension_proposals e USING (part_type) WHERE part_type = ?""",
        [run_id, _LAXER_VERSION, name],
    ).fetchall()
    set_aside = database.execute("SELECT DISTINCT path FROM files WHERE status = 'set_aside' ORDER BY path").fetchall()
    codes = database.execute("SELECT code FROM findings WHERE part_type = ? OR part_type IS NULL", [name]).fetchall()
    return Case(
        run_id=run_id,
        part_type=name,
        unit=unit,
        resource=resource,
        resource_before_raise=_resource_before_raise(database, name, unit),
        catalogue_resource=catalogue,
        weighed_resource=weighed,
        has_fallen_back=bool(integer(database, _FALLS_BACK, name, run_id)),
        proposed_resource=proposed,
        is_from_earlier_release=is_from_earlier_release,
        files_set_aside=[path for (path,) in set_aside],
        files_with_lost_columns=_files_with_lost_columns(database, name),
        rows_rejected=_rejected_rows(database, name),
        finding_codes=frozenset(code for (code,) in codes),
        revoked=_revoked_without_new_evidence(database, name),
        today=today_of(database),
    )


def holders_in(database: Connection, case: Case, serials: Sequence[str]) -> list[Holder]:
    """Each of these serials once, under the spelling in use. With none, the part type."""
    if not serials:
        return [Holder(None, case.resource, case.resource, None, _resource_after_lapse(database, case.part_type, None))]
    return list(dict.fromkeys(_unit(database, case, given) for given in serials))


def _unit(database: Connection, case: Case, given: str) -> Holder:
    query = f"WITH named AS (SELECT ? AS part_type, ? AS written) SELECT serial, lives, may_serve FROM ({UNITS_NAMED})"
    found = database.execute(query, [case.part_type, given]).fetchall()
    if not found:
        query = "SELECT DISTINCT serial FROM lifetimes WHERE part_type = ? AND serial IS NOT NULL"
        known = [serial for (serial,) in database.execute(query, [case.part_type]).fetchall()]
        raise UserError(f"no unit of {case.part_type} has the serial {given!r}.{_did_you_mean(given, known)}")
    [(serial, lives, may_serve)] = found
    if not may_serve:
        raise UserError(f"{case.part_type} {serial} has failed, and the records do not show it back in service.")
    query = "SELECT resource FROM work.resources WHERE part_type = ? AND serial = ? AND from_date IS NULL"
    own = scalar(database, float, query, case.part_type, serial)
    after_lapse = _resource_after_lapse(database, case.part_type, None if own is None else serial)
    return Holder(serial, own or case.resource, approved_for(database, case.part_type, serial), lives, after_lapse)


def _resource_after_lapse(database: Connection, part_type: str, serial: str | None) -> float | None:
    query = """SELECT min(resource) FROM work.resources
               WHERE part_type = ? AND serial IS NOT DISTINCT FROM ? AND from_date IS NOT NULL"""
    return scalar(database, float, query, part_type, serial)


def _did_you_mean(given: str, names: list[str]) -> str:
    return "".join(f" Did you mean {name!r}?" for name in difflib.get_close_matches(given, names, 1))


def _revoked_without_new_evidence(database: Connection, part_type: str) -> list[Revoked]:
    """New evidence is as much further service past the resource as one more leader would give."""
    rows = database.execute(
        f"""SELECT d.entry_id, d.rests_on, serials, service_seen + d.resource - d.rests_on AS service_needed
            FROM {relation("decisions")} d JOIN ledger ON revokes = d.entry_id
            WHERE d.part_type = ? AND d.kind <> 'programme' AND d.rests_on > 0 ORDER BY d.entry_id""",
        [part_type],
    ).fetchall()
    return [
        Revoked(entry_id, rests_on, serials)
        for entry_id, rests_on, serials, needed in rows
        if needed is None or service_past(database, part_type, rests_on) < needed * (1 - 1e-9)
    ]


def _resource_before_raise(database: Connection, part_type: str, unit: str) -> float | None:
    query = """SELECT CASE WHEN unit = ? THEN value ELSE 0 END FROM raw.held_limits
               WHERE fold(part_type) = fold(?) AND setting = 'designated_resource' AND is_raised"""
    return scalar(database, float, query, unit, part_type)


def _files_with_lost_columns(database: Connection, part_type: str) -> list[str]:
    """Usage, assets and catalogues may bear on any part type."""
    query = """SELECT DISTINCT path FROM raw.lost_columns WHERE path IN (
                   SELECT unnest([path, start_path]) FROM lifetimes WHERE part_type = $1
                   UNION SELECT path FROM wear WHERE part_type = $1
                   UNION SELECT path FROM files WHERE kind IN ('usage', 'assets', 'parts')) ORDER BY path"""
    return [path for (path,) in database.execute(query, [part_type]).fetchall()]


def _rejected_rows(database: Connection, part_type: str) -> int:
    """A rejected row that names no part type may be this one's, unless it is of an asset that never carried it.

    A part that rides on another may have been on any asset. Downtime and plans are no evidence for an extension.
    """
    query = """SELECT count(*) FROM rejected_rows
               ANTI JOIN (SELECT path FROM files GROUP BY path
                          HAVING bool_and(kind IN ('downtime', 'usage_plan'))) USING (path)
               WHERE part_type = $1 OR part_type IS NULL AND (asset IS NULL OR $1 IN (
                   SELECT part_type FROM lifetimes WHERE fitted_to IS NOT NULL) OR fold(asset) IN (
                   SELECT fold(asset) FROM (SELECT part_type, asset FROM raw.events
                                            UNION SELECT part_type, asset FROM raw.installations)
                   WHERE fold(part_type) = fold($1)))"""
    return integer(database, query, part_type)
