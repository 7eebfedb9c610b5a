"""The stored state under other settings or another usage. This destroys it, so it is only for a copy of a warehouse."""

import math
from collections.abc import Mapping

from pydantic import ValidationError

from fleetlife.data.errors import UserError
from fleetlife.data.settings.file import complaint
from fleetlife.data.settings.parts import Part, PartType
from fleetlife.data.settings.section import did_you_mean
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection, quoted

from .build import build_lives

#: Settings by name, of one part type. None takes a setting away.
Changes = Mapping[str, object]
#: These change no life and no law.
_NEEDS_NO_REFIT = {
    *("stock", "turnaround_days", "scrap_share", "lead_time_days", "price", "usage_per_day", "replaced"),
    *("planned_cost", "failure_cost", "replacement_time", "false_alarm", "current_interval"),
    *("total_resource", "calendar_limit_days", "group"),
}
#: Neither do these, if they have a value before and after. Otherwise the records may give one, or be read differently.
_NEEDS_NO_REFIT_IF_SET = {"check_time", "service_time", "repair_time", "designated_resource"}


def changed_part(part: PartType, changes: Changes) -> Part:
    """Raises `UserError` for a setting or a value that a catalogue could not have."""
    stored = {name: getattr(part, name) for name in Part.model_fields}
    try:
        if unknown := sorted(changes.keys() - stored.keys()):
            raise UserError(f"{unknown[0]} is not a part setting{did_you_mean(unknown[0], set(stored))}.")
        return Part().overridden(stored).overridden(changes)
    except ValidationError as error:
        raise UserError(f"{part.part_type}: {complaint(error)}.") from None


def needs_new_fit(part: PartType, changes: Changes) -> bool:
    stay_set = {
        name for name in _NEEDS_NO_REFIT_IF_SET if changes.get(name) is not None and getattr(part, name) is not None
    }
    harmless = _NEEDS_NO_REFIT | stay_set
    if part.detection < 1 and (part.hides_failures or part.checks_may_miss):
        harmless.discard("current_interval")  # it stands in for the checks that a table of lives does not list
    return not harmless.issuperset(changes)


def change_settings(database: Connection, part: PartType, changes: Changes) -> None:
    """For changes that need no new fit."""
    changed = changed_part(part, changes)
    if "designated_resource" in changes:
        _put_in_force(database, part.part_type, changed.designated_resource)
    for name in changes:
        database.execute(
            f"UPDATE parts SET {quoted(name)} = ? WHERE part_type = ?", [getattr(changed, name), part.part_type]
        )


def rebuild_lives(database: Connection, changes: Mapping[str, Changes]) -> None:
    """Afterwards only the part types that have changes can be relied on.

    The tables of lives and wear of the others are dropped, to save time. Their logs stay, as those tell the date, and
    what carries what. With factors all stay, as an effect is judged against those of the whole fleet.
    """
    settings = store.settings_of_run(database)
    for table in () if settings.factors else ("lifetimes", "wear"):
        database.execute(
            f"""DELETE FROM raw.{table} WHERE part_type IN (
                    FROM (SELECT DISTINCT part_type FROM raw.{table})
                    WHERE fold(part_type) NOT IN (SELECT fold(name) FROM unnest(?) names (name)))""",
            [list(changes)],
        )
    store.clear_results(database)
    build_lives(database, settings, changes=changes)
    for part_type, own in changes.items():
        if "designated_resource" in own:
            resource = Part().overridden({"designated_resource": own["designated_resource"]}).designated_resource
            _put_in_force(database, part_type, resource)


def _put_in_force(database: Connection, part_type: str, resource: float | None) -> None:
    """It takes the place of the part type's approvals, and of a serial's extension that it overtakes."""
    database.execute(
        """DELETE FROM work.resources r USING parts p WHERE r.part_type = $part_type AND p.part_type = $part_type
           AND (serial IS NULL OR resource BETWEEN designated_resource AND coalesce($resource, 'inf'::DOUBLE))""",
        {"part_type": part_type, "resource": resource},
    )
    # As after a real approval, the units that came off at the approved resource are no sound removals.
    database.execute(
        """INSERT INTO resource_changes BY NAME
           SELECT 0 AS change_id, part_type, unit, designated_resource AS old_resource, $resource AS new_resource,
                  '' AS approved_by, 'what if' AS reason, started_at AS approved_at, run_id, false AS forced
           FROM parts, (FROM runs ORDER BY run_id DESC LIMIT 1)
           WHERE part_type = $part_type AND designated_resource IS DISTINCT FROM catalogue_resource""",
        {"part_type": part_type, "resource": math.inf if resource is None else resource},
    )
    database.execute("UPDATE parts SET designated_resource = ? WHERE part_type = ?", [resource, part_type])


def scale_usage(database: Connection, ratio: float) -> None:
    """Every asset does so many times its usage to come, planned or not. Days pass as they did."""
    for table, columns, rows in (
        ("parts", ["usage_per_day"], "true"),
        ("work.usage_rates", ["per_day"], "true"),
        ("work.other_clocks", ["per_day"], "clock <> 'days'"),
        ("work.usage_curves", ["counted"], "true"),
        ("work.unit_counters", ["planned_per_day", "busiest_per_day"], "true"),
    ):
        scaled = ", ".join(f"{column} = {column} * $ratio" for column in columns)
        database.execute(f"UPDATE {table} SET {scaled} WHERE {rows}", {"ratio": ratio})
