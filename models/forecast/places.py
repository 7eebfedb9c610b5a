"""What the forecast needs of each place in the fleet: the unit that is there, and those that will follow it.

The forecast takes a place's usage to be even. So where a plan or seasons make it uneven, that place counts its time in
*even days*: those in which it would have served as much at its mean usage. The horizon is the same in both.
"""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values, sums
from fleetlife.models.service.risk import Risks
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.swaps import Ages
from fleetlife.models.service.usage import Usage

#: This share of a day passes even with no usage, so that the days of a standstill keep their order.
_IDLE_PACE = 1e-6


class Places(NamedTuple):
    """Each array has an entry for every place, or for every `quantity` equal places."""

    quantity: Floats
    usage: Usage
    #: Its mean up to the horizon.
    per_day: Floats
    #: In even days: when the present unit expires, and how long each later one may stay.
    first_limit: Floats
    later_limit: Floats
    #: The same by the limits that no repair starts again.
    first_lasting_limit: Floats
    later_lasting_limit: Floats
    #: How long a new unit may stay by the limits on service alone. A used one has less of that left.
    later_service_limit: Floats
    #: The same by its total resource alone.
    later_total_limit: Floats
    #: The records show that the present unit has come back from a repair.
    was_repaired: Mask
    #: A unit that leaves is followed by another.
    is_replaced: Mask
    virtual_start: Floats
    #: How many more repairs the present unit may have, and how many a new one may. ∞ with no limit.
    repairs_left: Floats
    max_repairs: Floats
    risks: Risks
    #: In even days: when the place is next checked, and how often from then on. NaN where nothing tells.
    first_check: Floats
    check_interval: Floats
    detection: Floats

    @property
    def group(self) -> Ints:
        return self.risks.group

    def even_days(self, days: Values) -> Floats:
        return _even_days(self.usage, self.per_day, days)

    @np.errstate(all="ignore")
    def days_for_used_unit(self, rows: Ints | slice, ages: Ages) -> tuple[Floats, Floats]:
        """How long a unit of these ages may stay in each of these places. At least a day.

        First by all its limits on service, and then by its total resource alone.
        """
        by_total = np.maximum(self.later_total_limit[rows] - ages.total / self.per_day[rows], 1)
        by_service = np.maximum(self.later_service_limit[rows] - ages.in_life / self.per_day[rows], 1)
        return np.fmin(by_service, by_total), by_total

    def in_part(self, share: Floats) -> "Places":
        """So much of each. A place of which nothing is left is dropped."""
        places = self._replace(quantity=self.quantity * share)
        return places if share.all() else places.take(share > 0)

    def take(self, rows: Ints | Mask) -> "Places":
        return Places._make(column[rows] if isinstance(column, np.ndarray) else column.take(rows) for column in self)


def places_of(state: FleetState, horizon: float) -> Places:
    units, limits = state.units, state.units.limits
    per_day = units.usage.mean_per_day(horizon)
    is_replaced = state.is_replaced[units.group]
    max_repairs = np.where(np.isnan(units.max_repairs), np.inf, units.max_repairs)
    return Places(
        quantity=units.quantity,
        usage=units.usage,
        per_day=per_day,
        first_limit=_even_days(units.usage, per_day, limits.days_to_first_dated()),
        later_limit=np.where(is_replaced, limits.days_for_new_unit(horizon), np.inf),
        first_lasting_limit=_even_days(units.usage, per_day, limits.lasting().days_to_first_dated()),
        later_lasting_limit=limits.lasting().days_for_new_unit(horizon),
        later_service_limit=limits.on_service().days_for_new_unit(horizon),
        later_total_limit=limits.total_resource.days_for_new_unit(horizon),
        was_repaired=units.repairs > 0,
        is_replaced=is_replaced,
        virtual_start=units.virtual_start,
        repairs_left=units.repairs_left,
        max_repairs=max_repairs,
        # A worn-out unit is past a limit, so it expires today and does not fail.
        risks=units.risks._replace(is_worn_out=np.zeros(len(units.quantity), bool)),
        # A check that is due or overdue is taken to come tomorrow.
        first_check=np.maximum(_even_days(units.usage, per_day, units.checks.expected.days_to_next), 1),
        check_interval=np.maximum(units.checks.expected.days_between, 1),
        detection=state.detection[units.group],
    )


@np.errstate(all="ignore")
def _even_days(usage: Usage, per_day: Floats, days: Values) -> Floats:
    days = np.broadcast_to(days, per_day.shape)
    if not usage.curves.day.size:
        return days
    by_usage = (1 - _IDLE_PACE) * usage.within(days) / per_day + _IDLE_PACE * days
    return np.where(usage.varies & (per_day > 0) & np.isfinite(days) & (days > 0), by_usage, days)


def just_after(ends: Floats) -> Floats:
    """So that an expiry at the very end of a period belongs to it, whatever the rounding."""
    return ends * (1 + 1e-12)


def service_until(places: Places, ends: Floats, groups: int) -> Floats:
    """Group × day: what all its places serve up to each of these days."""
    return np.transpose([sums(places.group, places.quantity * places.usage.within(end), groups) for end in ends])
