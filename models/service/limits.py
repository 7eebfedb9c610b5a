"""Every limit of each unit in service, and which of them comes first. No other code works out when a unit is due."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .usage import YEAR, Usage

#: A unit is near a limit when no more than this share of it is left.
NEAR = 0.1


class Limit(NamedTuple):
    """One limit. Each array has an entry for every unit, on the clock that this limit counts."""

    #: NaN for a unit that has no such limit.
    allowed: Floats
    #: NaN where the records do not tell.
    used: Floats
    usage: Usage
    #: Dated records cover all that was `used`, so none of it is estimated or unknown.
    is_sure: Mask
    #: For the unit that will take its place, which has no share in what was approved for this serial.
    allowed_when_new: Floats

    @property
    def left(self) -> Floats:
        """Negative past the limit."""
        return self.allowed - self.used

    @property
    def left_today(self) -> Floats:
        """Less the usage that may not have been entered yet."""
        return self.left - self.usage.unrecorded

    def days_left(self) -> Floats:
        """0 at or past the limit, and NaN where the usage is not known.

        ∞ if the limit never comes. So is a limit of which nothing tells how much is used: a finding names that.
        """
        return self._days_by(self.usage.days_left)

    def earliest_days(self) -> Floats:
        """`days_left` if the asset is at its busiest."""
        return self._days_by(self.usage.earliest_days)

    def _days_by(self, days_to_serve: Callable[[Floats], Floats]) -> Floats:
        if np.isnan(self.allowed).all():  # as most limits are, for most fleets
            return np.full(len(self.allowed), np.inf)
        return np.where(np.isnan(self.left), np.inf, days_to_serve(self.left_today))

    @np.errstate(all="ignore")
    def days_for_new_unit(self, horizon: float = YEAR) -> Floats:
        """How long a new unit in the same place may stay, at the mean usage of so many days to come."""
        if np.isnan(self.allowed_when_new).all():
            return np.full(len(self.allowed), np.inf)
        days = self.allowed_when_new / self.usage.mean_per_day(horizon)
        return np.where(np.isnan(self.allowed_when_new), np.inf, days)

    def allowing(self, allowed: Floats) -> "Limit":
        """Another limit on the same clock, for these units and for new ones."""
        return self._replace(allowed=allowed, allowed_when_new=allowed)

    def take(self, rows: Ints | Mask) -> "Limit":
        return Limit._make(column[rows] if isinstance(column, np.ndarray) else column.take(rows) for column in self)


class Breach(NamedTuple):
    """A limit that chance brings on, so that it has no date until a unit is past it."""

    is_past: Mask

    def days_left(self) -> Floats:
        return np.where(self.is_past, 0, np.inf)

    def earliest_days(self) -> Floats:
        return self.days_left()

    def days_for_new_unit(self, horizon: float) -> Floats:
        return np.full(len(self.is_past), np.inf)

    def take(self, rows: Ints | Mask) -> "Breach":
        return Breach(self.is_past[rows])


class Lapse(NamedTuple):
    """The end of an approval, after which a shorter resource holds. All are in days, and ∞ with no such end."""

    days: Floats
    earliest: Floats
    for_new_unit: Floats

    def days_left(self) -> Floats:
        return self.days

    def earliest_days(self) -> Floats:
        return self.earliest

    def days_for_new_unit(self, horizon: float) -> Floats:
        return self.for_new_unit

    def take(self, rows: Ints | Mask) -> "Lapse":
        return Lapse._make(column[rows] for column in self)


def urgency(days_left: Floats) -> Floats:
    """The least comes first. A limit that cannot be dated comes after one that is past, and before all others."""
    return np.nan_to_num(days_left, nan=np.finfo(float).tiny, posinf=np.inf)


class Due(NamedTuple):
    """When each unit reaches its first limit."""

    #: ∞ if it has none. NaN if one cannot be dated, since that one may be the first, unless another is past.
    days: Floats
    #: The name of that limit's setting.
    by: NDArray[np.object_]


class Limits(NamedTuple):
    """Each field but the last is named after its setting."""

    designated_resource: Limit
    total_resource: Limit
    calendar_limit_days: Limit
    #: These three start again when the designated resource does.
    hour_limit: Limit
    cycle_limit: Limit
    calendar_resource_days: Limit
    max_repairs: Breach
    wear_limit: Breach
    lapse: Lapse

    def first(self) -> Due:
        days = np.array([limit.days_left() for limit in self])
        soonest = urgency(days).argmin(axis=0)
        return Due(days[soonest, np.arange(days.shape[1])], np.array(self._fields, object)[soonest])

    def days_to_first_dated(self) -> Floats:
        """For the forecast, which has to carry every unit forward. It leaves out a limit that cannot be dated."""
        return np.asarray(np.fmin.reduce([limit.days_left() for limit in self]))

    def earliest_days(self) -> Floats:
        """As the days of `first`, if each asset is at its busiest."""
        days = np.array([limit.earliest_days() for limit in self])
        return np.asarray(days[urgency(days).argmin(axis=0), np.arange(days.shape[1])])

    def days_for_new_unit(self, horizon: float) -> Floats:
        return np.asarray(np.fmin.reduce([limit.days_for_new_unit(horizon) for limit in self]))

    def on_service(self) -> "Limits":
        """Those that count service, and not days."""
        none = self.calendar_limit_days.allowing(np.full(len(self.lapse.days), np.nan))
        return self._replace(calendar_limit_days=none, calendar_resource_days=none)

    def lasting(self) -> "Limits":
        """Those that even a full repair does not start again."""
        others = self.beside_the_resource()
        none = others.designated_resource
        return others._replace(hour_limit=none, cycle_limit=none, calendar_resource_days=none)

    def beside_the_resource(self) -> "Limits":
        """Those that no approval moves."""
        never = np.full(len(self.designated_resource.used), np.inf)
        none = self.designated_resource.allowing(never * np.nan)
        return self._replace(designated_resource=none, lapse=Lapse(never, never, never))

    def service_left(self) -> Floats:
        """Up to the nearer of the two limits that count in the part's own unit. NaN with neither."""
        return np.fmin(self.designated_resource.left, self.total_resource.left)

    def extended_to(self, resource: Floats) -> "Limits":
        """With a longer resource for the part type. A unit keeps its own if that is longer, or was shortened."""
        limit = self.designated_resource
        own = np.where(limit.allowed < limit.allowed_when_new, limit.allowed, np.maximum(limit.allowed, resource))
        return self._replace(designated_resource=limit._replace(allowed=own, allowed_when_new=resource))

    def take(self, rows: Ints | Mask) -> "Limits":
        return Limits._make(limit.take(rows) for limit in self)
