"""The forecast for units whose failures are hidden. A failure needs a spare when a check finds it."""

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints, Mask
from fleetlife.models.service.checks import chance_of_finding, sound_after_passing

from .paths import Paths, Upkeep
from .places import Places


class CheckedPaths(Paths):
    """A path does not know whether its unit has failed by the law, only how likely that is.

    Each check adds its chance of finding a failure, and a random number then says whether it did. A unit that expires
    counts as an expiry, whatever its state. The unit that follows is checked on the same days as the one before.
    """

    def __init__(self, places: Places, law: Law, upkeep: Upkeep, weight: Floats) -> None:
        super().__init__(places._replace(risks=places.risks.when_last_seen()), law, upkeep, weight)
        self.next_check = places.first_check.copy()
        #: The probability that the unit works.
        self.sound = np.ones(len(weight))
        self._serve(np.arange(len(weight)), places.risks.unseen)

    def _has_more_to_do(self, some: Ints, end: Floats) -> Mask:
        return np.minimum(self._day_of_check(some), self.due[some]) <= end

    def _day_of_check(self, some: Ints) -> Floats:
        """Whole days, so that a yearly check falls within a year of 365."""
        return np.floor(self.next_check[some] + 1e-6)

    def _step(self, some: Ints, end: Floats) -> tuple[Floats, Mask]:
        """Take these paths to their next check or expiry."""
        stop = np.minimum(self._day_of_check(some), self.due[some])
        is_at_check = self._day_of_check(some) == stop
        self._serve(some, (stop - self.day[some]) * self.places.per_day[some])
        self.day[some] = stop

        detection = self.places.detection[some] * is_at_check
        chance = chance_of_finding(self.sound[some], detection)
        is_found = self.random.random(len(some)) < chance
        self.sound[some] = np.where(is_found | ~is_at_check, 1, sound_after_passing(self.sound[some], detection))
        self.next_check[some] += is_at_check * self.places.check_interval[some]

        is_repaired = is_found & (self.repairs_left[some] >= 1) & (self.to_wear_out[some] > 0)
        self._repair(some[is_repaired])
        leaves = ~is_at_check | (is_found & ~is_repaired)
        self._take_off(some[leaves], ~is_at_check[leaves])
        return chance, ~is_at_check

    @np.errstate(all="ignore")
    def _serve(self, some: Ints, service: Floats) -> None:
        law, age = self.law[some], self.virtual_age[some]
        survives = np.nan_to_num(np.exp(law.log_sf(age + service) - law.log_sf(age)))
        self.virtual_age[some] += service
        self.to_wear_out[some] -= service
        self.sound[some] *= np.where(self.follows_law[some], survives, 1) * (self.to_wear_out[some] > 0)
