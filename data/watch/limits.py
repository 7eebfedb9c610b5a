"""Limits and safeguards that are laxer than an earlier run knew them. Each is reported until a person accepts it."""

import datetime
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.limits import LimitRaised
from fleetlife.data.lives.catalogue import wear_trends
from fleetlife.data.settings.limits import IN_PART_UNIT, LIMITS, SAFEGUARDS, WearTrend, can_compare, laxity
from fleetlife.data.warehouse.database import Connection, append

#: Settings that are on or off, and safer on. Checks in the records stand for `hidden_failures`, unless it says no.
_SWITCHES = {
    "hidden_failures": "coalesce(hidden_failures, nullif(hides, false))",
    "ages_on_shelf": "ages_on_shelf",
    "repair": "nullif(repair <> 'full', false)",
    "evidence": "nullif(evidence = 'leaders', false)",
}
_WATCHED = {name: name for name in (*LIMITS, *SAFEGUARDS)} | _SWITCHES
#: Each of those that is set, as a row.
_IN_FORCE = f"""
    UNPIVOT (SELECT part_type, unit, {", ".join(f"{value}::DOUBLE AS {name}" for name, value in _WATCHED.items())}
             FROM parts LEFT JOIN hiding USING (part_type))
    ON COLUMNS(* EXCLUDE (part_type, unit)) INTO NAME setting VALUE value"""
#: A run as of a later day has let an approval lapse. It is no raise when the next run finds it in force again.
_LOOKING_AHEAD = "SELECT part_type FROM work.entries WHERE status = 'lapsed' AND ends_on > ?"


class _Held(NamedTuple):
    """A row of raw.held_limits."""

    part_type: str
    setting: str
    value: float | None
    unit: str | None
    is_raised: bool = False
    raised_to: float | None = None
    raised_unit: str | None = None


class _Change(NamedTuple):
    """A limit that is not as raw.held_limits has it."""

    part_type: str
    setting: str
    held: float | None
    held_unit: str | None
    value: float | None
    unit: str

    def is_raised(self, wear: WearTrend) -> bool:
        if self.held is None or self.held_unit is None:
            return False
        if self.setting in _SWITCHES:  # a cell that has gone blank is a slip, but a plain no is a decision
            return self.value is None and bool(self.held)
        if self.value is None or not can_compare(self.setting, self.held_unit, self.unit):
            return True
        if self.setting in IN_PART_UNIT and self.unit != self.held_unit and self.value == self.held:
            return True  # the same number in another unit is a slip, and the ages have changed their meaning too
        now = laxity(self.setting, self.value, self.unit, wear)
        before = laxity(self.setting, self.held, self.held_unit, wear)
        return now > before + 1e-9 * abs(before)


def watch_limits(database: Connection) -> list[Finding]:
    """A limit that is new or stricter is held from now on. A laxer one leaves the held value as it is."""
    database.execute("UPDATE raw.held_limits SET is_raised = false")
    rows = database.execute(
        f"""WITH held AS (SELECT h.* REPLACE (p.part_type AS part_type)
                          FROM raw.held_limits h JOIN parts p ON fold(p.part_type) = fold(h.part_type))
            SELECT part_type, setting, held.value, held.unit, now.value, parts.unit
            FROM held FULL JOIN ({_IN_FORCE}) now USING (part_type, setting) JOIN parts USING (part_type)
            WHERE (held.value IS DISTINCT FROM now.value OR held.unit <> now.unit)
              AND NOT (setting = 'designated_resource' AND now.value < held.value AND part_type IN ({_LOOKING_AHEAD}))
                  IS true
            ORDER BY part_type, setting""",
        [datetime.date.today()],
    ).fetchall()
    trends = wear_trends(database)
    held: list[_Held] = []
    findings: list[Finding] = []
    for change in map(_Change._make, rows):
        if change.is_raised(trends.get(change.part_type, WearTrend())):
            held.append(
                _Held(change.part_type, change.setting, change.held, change.held_unit, True, change.value, change.unit)
            )
            findings.append(_finding(change))
        else:
            held.append(_Held(change.part_type, change.setting, change.value, change.unit))
    _hold(database, held)
    return findings


def _hold(database: Connection, limits: list[_Held]) -> None:
    if not limits:
        return
    database.execute("CREATE OR REPLACE TEMP TABLE changed_limits AS FROM raw.held_limits LIMIT 0")
    append(database, "changed_limits", pd.DataFrame(limits))
    database.execute(
        """DELETE FROM raw.held_limits
           WHERE (fold(part_type), setting) IN (SELECT (fold(part_type), setting) FROM changed_limits);
           INSERT INTO raw.held_limits FROM changed_limits WHERE value IS NOT NULL"""
    )


def _finding(change: _Change) -> Finding:
    units = (change.held_unit, change.unit) if change.setting in IN_PART_UNIT else (None, None)
    return LimitRaised(change.part_type, change.setting, change.held, change.value, *units)


def hold_approved_resource(database: Connection, part_type: str, resource: float, unit: str) -> None:
    """An approval is no raise, so later runs are held against it."""
    _hold(database, [_Held(part_type, "designated_resource", resource, unit)])


def hold_resource_in_force(database: Connection, part_type: str) -> None:
    """After a revocation. If that has lengthened the resource, the next run reports it as a raise."""
    database.execute(
        """UPDATE raw.held_limits h SET value = designated_resource FROM parts p
           WHERE p.part_type = ? AND fold(h.part_type) = fold(p.part_type) AND setting = 'designated_resource'
             AND h.unit = p.unit AND designated_resource < value""",
        [part_type],
    )
