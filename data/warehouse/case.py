"""What the latest run holds for and against an approval."""

import difflib
from typing import NamedTuple

from fleetlife.data.errors import UserError

from .database import Connection, integer, scalar

#: Runs of this version weighed their proposals under a rule that could pass an unsafe one.
_LAXER_VERSION = "0.1.0"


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


def case_for(database: Connection, part_type: str) -> Case:
    """What the latest run holds on a part type, in any of its spellings."""
    run_id = integer(database, "SELECT max(run_id) FROM runs")
    if not run_id:
        raise UserError("there is no run yet whose evidence an approval could rest on.")
    found = database.execute(
        """SELECT part_type, unit, p.designated_resource, catalogue_resource, proposed_resource,
                  proposed_resource IS NOT NULL AND (SELECT version FROM runs WHERE run_id = ?) = ?
           FROM parts p LEFT JOIN extension_proposals USING (part_type) WHERE fold(part_type) = fold(?)""",
        [run_id, _LAXER_VERSION, part_type],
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

    Downtime is no evidence for an extension.
    """
    query = """SELECT count(*) FROM rejected_rows
               ANTI JOIN (SELECT path FROM files GROUP BY path HAVING bool_and(kind = 'downtime')) USING (path)
               WHERE part_type = $1 OR part_type IS NULL AND (asset IS NULL OR fold(asset) IN (
                   SELECT fold(asset) FROM (SELECT part_type, asset FROM raw.events
                                            UNION SELECT part_type, asset FROM raw.installations)
                   WHERE fold(part_type) = fold($1)))"""
    return integer(database, query, part_type)
