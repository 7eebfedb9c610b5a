"""What the recent past shows of how units are exchanged: how often a sound one comes off, and what goes on instead."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, mask_of, sums


class Ages(NamedTuple):
    """Of some units, when they are fitted."""

    in_life: Floats
    #: With those earlier lives that the forecast does not follow by itself. It counts against the total resource.
    total: Floats

    def take(self, rows: Ints | Mask) -> "Ages":
        return Ages(self.in_life[rows], self.total[rows])


class Swapping(NamedTuple):
    """Of one part type."""

    #: Sound unscheduled removals in one unit of service.
    sound_rate: float
    #: A unit that expires is overhauled and serves on, until it reaches a limit that no repair starts again.
    is_overhauled: bool
    #: A replacement has each of these ages with the same chance. With none, it is new.
    fitted_ages: Ages


class Swaps(NamedTuple):
    #: For each group: that rate, the number of removals on which it rests, and whether its units are overhauled.
    sound_rate: Floats
    sound_seen: Floats
    is_overhauled: Mask
    #: For each other unit that has lately been fitted in another's place: its group, and its ages then.
    fitted_group: Ints
    fitted_ages: Ages

    @property
    def need_simulation(self) -> Mask:
        """For each group: it is not only at a failure or a limit that a unit leaves, or not always for a new one."""
        gets_used_units = mask_of(self.fitted_group[self.fitted_ages.total > 0], len(self.sound_rate))
        return (self.sound_rate > 0) | self.is_overhauled | gets_used_units

    def mean_fitted_ages(self, chosen: Mask) -> Ages:
        """For each group. 0 where it is not chosen, or no unit has been fitted."""
        fittings = np.maximum(np.bincount(self.fitted_group, minlength=len(chosen)), 1)
        return Ages._make(chosen * sums(self.fitted_group, ages, len(chosen)) / fittings for ages in self.fitted_ages)

    def of(self, group: int) -> Swapping:
        ages = self.fitted_ages.take(self.fitted_group == group)
        in_order = np.lexsort((ages.total, ages.in_life))
        used = ages.take(in_order if ages.total.any() else in_order[:0])
        return Swapping(float(self.sound_rate[group]), bool(self.is_overhauled[group]), used)
