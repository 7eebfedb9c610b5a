"""The forecast where the renewal equation cannot serve, by Monte Carlo simulation on fixed random numbers.

A path is one copy of a place under one draw of the law. What is added up is not its failures but the cumulative hazard
that it meets, which has the same mean and far less noise (conditional Monte Carlo).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.models.laws import Law, laws_in
from fleetlife.models.numerics.arrays import Floats, Ints, Mask
from fleetlife.models.repairs.virtual_age import Repair
from fleetlife.models.service.risk import Risks, shift_of_scale
from fleetlife.models.service.swaps import Ages, Swapping

from .places import Places, just_after

#: So many paths are simulated for a part type, over all draws of its law.
PATHS = 24_000
#: Most part types of a real log have swaps, and their paths differ less than those of repairs do.
PATHS_FOR_SWAPS = 6_000
#: Long paths average out their own noise. So after so many steps, and after each doubling of that number, every second
#: path is dropped and the others count twice (Russian roulette), down to about so many paths.
_FIRST_THINNING, _FEWEST_PATHS = 128, 600
#: A step ends at an event, or at the end of a period. A path that takes more steps than this gives no forecast.
_MOST_STEPS = 30_000
#: From this cumulative hazard on, a run is so short beside the virtual age that failures are taken as a flow.
_FLOW_HAZARD = 100


class Upkeep(NamedTuple):
    """What is done with the units of one part type."""

    repair: Repair
    swapping: Swapping


class Simulated(NamedTuple):
    failures: Floats
    expiries: Floats
    #: Those of the failures that come after a unit's last allowed repair.
    last_failures: Floats
    #: Those of the expiries that come at a limit which no repair starts again.
    endings: Floats


def simulated_removals(
    kind: type["Paths"], places: Places, laws: pd.DataFrame, upkeep: Upkeep, ends: Floats, most_paths: int
) -> Simulated:
    """Of one part type, by draw × period, with a draw for each of these laws.

    The failures are ∞ if a unit has too many of them to follow.
    """
    places = places.take(np.argsort(places.per_day, kind="stable"))  # so that thinning keeps the mix of usages
    copies = np.ceil(most_paths / len(laws) * places.quantity / places.quantity.sum()).astype(np.int64)
    place_of_copy = np.arange(len(copies)).repeat(copies)
    totals = Simulated(*np.zeros((len(Simulated._fields), len(laws), len(ends))))
    # Each law must meet the same random numbers, whatever other part types were drawn beside it.
    order = laws.reset_index(drop=True).sort_values(sorted(laws.columns), kind="stable").index.to_numpy()
    laws = laws.iloc[order]
    for rows, family in laws_in(laws):
        draw, copy = np.divmod(np.arange(len(rows) * len(place_of_copy)), len(place_of_copy))
        own = places.take(place_of_copy[copy])
        law = family[draw].rescaled(own.risks.scale * shift_of_scale(laws, rows[draw], own.risks.ratio_error))
        paths = kind(own, law, upkeep, weight=(places.quantity / copies)[place_of_copy[copy]])
        for period, end in enumerate(ends):
            by_path = paths.run_until(just_after(places.even_days(end))[place_of_copy[copy]])
            for total, amounts in zip(totals, by_path, strict=True):
                total[order[rows], period] = np.bincount(draw, amounts)
            if paths.steps > _MOST_STEPS:
                return totals._replace(failures=np.full_like(totals.failures, np.inf))
    return totals


class Paths:
    """Each path has one entry in `places`, in `law` and in every array. All of them take their next step together.

    A failure is repaired while repairs are left. Otherwise, and if it expires, wears out or is taken off sound, the
    unit is replaced or is gone. An imperfect repair leaves the wear as it was. A full repair starts the designated
    resource again, and no other limit. So does the overhaul of an expired unit, where the log shows such overhauls.
    """

    def __init__(self, places: Places, law: Law, upkeep: Upkeep, weight: Floats) -> None:
        self.places, self.law = places, law
        self.repair, self.swapping = upkeep
        #: How many places each path stands for. 0 once its place is empty, or it has been dropped.
        self.weight = weight
        self.steps = 0
        self.random = np.random.default_rng(0)
        self.new_units = places.risks.of_new_units()
        self.day = np.zeros(len(weight))
        self.virtual_start = places.virtual_start.copy()
        self.virtual_age = places.risks.virtual_age.copy()
        self.follows_law = places.risks.follows_law.copy()
        self.repairs_left = places.repairs_left.copy()
        self.to_wear_out = self._service_to_wear_out(places.risks)
        #: The days on which it reaches its first limit, and the first of those that no repair starts again.
        self.due = places.first_limit.copy()
        self.lasting_due = places.first_lasting_limit.copy()

    def run_until(self, end: Floats) -> Simulated:
        """The removals of each path up to its day, times its weight."""
        failures, expiries, last_failures, endings = np.zeros((4, len(self.weight)))
        active = np.flatnonzero(self.weight)
        active = active[self._has_more_to_do(active, end[active])]
        while active.size and self.steps <= _MOST_STEPS:
            weight = self.weight[active]
            is_last_run = self.repairs_left[active] < 1
            is_last_limit = self._ends_at_its_limit(active)
            failed, expired = self._step(active, end[active])
            failures[active] += weight * failed
            expiries[active] += weight * expired
            last_failures[active] += np.where(is_last_run, weight * failed, 0)
            endings[active] += weight * (expired & is_last_limit)
            active = active[self._has_more_to_do(active, end[active]) & (self.weight[active] > 0)]
            self.steps += 1
            active = self._thinned(active)
        return Simulated(failures, expiries, last_failures, endings)

    def _has_more_to_do(self, some: Ints, end: Floats) -> Mask:
        return self.day[some] < end

    @np.errstate(all="ignore")
    def _step(self, some: Ints, end: Floats) -> tuple[Floats, Mask]:
        """Take these paths to their next event, or to the end. Gives their expected failures, and which expired."""
        law, age, per_day = self.law[some], self.virtual_age[some], self.places.per_day[some]
        hazard_so_far = -np.asarray(law.log_sf(age))
        flows = self._fails_as_a_flow(some, hazard_so_far)
        to_failure = law.failure_age(age, self.random.standard_exponential(len(some))) - age
        to_failure[flows | ~self.follows_law[some]] = np.inf
        stop = np.minimum(self.due[some], end)
        to_stop = (stop - self.day[some]) * per_day
        to_swap = self._service_to_swap(len(some))
        run = np.minimum.reduce([to_failure, self.to_wear_out[some], to_swap, to_stop])
        stops = run == to_stop
        wears_out = ~stops & (run == self.to_wear_out[some])
        expires = stops & (self.due[some] <= end)

        # In a flow, the virtual age grows by q for each unit of service, so failures are ΔH/q.
        pace = np.where(flows, self.repair.q, 1)
        self.virtual_age[some] = age + pace * run
        hazard = (-law.log_sf(self.virtual_age[some]) - hazard_so_far) / pace
        self.virtual_start[some[flows]] = self.virtual_age[some[flows]]
        self.to_wear_out[some] -= run
        self.day[some] = np.where(stops, stop, self.day[some] + run / per_day)

        is_swapped = ~stops & (run == to_swap)
        fails = ~stops & ~wears_out & ~is_swapped
        leaves = wears_out | is_swapped | (fails & (self.repairs_left[some] < 1))
        failures = np.where(self.follows_law[some] & (run > 0), hazard, 0) + wears_out
        self._repair(some[fails & ~leaves])
        self._take_off(some[leaves | expires], expires[leaves | expires])
        return failures, expires

    def _service_to_swap(self, paths: int) -> Floats:
        """Sound removals come at a constant rate, so a fresh draw serves at every step."""
        rate = self.swapping.sound_rate
        return self.random.standard_exponential(paths) / rate if rate else np.full(paths, np.inf)

    def _fails_as_a_flow(self, some: Ints, hazard_so_far: Floats) -> Mask:
        """With no limit on repairs, the failures need not be drawn one by one. Under minimal repair that is exact."""
        is_dense = (self.repair.model == "kijima_1") & (self.repair.q > 0) & (hazard_so_far > _FLOW_HAZARD)
        return np.isinf(self.repairs_left[some]) & (is_dense | (self.repair.q == 1))

    def _repair(self, some: Ints) -> None:
        self.virtual_start[some] = self.repair.after(self.virtual_start[some], self.virtual_age[some])
        self.virtual_age[some] = self.virtual_start[some]
        self.repairs_left[some] -= 1
        if self.repair.model == "full":
            self._start_resource(some)

    def _ends_at_its_limit(self, some: Ints) -> Mask:
        return self.lasting_due[some] <= just_after(self.due[some])

    def _take_off(self, some: Ints, has_expired: Mask) -> None:
        """An overhauled unit stands for the spare that takes its place, as the units of a pool age together."""
        is_overhauled = has_expired & self.swapping.is_overhauled & ~self._ends_at_its_limit(some)
        self.virtual_start[some] = self.virtual_age[some] = 0
        self._start_resource(some[is_overhauled])
        self._fit_replacement(some[~is_overhauled])

    def _fit_replacement(self, some: Ints) -> None:
        self.weight[some] *= self.places.is_replaced[some]
        self.repairs_left[some] = self.places.max_repairs[some]
        self.lasting_due[some] = self.day[some] + self.places.later_lasting_limit[some]
        self._start_resource(some)
        if fittings := len(self.swapping.fitted_ages.total):
            self._give_ages(some, self.swapping.fitted_ages.take(self.random.choice(fittings, len(some))))

    def _give_ages(self, some: Ints, ages: Ages) -> None:
        """The units that have just been fitted are used ones."""
        self.virtual_age[some] = ages.in_life
        days_left, lasting_days_left = self.places.days_for_used_unit(some, ages)
        self.due[some] = np.fmin(self.due[some], self.day[some] + days_left)
        self.lasting_due[some] = np.fmin(self.lasting_due[some], self.day[some] + lasting_days_left)
        if (wears := ~np.isnan(self.new_units.wear_shape[some])).any():
            risks = self.new_units.take(some[wears])._replace(wear_age=ages.in_life[wears])
            self.to_wear_out[some[wears]] = self._service_to_wear_out(risks)

    def _start_resource(self, some: Ints) -> None:
        self.due[some] = np.minimum(self.day[some] + self.places.later_limit[some], self.lasting_due[some])
        self.follows_law[some] = True
        self.to_wear_out[some] = np.inf
        if (wearing := some[~np.isnan(self.new_units.wear_shape[some])]).size:
            self.to_wear_out[wearing] = self._service_to_wear_out(self.new_units.take(wearing))

    def _service_to_wear_out(self, risks: Risks) -> Floats:
        """A draw for each unit. ∞ where it has no wear law beside the law of its part type."""
        service = np.full(len(risks.group), np.inf)
        rows = np.flatnonzero(risks.wears)
        wear = risks.wear_risk(rows)
        service[rows] = wear.law.failure_age(wear.age, self.random.standard_exponential(len(rows))) - wear.age
        return service

    def _thinned(self, active: Ints) -> Ints:
        """Of each pair of neighbours, one goes on with the weight of both. It is chosen in proportion to its own."""
        is_power_of_two = self.steps & (self.steps - 1) == 0
        if self.steps < _FIRST_THINNING or not is_power_of_two or len(active) < 2 * _FEWEST_PATHS:
            return active
        first, second = active[: len(active) // 2 * 2].reshape(-1, 2).T
        both = self.weight[first] + self.weight[second]
        keeps_first = self.random.random(len(both)) * both < self.weight[first]
        self.weight[first], self.weight[second] = both * keeps_first, both * ~keeps_first
        return active[self.weight[active] > 0]
