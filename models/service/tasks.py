"""What falls due on each unit in service: its first limit, its advised replacement, its checks and its measurement."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Names, runs

from .units import Units

#: So many of a unit's checks are listed at most.
MOST_CHECKS = 53


class Tasks(NamedTuple):
    """Each array has an entry for every task."""

    #: Its position among the units.
    unit: Ints
    #: From now. Negative for a check that is overdue, and ∞ where the unit stands still.
    days: Floats
    earliest_days: Floats
    task: Names
    due_by: Names


def tasks_within(horizon: float, units: Units, advised_age: Floats, measure_within: Floats) -> Tasks:
    """`advised_age` and `measure_within` have an entry for every unit, which is NaN where there is none.

    Only the units that are there now have tasks, so nothing is listed after a unit's first limit. Where an asset
    stands still, a task is listed if it would come within the horizon at the asset's busiest.
    """
    everyone, limit = np.arange(len(units.quantity)), units.limits.first()
    resource = units.limits.designated_resource
    to_replace = resource.allowing(advised_age)
    to_measure = np.maximum(measure_within, 0)
    measure_days = np.where(to_measure == 0, 0, units.usage.days_to(to_measure))
    measure_earliest = np.fmin(measure_days, units.usage.at_its_busiest().days_to(to_measure))
    kinds = [
        _tasks(everyone, limit.days, units.limits.earliest_days(), "limit", limit.by),
        _tasks(everyone, to_replace.days_left(), to_replace.earliest_days(), "replacement", "advised_age"),
        _tasks(everyone, measure_days, measure_earliest, "check", "measurement"),
        *_checks(horizon, units),
    ]
    tasks = Tasks._make(map(np.concatenate, zip(*kinds, strict=True)))
    is_within = np.where(np.isinf(tasks.days), tasks.earliest_days, tasks.days) <= horizon
    is_too_late = (tasks.task != "limit") & (tasks.days >= limit.days[tasks.unit]) & np.isfinite(tasks.days)
    return Tasks._make(column[is_within & ~is_too_late] for column in tasks)


@np.errstate(all="ignore")
def _checks(horizon: float, units: Units) -> Iterator[Tasks]:
    """Each follows an interval after the one before. One that is overdue is taken to be made today."""
    usage, due = units.usage, units.checks.due
    rows = np.flatnonzero(due.days_to_next <= horizon)
    first, between = due.days_to_next[rows], due.days_between[rows]
    # Usage may crowd into a season, so checks are laid out for twice the horizon and then cut.
    further = np.minimum(np.nan_to_num(2 * max(horizon, 365) / between), MOST_CHECKS - 1).astype(np.int64)
    unit, turn = rows.repeat(further + 1), runs(np.zeros(len(rows), np.int64), further + 1)
    first, later = first.repeat(further + 1), turn * np.nan_to_num(between).repeat(further + 1)

    own = usage.take(unit)
    service = own.within(np.maximum(first, 0)) + later * units.per_day[unit]
    goes_by_service = units.checks.basis[unit] != "usual"
    days = np.where(turn == 0, first, np.where(goes_by_service, own.days_to(service), np.maximum(first, 0) + later))
    earliest = np.where(goes_by_service, np.fmin(days, own.at_its_busiest().days_to(service)), days)
    yield _tasks(unit, days, earliest, "check", "check_interval")


def _tasks(unit: Ints, days: Floats, earliest_days: Floats, task: str, due_by: Names | str) -> Tasks:
    return Tasks(unit, days, earliest_days, np.full(len(unit), task, object), np.full(len(unit), due_by, object))
