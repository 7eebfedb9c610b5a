"""What falls due on each unit in service: its first limit, its advised replacement, its checks and its measurement."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Names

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

    Only the units that are there now have tasks, so nothing is listed after a unit's first limit. An asset may stand
    nearly still and then be busy again. So a later task is listed too if it can come in the first half of the horizon.
    """
    everyone, limit, earliest_limit = np.arange(len(units.quantity)), units.limits.first(), units.limits.earliest_days()
    usage, resource = units.usage, units.limits.designated_resource
    is_authorised = resource.allowed > resource.allowed_when_new  # a leader, say, which is meant to serve on
    to_replace = resource.allowing(np.where(is_authorised, np.nan, advised_age))
    kinds = [
        _tasks(everyone, limit.days, earliest_limit, "limit", limit.by),
        _tasks(everyone, to_replace.days_left(), to_replace.earliest_days(), "replacement", "advised_age"),
        _tasks(everyone, usage.days_left(measure_within), usage.earliest_days(measure_within), "check", "measurement"),
        *_checks(horizon, units),
    ]
    tasks = Tasks._make(map(np.concatenate, zip(*kinds, strict=True)))
    has_no_date = np.isinf(tasks.days)
    is_after_limit = np.where(
        has_no_date, tasks.earliest_days >= earliest_limit[tasks.unit], tasks.days >= limit.days[tasks.unit]
    )
    is_listed = _is_within(horizon, tasks) & ((tasks.task == "limit") | ~is_after_limit)
    return Tasks._make(column[is_listed] for column in tasks)


def _is_within(horizon: float, tasks: Tasks) -> Mask:
    return (tasks.days <= horizon) | (tasks.earliest_days <= horizon / 2)


def _checks(horizon: float, units: Units) -> Iterator[Tasks]:
    """Each unit's first check, then its second, and so on. One that is overdue is taken to be made today."""
    checks = units.checks
    rows = np.flatnonzero(~np.isnan(checks.service_left) | ~np.isnan(checks.due.days_to_next))
    for turn in range(MOST_CHECKS):
        own, usage = checks.take(rows), units.usage.take(rows)
        service = np.maximum(own.service_left, 0) + turn * own.interval
        by_habit = np.maximum(own.due.days_to_next, 0) + turn * own.due.days_between
        days, earliest = np.where(
            own.basis == "usual", by_habit, [usage.days_left(service), usage.earliest_days(service)]
        )
        if not turn:
            days, earliest = np.fmin([days, earliest], own.due.days_to_next)
        tasks = _tasks(rows, days, earliest, "check", "check_interval")
        yield tasks
        if not (rows := rows[_is_within(horizon, tasks)]).size:
            return


def _tasks(unit: Ints, days: Floats, earliest_days: Floats, task: str, due_by: Names | str) -> Tasks:
    return Tasks(unit, days, earliest_days, np.full(len(unit), task, object), np.full(len(unit), due_by, object))
