"""The age that no advice, strategy or proposal may pass, because a new unit reaches one of its limits there."""

import math
from typing import NamedTuple

import pandas as pd

from fleetlife.data.settings.parts import HOURS_IN, PartType
from fleetlife.data.warehouse.batches import Batch, once_a_batch


class AgeLimit(NamedTuple):
    #: In the part's unit. ∞ with no limit.
    age_limit: float
    #: The name of the setting that gives it.
    age_limit_by: str | None


def usual_usage(part: PartType) -> float | None:
    """How much a unit ages in a day by the settings alone."""
    return 24 / HOURS_IN[part.unit] if part.clock == "calendar" else part.usage_per_day


def lasting_limits(part: PartType, per_day: float | None) -> dict[str, float]:
    """The limits that no approval moves, as ages. Days are an age only for a unit that is in use, `per_day` a day."""
    return {
        "total_resource": part.total_resource or math.inf,
        "calendar_limit_days": (part.calendar_limit_days or math.inf) * (per_day or math.inf),
    }


def age_limit_of(part: PartType, mean_usage: float | None) -> AgeLimit:
    """`mean_usage` is that of its units in service, where the records give one."""
    limits = {
        "designated_resource": part.designated_resource or math.inf,
        **lasting_limits(part, mean_usage or usual_usage(part)),
    }
    first = min(limits, key=limits.__getitem__)
    return AgeLimit(limits[first], first if math.isfinite(limits[first]) else None)


@once_a_batch
def age_limits_of(batch: Batch) -> pd.DataFrame:
    """The fields of `AgeLimit`, by group. Of a batch that has `mean_usage`."""
    usage = batch["mean_usage"].set_index("group")["per_day"].to_dict()
    return pd.DataFrame([age_limit_of(part, usage.get(group)) for group, part in enumerate(batch.parts)])


def with_age_limits(batch: Batch, table: pd.DataFrame) -> pd.DataFrame:
    """A table with a `group`, and the columns that publish each one's limit."""
    return table.join(age_limits_of(batch).dropna(subset="age_limit_by"), on="group")
