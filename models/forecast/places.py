"""What the forecast needs of each place in the fleet: the unit that is there, and those that will follow it."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask
from fleetlife.models.service.risk import Risks
from fleetlife.models.service.state import FleetState


class Places(NamedTuple):
    """Each array has an entry for every place, or for every `quantity` equal places."""

    quantity: Floats
    per_day: Floats
    #: In days: when the present unit expires, and how long each later one may stay.
    first_limit: Floats
    later_limit: Floats
    #: The same by the limits that no repair starts again.
    first_lasting_limit: Floats
    later_lasting_limit: Floats
    #: The records show that the present unit has come back from a repair.
    was_repaired: Mask
    #: A unit that leaves is followed by a new one.
    is_replaced: Mask
    virtual_start: Floats
    #: How many more repairs the present unit may have, and how many a new one may. ∞ with no limit.
    repairs_left: Floats
    max_repairs: Floats
    risks: Risks
    #: In days: when the place is next checked, and how often from then on. NaN where nothing tells.
    first_check: Floats
    check_interval: Floats
    detection: Floats

    @property
    def group(self) -> Ints:
        return self.risks.group

    def in_part(self, share: Floats) -> "Places":
        """So much of each. A place of which nothing is left is dropped."""
        places = self._replace(quantity=self.quantity * share)
        return places if share.all() else places.take(share > 0)

    def take(self, rows: Ints | Mask) -> "Places":
        return Places._make(column[rows] if isinstance(column, np.ndarray) else column.take(rows) for column in self)


def places_of(state: FleetState) -> Places:
    units = state.units
    is_replaced = state.is_replaced[units.group]
    max_repairs = np.where(np.isnan(units.max_repairs), np.inf, units.max_repairs)
    return Places(
        quantity=units.quantity,
        per_day=units.per_day,
        first_limit=units.limits.days_to_first_dated(),
        later_limit=np.where(is_replaced, units.limits.days_for_new_unit(), np.inf),
        first_lasting_limit=units.limits.lasting().days_to_first_dated(),
        later_lasting_limit=units.limits.lasting().days_for_new_unit(),
        was_repaired=units.repairs > 0,
        is_replaced=is_replaced,
        virtual_start=units.virtual_start,
        repairs_left=units.repairs_left,
        max_repairs=max_repairs,
        # A worn-out unit is past a limit, so it expires today and does not fail.
        risks=units.risks._replace(is_worn_out=np.zeros(len(units.quantity), bool)),
        # A check that is due or overdue is taken to come tomorrow.
        first_check=np.maximum(units.checks.expected.days_to_next, 1),
        check_interval=np.maximum(units.checks.expected.days_between, 1),
        detection=state.detection[units.group],
    )


def just_after(ends: Floats) -> Floats:
    """So that an expiry at the very end of a period belongs to it, whatever the rounding."""
    return ends * (1 + 1e-12)
