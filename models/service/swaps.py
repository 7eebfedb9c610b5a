"""What the recent past shows of how units are exchanged: how often a sound one comes off, and what goes on instead."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, mask_of, sums


class Swapping(NamedTuple):
    """Of one part type."""

    #: Sound unscheduled removals in one unit of service.
    sound_rate: float
    #: A replacement has each of these ages with the same chance. With none, it is new.
    fitted_ages: Floats


class Swaps(NamedTuple):
    #: For each group: that rate, and the number of removals on which it rests.
    sound_rate: Floats
    sound_seen: Floats
    #: For each unit that has lately been fitted in another's place: its group, and its age then.
    fitted_group: Ints
    fitted_age: Floats

    @property
    def need_simulation(self) -> Mask:
        """For each group: it is not only at a failure or a limit that a unit leaves, or not always for a new one."""
        return (self.sound_rate > 0) | mask_of(self.fitted_group[self.fitted_age > 0], len(self.sound_rate))

    @property
    def mean_fitted_age(self) -> Floats:
        """For each group. 0 where no unit has been fitted."""
        groups = len(self.sound_rate)
        return sums(self.fitted_group, self.fitted_age, groups) / np.bincount(self.fitted_group, minlength=groups).clip(
            1
        )

    def of(self, group: int) -> Swapping:
        ages = self.fitted_age[self.fitted_group == group]
        return Swapping(float(self.sound_rate[group]), np.sort(ages) if ages.any() else ages[:0])
