"""The table `unit_outlook`, and the findings about units at their limits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import units as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.storage import ChecksOverdue
from fleetlife.data.findings.wear import MeasurementsOverdue
from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import Floats, Mask
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.limits import NEAR, Due, Limit
from fleetlife.models.service.measuring import service_to_next_measurement
from fleetlife.models.service.outlook import outlook_of
from fleetlife.models.service.units import Units

from .result import Output, PerPartType
from .state import READS, law_sources, state_of

#: In days. A limit that is further off never comes.
_FARTHEST = 200 * 365


class UnitOutlook(PerPartType):
    reads = (*READS, "work.repaired_units")
    writes = ("unit_outlook", "work.unit_risks")
    finds = (
        *("past_resource", "past_total_resource", "past_calendar_limit", "past_wear_limit", "past_max_repairs"),
        *("near_resource", "near_total_resource", "near_calendar_limit"),
        *("resource_restarted", "calendar_age_unknown", "limit_use_unknown", "checks_overdue"),
    )
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        state = state_of(batch)
        units, risks, limits = state.units, state.units.risks, state.units.limits
        outlook = outlook_of(state)
        measure_within = service_to_next_measurement(state)
        due = limits.first()
        due_columns = _due_columns(batch, due)
        places = {"serial": units.serial, "asset": units.asset, "position": units.position, "count": units.quantity}
        published = dict(
            group=units.group,
            **places,
            age=units.age,
            total_age=units.total_age,
            virtual_age=risks.virtual_age,
            seen_working_age=units.age - units.checks.unseen,
            repairs=units.repairs,
            life_ratio=risks.life_ratio,
            resource=limits.designated_resource.allowed,
            resource_left=limits.designated_resource.left,
            total_resource_left=limits.total_resource.left,
            calendar_days_left=limits.calendar_limit_days.left,
            hours_left=limits.hour_limit.left,
            cycles_left=limits.cycle_limit.left,
            calendar_resource_days_left=limits.calendar_resource_days.left,
            law_source=_law_sources(batch, units),
            **outlook._asdict(),
            next_check=dates_after(batch, units.checks.due.days_to_next),
            measure_within=measure_within,
            next_measurement=dates_after(batch, units.usage.days_left(measure_within)),
            **due_columns,
            due_earliest=dates_after(batch, limits.earliest_days()),
        )
        for_assets = dict(
            **places,
            **risks._asdict(),
            **due_columns,
            due_days=np.minimum(due.days, np.finfo(float).max),  # a table would store ∞ as NULL, like an unknown
            time_left=limits.service_left(),
            gamma_residual=outlook.gamma_residual,
        )
        tables = {
            "unit_outlook": pd.DataFrame(published, copy=False),
            "work.unit_risks": pd.DataFrame(for_assets, copy=False)[pd.notna(units.asset)],
        }
        findings = [
            *_findings(batch, units),
            *_overdue_checks(batch, units),
            *_overdue_measurements(batch, units, measure_within),
        ]
        return Output({name: batch.named(table) for name, table in tables.items()}, findings)


def _law_sources(batch: Batch, units: Units) -> pd.Categorical:
    """As categories, which travel and are stored far faster than so many strings."""
    sources = pd.Categorical([*law_sources(batch), "own_wear"])
    return sources[np.where(units.risks.is_measured | units.risks.is_worn_out, len(batch), units.group)]


def _due_columns(batch: Batch, due: Due) -> dict[str, pd.Series]:
    dates = dates_after(batch, due.days)
    return {"due_date": dates, "due_by": pd.Series(due.by, dtype="category").where(dates.notna())}


def dates_after(batch: Batch, days: Floats) -> pd.Series:
    """So many days from the start of the forecast."""
    start = batch["work.periods"].query("period == 1")["period_start"].min()
    is_known = (np.abs(days) < _FARTHEST) & pd.notna(start)
    seconds = np.round(86400 * np.where(is_known, days, 0)).astype("timedelta64[s]")
    return pd.Series(pd.Timestamp(start).to_datetime64().astype("datetime64[s]") + seconds).where(is_known)


def _overdue_checks(batch: Batch, units: Units) -> Iterator[Finding]:
    delay = -units.checks.due.days_to_next
    for row, count in _worst_units(units, units.checks.is_overdue, delay, limit=np.zeros(len(delay))):
        part_type = batch.parts[units.group[row]].part_type
        yield ChecksOverdue(part_type, count, units.checks.basis[row], units.serial[row], units.asset[row], delay[row])


def _overdue_measurements(batch: Batch, units: Units, measure_within: Floats) -> Iterator[Finding]:
    is_overdue = (measure_within < 0) & ~units.limits.wear_limit.is_past
    for row, count in _worst_units(units, is_overdue, -measure_within, limit=np.zeros(len(is_overdue))):
        part = batch.parts[units.group[row]]
        yield MeasurementsOverdue(part.part_type, count, units.serial[row], -measure_within[row], part.unit)


def _worst_units(units: Units, is_concerned: Mask, badness: Floats, limit: Floats) -> Iterator[tuple[int, int]]:
    """For each part type and value of the limit: the worst unit among those concerned, and how many they are."""
    rows = np.flatnonzero(is_concerned)
    rows = rows[np.lexsort((badness[rows], limit[rows], units.group[rows]))]
    is_worst = (np.diff(units.group[rows], append=-1) != 0) | (np.diff(np.nan_to_num(limit[rows]), append=-1) != 0)
    counts = np.diff(np.cumsum(units.quantity[rows])[is_worst], prepend=0)
    return zip(rows[is_worst].tolist(), counts.astype(int).tolist(), strict=True)


def _findings(batch: Batch, units: Units) -> Iterator[found.AtLimit]:
    def concerning(
        kind: type[found.AtLimit],
        is_concerned: Mask,
        allowed: Floats,
        recorded: Floats,
        clock: str | None = None,
        unrecorded: Floats | float = 0,
    ) -> Iterator[found.AtLimit]:
        """One finding for each part type and limit, which names the unit with the greatest age."""
        age = recorded + unrecorded
        for row, count in _worst_units(units, is_concerned, age, allowed):
            part = batch.parts[units.group[row]]
            eldest = found.Eldest(units.serial[row], units.asset[row], age[row], bool(age[row] > recorded[row]))
            yield kind(part.part_type, count, allowed[row], clock or part.unit, eldest)

    def past_or_near(
        past: type[found.AtLimit], near: type[found.AtLimit], limit: Limit, clock: str | None = None
    ) -> Iterator[found.AtLimit]:
        is_past = limit.left_today < 0
        is_near = ~is_past & (limit.left_today <= NEAR * limit.allowed)
        for kind, is_concerned in ((past, is_past), (near, is_near)):
            yield from concerning(kind, is_concerned, limit.allowed, limit.used, clock, limit.usage.unrecorded)

    resource = units.limits.designated_resource
    total = units.limits.total_resource
    calendar = units.limits.calendar_limit_days
    other_clocks = {
        "hours": units.limits.hour_limit,
        "cycles": units.limits.cycle_limit,
        "days": units.limits.calendar_resource_days,
    }
    yield from past_or_near(found.PastResource, found.NearResource, resource)
    yield from past_or_near(found.PastTotalResource, found.NearTotalResource, total)
    yield from past_or_near(found.PastCalendarLimit, found.NearCalendarLimit, calendar)
    for clock, limit in other_clocks.items():
        yield from past_or_near(found.PastResource, found.NearResource, limit, clock)
        is_unsure = ~np.isnan(limit.allowed) & ~limit.is_sure
        yield from concerning(found.LimitUseUnknown, is_unsure, limit.allowed, units.age, clock)
    through_repairs = numbers_in(batch["work.repaired_units"].set_index("life")["service"].reindex(units.life))
    is_restarted = (resource.left >= 0) & (resource.allowed < through_repairs) & np.isnan(total.allowed)
    yield from concerning(found.ResourceRestarted, is_restarted, resource.allowed, total.used)
    yield from concerning(found.PastMaxRepairs, units.limits.max_repairs.is_past, units.max_repairs, total.used)
    is_undated = ~np.isnan(calendar.allowed) & ~calendar.is_sure
    yield from concerning(found.CalendarAgeUnknown, is_undated, calendar.allowed, units.age)
    yield from concerning(found.PastWearLimit, units.limits.wear_limit.is_past, resource.allowed_when_new, units.age)
