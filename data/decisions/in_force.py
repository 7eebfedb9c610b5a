"""The ledger applied to the fleet: each part type's resource, each serial's own, and the status of each entry."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fleetlife.data.warehouse.database import Connection, append, scalar

from .ledger import record_lapse
from .serials import follow_serials
from .standing import Effect, Grant, lapse_days, lapse_of, shortenings_ahead, standing_on

#: Where the settings give no `extension_step`, a step is the resource divided by this.
_STEPS = 100
_GRANTS = """
    WITH granted AS (
        SELECT l.* REPLACE (p.part_type AS part_type), catalogue_resource, l.unit <> p.unit AS is_in_other_unit
        FROM ledger l JOIN parts p ON fold(p.part_type) = fold(l.part_type)
        WHERE kind IN ('approval', 'unit_approval', 'programme') AND p.part_type = coalesce(?, p.part_type)
    ), revoked AS (SELECT revokes FROM ledger WHERE revokes IS NOT NULL)
    SELECT g.part_type, g.catalogue_resource, g.entry_id, g.kind, coalesce(u.serial, g.serial),
           resource, rests_on, until,
           CASE WHEN g.entry_id IN (FROM revoked) OR continues IN (FROM revoked) THEN 'revoked'
                WHEN is_in_other_unit THEN 'other_unit' WHEN is_overruled THEN 'overruled' END,
           (has_more_lives OR has_restarted) IS true
    FROM granted g
    LEFT JOIN ledger_units u ON (u.entry_id, u.written) = (g.entry_id, g.serial)
    LEFT JOIN raw.serial_ages a ON (a.entry_id, a.written) = (g.entry_id, g.serial)
    LEFT JOIN resource_changes c ON c.entry_id = g.entry_id AND c.kind = 'approval'
    LEFT JOIN raw.watched_approvals USING (change_id)
    ORDER BY g.entry_id, g.serial"""


class _Granted(NamedTuple):
    """What the ledger holds on one part type."""

    part_type: str
    catalogue: float | None
    grants: list[Grant]

    def of(self, serial: str | None) -> list[Grant]:
        """The grants that bear on this serial. With None, those of the whole part type."""
        return [grant for grant in self.grants if grant.serial in (None, serial)]


def today_of(database: Connection) -> datetime.date:
    """The day against which lapses are held: today, or the day of the latest run's records if that is later."""
    as_of = scalar(database, datetime.date, "SELECT as_of::DATE FROM runs ORDER BY run_id DESC LIMIT 1")
    return max(datetime.date.today(), as_of or datetime.date.min)


def apply_to_part_types(database: Connection, only: str | None = None) -> None:
    """Put the resource in force in place of the catalogue's, for every part type or `only` one."""
    today, resources = today_of(database), []
    for granted in _granted(database, only):
        grants = granted.of(None)
        resources.append((granted.part_type, standing_on(today, granted.catalogue, grants).resource))
        _note_lapse(database, granted)
    database.execute("CREATE OR REPLACE TEMP TABLE approved (part_type VARCHAR, resource DOUBLE)")
    append(database, "approved", pd.DataFrame(resources, columns=["part_type", "resource"]))
    database.execute(
        f"""INSERT INTO work.default_steps
            SELECT part_type FROM parts ANTI JOIN work.default_steps USING (part_type) WHERE extension_step IS NULL;
            UPDATE parts SET designated_resource = resource FROM approved WHERE parts.part_type = approved.part_type;
            UPDATE parts SET extension_step = designated_resource / {_STEPS}
            WHERE part_type IN (FROM work.default_steps)"""
    )


def apply_to_units(database: Connection, only: str | None = None) -> None:
    """Fill work.resources and work.entries. The lives must have been built."""
    today = today_of(database)
    resources: list[_Resource] = []
    entries: list[_Status] = []
    for granted in _granted(database, only):
        resources += _resources(granted, today)
        entries += _entries(granted, today)
    for table in ("work.resources", "work.entries"):
        database.execute(f"DELETE FROM {table} WHERE part_type = coalesce(?, part_type)", [only])
    database.execute("DELETE FROM work.today; INSERT INTO work.today VALUES (?)", [today])
    append(database, "work.resources", pd.DataFrame(resources, columns=_Resource._fields, dtype=object))
    append(database, "work.entries", pd.DataFrame(entries, columns=_Status._fields, dtype=object))


def approved_for(database: Connection, part_type: str, serial: str) -> float | None:
    """The serial's resource, but for any programme."""
    for granted in _granted(database, part_type):
        approvals = [grant for grant in granted.of(serial) if grant.kind != "programme"]
        return standing_on(today_of(database), granted.catalogue, approvals).resource
    return scalar(database, float, "SELECT designated_resource FROM parts WHERE part_type = ?", part_type)


def apply_ledger(database: Connection, part_type: str) -> None:
    """Between runs, for the one part type that a decision concerns."""
    apply_to_part_types(database, part_type)
    apply_to_units(database, part_type)


class _Resource(NamedTuple):
    """A row of work.resources."""

    part_type: str
    serial: str | None
    from_date: datetime.date | None
    resource: float


class _Status(NamedTuple):
    """A row of work.entries."""

    entry_id: int
    part_type: str
    status: str
    in_force_to: float
    ends_on: datetime.date | None


def _granted(database: Connection, only: str | None) -> list[_Granted]:
    follow_serials(database, only)
    grants = defaultdict(list)
    for part_type, catalogue, *grant in database.execute(_GRANTS, [only]).fetchall():
        grants[part_type, catalogue].append(Grant(*grant))
    return [_Granted(part_type, catalogue, own) for (part_type, catalogue), own in grants.items()]


def _resources(granted: _Granted, today: datetime.date) -> Iterator[_Resource]:
    for serial in dict.fromkeys([None, *(grant.serial for grant in granted.grants)]):
        grants = granted.of(serial)
        resource = standing_on(today, granted.catalogue, grants).resource
        if serial is not None and resource is not None:
            yield _Resource(granted.part_type, serial, None, resource)
        for day, shorter in shortenings_ahead(today, granted.catalogue, grants):
            yield _Resource(granted.part_type, serial, day, shorter)


def _entries(granted: _Granted, today: datetime.date) -> Iterator[_Status]:
    """An entry for several serials holds while it holds for any of them. Its extensions go before its shortenings."""
    rows = defaultdict(list)
    for grant in granted.grants:
        rows[grant.entry_id].append(grant)
    for entry_id, own in rows.items():
        extensions = [grant for grant in own if grant.rests_on is not None]
        outcomes = [_effect(granted, grant, today) for grant in extensions or own]
        (status, resource), end = max(outcomes, key=lambda each: (each[0].status == "holds", each[0].resource))
        yield _Status(entry_id, granted.part_type, "lapsed" if end and end <= today else status, resource, end)


def _effect(granted: _Granted, grant: Grant, today: datetime.date) -> tuple[Effect, datetime.date | None]:
    """With the day of its lapse. A programme goes on whatever befalls its serials, as others can take their place."""
    grants = granted.of(grant.serial)
    if grant.kind == "programme":
        grants = sorted([*granted.of(None), grant._replace(serial_has_new_life=False)], key=lambda each: each.entry_id)
    effect = standing_on(today, granted.catalogue, grants).effects[grant.entry_id]
    return effect, lapse_of(grant.entry_id, granted.catalogue, grants)


def _note_lapse(database: Connection, granted: _Granted) -> None:
    """`resource_changes` gets a row once the day has truly come, which a later --as-of does not bring about."""
    today, grants = datetime.date.today(), granted.of(None)
    if past := [day for day in lapse_days(grants) if day <= today]:
        entry_id = max(grant.entry_id for grant in grants if grant.until == past[-1] and not grant.withdrawn_as)
        record_lapse(database, entry_id, standing_on(today, granted.catalogue, grants).resource)
