"""The units in service: where each is, how old, how fast it ages, and its limits, risks and checks."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Names

from .checks import UnitChecks
from .limits import Limits
from .risk import Risks
from .usage import Usage

#: Text, or None where the records give none.


class Units(NamedTuple):
    """Each array has an entry for every unit, or for every `quantity` equal units. Ages are in the part's unit."""

    #: As in the table `lifetimes`. NaN for a unit that only its measurements tell of.
    life: Floats
    serial: Names
    asset: Names
    position: Names
    quantity: Floats
    #: The virtual age at which its last repair left it.
    virtual_start: Floats
    #: Its recorded failures so far, and how many may be repaired. Either is NaN where it is not known or not set.
    repairs: Floats
    max_repairs: Floats
    #: Where this is false, `usage` is the mean of its part type's others, or NaN.
    usage_is_known: Mask
    limits: Limits
    risks: Risks
    checks: UnitChecks

    @property
    def group(self) -> Ints:
        return self.risks.group

    @property
    def age(self) -> Floats:
        """On the clock of the designated resource."""
        return self.limits.designated_resource.used

    @property
    def usage(self) -> Usage:
        """On that clock."""
        return self.limits.designated_resource.usage

    @property
    def per_day(self) -> Floats:
        """Its mean ageing in a day of the coming year."""
        return self.usage.mean_per_day()

    @property
    def total_age(self) -> Floats:
        return self.limits.total_resource.used

    @property
    def repairs_left(self) -> Floats:
        """∞ with no limit, and negative past it."""
        return np.where(np.isnan(self.max_repairs), np.inf, self.max_repairs - np.nan_to_num(self.repairs))

    def take(self, rows: Ints | Mask) -> "Units":
        if rows.dtype == bool and rows.all():  # as is usual, and a copy of a large fleet is slow
            return self
        return Units._make(column[rows] if isinstance(column, np.ndarray) else column.take(rows) for column in self)
