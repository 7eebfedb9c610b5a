"""The part settings that keep units safe, and which of two values of one is the stricter."""

import math
from typing import NamedTuple

from .parts import HOURS_IN

#: The limits that count on a clock of their own, whatever the part's unit.
CLOCK_OF_LIMIT = {
    "calendar_limit_days": "days",
    "hour_limit": "hours",
    "cycle_limit": "cycles",
    "calendar_resource_days": "days",
}
#: A unit must leave service when it reaches one of these.
LIMITS = ("designated_resource", "total_resource", *CLOCK_OF_LIMIT, "max_repairs", "wear_limit")
#: Those that are in the part's own unit.
IN_PART_UNIT = ("designated_resource", "total_resource")
#: The settings that say how much evidence an extension takes, each with 1 if a greater value is laxer and -1 if not.
SAFEGUARDS = {
    "detection": 1,
    "hidden_failures": -1,
    "ages_on_shelf": -1,
    "max_extension": 1,
    "gamma_percent": -1,
    "confidence": -1,
    "min_leaders": -1,
}


class WearTrend(NamedTuple):
    """What a part type's measurements show of the way to its wear limit."""

    value_when_new: float | None = None
    #: 1 if readings rise with age, and -1 if they fall.
    direction: float = 1


def laxity(setting: str, value: float | None, unit: str, wear: WearTrend) -> float:
    """A number that is greater for a laxer value, and infinite for none. Units of time are converted to hours."""
    if setting in ("hidden_failures", "ages_on_shelf"):  # unset lies between yes and no
        return 0 if value is None else -1 if value else 1
    if value is None:
        return math.inf
    if setting == "wear_limit":
        return value * wear.direction if wear.value_when_new is None else abs(value - wear.value_when_new)
    if setting in IN_PART_UNIT:
        return value * HOURS_IN.get(unit, 1)
    return value * SAFEGUARDS.get(setting, 1)


def can_compare(setting: str, unit: str, other_unit: str) -> bool:
    """Cycles and hours, for one, cannot be held against each other."""
    return setting not in IN_PART_UNIT or unit == other_unit or {unit, other_unit} <= HOURS_IN.keys()
