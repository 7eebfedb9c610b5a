"""The age that no advice or strategy may pass, because a new unit in mean use reaches one of its limits there."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from fleetlife.data.settings.limits import CLOCK_OF_LIMIT
from fleetlife.data.settings.parts import HOURS_IN, PartType
from fleetlife.data.warehouse.batches import Batch, once_a_batch

#: How far each clock runs in a day, as in the view `mean_usage`. A clock that is not known has no entry.
MeanUsage = Mapping[str, float]


class AgeLimit(NamedTuple):
    #: In the part's unit. ∞ with no limit.
    age_limit: float
    #: The name of the setting that gives it.
    age_limit_by: str | None


def usual_usage(part: PartType) -> float | None:
    """How much a unit ages in a day by the settings alone."""
    return 24 / HOURS_IN[part.unit] if part.clock == "calendar" else part.usage_per_day


def in_own_clock(part: PartType, clock: str) -> float | None:
    """How many `hours`, `cycles` or `days` one unit of the part's age is, if its age runs on that very clock."""
    if part.clock == "calendar":
        return HOURS_IN[part.unit] / 24 if clock == "days" else None
    if clock == "hours":
        return HOURS_IN.get(part.unit)
    return 1 if clock == part.unit == "cycles" else None


def fixed_limits(part: PartType, usage: MeanUsage) -> dict[str, float]:
    """The limits that no approval moves, as ages. One on another clock has an age only at a known usage."""
    ages = {"total_resource": part.total_resource or math.inf}
    for setting, clock in CLOCK_OF_LIMIT.items():
        if (limit := getattr(part, setting)) is None:
            continue
        if ratio := in_own_clock(part, clock):
            ages[setting] = limit / ratio
        elif usage.get("own") and usage.get(clock):
            ages[setting] = limit / usage[clock] * usage["own"]
    return ages


def first_limit_in_life(part: PartType, usage: MeanUsage) -> float:
    """The first of the limits on service that start again with each life, as an age."""
    ages = fixed_limits(part, usage)
    return min(
        part.designated_resource or math.inf, *(ages.get(name, math.inf) for name in ("hour_limit", "cycle_limit"))
    )


def age_limit_of(part: PartType, mean_usage: MeanUsage) -> AgeLimit:
    usage = {**mean_usage, "days": 1, "own": mean_usage.get("own") or usual_usage(part) or 0}
    limits = {"designated_resource": part.designated_resource or math.inf, **fixed_limits(part, usage)}
    first = min(limits, key=limits.__getitem__)
    return AgeLimit(limits[first], first if math.isfinite(limits[first]) else None)


def usage_by(key: str, mean_usage: pd.DataFrame) -> defaultdict[object, dict[str, float]]:
    """The view `mean_usage`, by its column `part_type` or `group`."""
    usage: defaultdict[object, dict[str, float]] = defaultdict(dict)
    for owner, clock, per_day in mean_usage[[key, "clock", "per_day"]].itertuples(index=False):
        usage[owner][clock] = per_day
    return usage


@once_a_batch
def age_limits_of(batch: Batch) -> pd.DataFrame:
    """The fields of `AgeLimit`, by group. The result that calls this must read the view `mean_usage`."""
    usage = usage_by("group", batch["mean_usage"])
    return pd.DataFrame([age_limit_of(part, usage[group]) for group, part in enumerate(batch.parts)])


def with_age_limits(batch: Batch, table: pd.DataFrame) -> pd.DataFrame:
    """A table with a `group`, and the columns that publish each one's limit."""
    return table.join(age_limits_of(batch).dropna(subset="age_limit_by"), on="group")
