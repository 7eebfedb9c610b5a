"""The simulator's hot loops: histories of a system, many strategies and histories side by side.

Each lane of an array is one history under one strategy. The k-th life of an element in a history is
the same whatever the strategy, so that strategies are compared on common random numbers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values

from .systems import Element, Strategy, System

#: So that a speed of wear, which is 1/life, stays finite.
_SHORTEST_LIFE = 1e-100


class Counts(NamedTuple):
    """Events before the horizon. Lanes run through the histories of one strategy, then the next."""

    failures: Floats  # element × lane
    renewals: Floats  # element × lane
    checks: Floats  # lane


class Deck:
    """The lives that the elements will draw, dealt in advance and extended when they run short."""

    def __init__(self, system: System, histories: int, seed: np.random.SeedSequence) -> None:
        self.system, self.histories = system, histories
        self._random = [np.random.Generator(np.random.SFC64(child)) for child in seed.spawn(len(system.elements))]
        self._stages = [np.empty((0, element.spares + 1)) for element in system.elements]
        self._chance = [np.random.default_rng(child) for child in seed.spawn(len(system.elements))]
        self._is_unforeseeable = [np.empty(0, bool) for _ in system.elements]

    def is_unforeseeable(self, index: int) -> Mask:
        """For each life dealt so far, whether no check can see its end coming."""
        if more := len(self._stages[index]) - len(self._is_unforeseeable[index]):
            fresh = self._chance[index].random(more) >= self.system.elements[index].foreseen
            self._is_unforeseeable[index] = np.r_[self._is_unforeseeable[index], fresh]
        return self._is_unforeseeable[index]

    def stages(self, index: int, depth: int) -> Floats:
        """At least `depth` lives per history. Row k × histories + h is life k of history h."""
        dealt = len(self._stages[index]) // self.histories
        if dealt < depth:
            element = self.system.elements[index]
            more = max(depth - dealt, dealt // 4) if dealt else int(self.system.horizon / element.usual_stay) + depth
            fresh = element.stages(self._random[index], (more * self.histories,))
            self._stages[index] = np.concatenate([self._stages[index], fresh]) if dealt else fresh
        return self._stages[index]

    def lives(self, index: int, life: int) -> Floats:
        """The stages of life number `life` in every history."""
        return self.stages(index, life + 1)[life * self.histories : (life + 1) * self.histories]


def count_events(deck: Deck, strategies: Sequence[Strategy]) -> Counts:
    """All the strategies bear one name."""
    name, system = strategies[0].name, deck.system

    def per_lane(setting: str) -> Floats:
        return np.repeat([getattr(each, setting) or 0.0 for each in strategies], deck.histories).astype(float)

    if name == "condition_adaptive":
        return _Adaptive(deck, per_lane("threshold"), per_lane("lead_factor"), per_lane("smoothing")).run()
    period, threshold = per_lane("period"), per_lane("threshold")
    failures, renewals = np.zeros((2, len(system.elements), len(period)))
    checks = np.zeros(len(period))
    for index, element in enumerate(system.elements):
        if name == "run_to_failure" or not element.serviceable:
            failures[index], renewals[index] = np.tile(_unattended(deck, index), len(strategies))
        else:
            limit = None if name == "scheduled" else _threshold_of(element, threshold)
            failures[index], renewals[index] = _visited(deck, index, period, limit)
    if name == "condition_fixed":
        checks = _visits_before(system.horizon, period)
    return Counts(failures, renewals, checks)


def _visits_before(horizon: float, period: Floats) -> Floats:
    # A period that divides the horizon must not gain a last visit by rounding.
    return np.ceil(horizon / period * (1 - 1e-12)) - 1


def _threshold_of(element: Element, threshold: Floats) -> Floats:
    return threshold if element.threshold is None else np.full_like(threshold, element.threshold)


def _worn_at(stages: Floats, threshold: Values) -> Floats:
    """The age from which wear u is at the threshold or above."""
    if stages.shape[1] == 1:
        return stages[:, 0] * threshold
    members = np.ceil(threshold * stages.shape[1] - 1e-9).astype(np.int64).clip(1)
    return stages[np.arange(len(stages)), members - 1]


def _unattended(deck: Deck, index: int) -> Floats:
    """The failures in each history, and the renewals at the age limit."""
    element = deck.system.elements[index]
    repair = element.imperfect_repair
    clock, failures, renewals, age, virtual_age, repairs = np.zeros((6, deck.histories))
    life = 0
    while True:
        stages = deck.lives(index, life)[:, -1:]
        length = (element.stages_from(virtual_age, stages) if repair else stages)[:, 0]
        time_left = element.age_limit - age
        fails = length <= time_left
        clock += np.minimum(length, time_left)
        in_time = clock < deck.system.horizon
        if not in_time.any():
            return np.array([failures, renewals])
        failures += in_time & fails
        renewals += in_time & ~fails
        if repair:
            is_repaired = fails & (repairs < element.max_repairs)
            repairs = np.where(is_repaired, repairs + 1, 0)
            age = np.where(is_repaired, age + length, 0)
            virtual_age = np.where(is_repaired, repair.after(virtual_age, virtual_age + length), 0)
        life += 1


def _visited(deck: Deck, index: int, period: Floats, threshold: Floats | None) -> Floats:
    """With visits at fixed times, elements are independent and each life's end has a closed form.

    Time is counted in periods. With no threshold, every visit renews.
    """
    element = deck.system.elements[index]
    repair = element.imperfect_repair
    counts = np.zeros((2, len(period)))
    lane = np.arange(len(period))
    history, pace = lane % deck.histories, 1 / period
    end = deck.system.horizon * pace * (1 - 1e-12)
    clock, failures, events, renewed_at, virtual_age, repairs = np.zeros((6, len(period)))
    life = 0
    while lane.size:
        stages = deck.lives(index, life).take(history, axis=0)
        if repair:
            stages = element.stages_from(virtual_age, stages)
        fails = clock + stages[:, -1] * pace
        visit = np.floor(clock if threshold is None else clock + _worn_at(stages, threshold) * pace) + 1
        if threshold is not None and element.foreseen < 1:
            visit[deck.is_unforeseeable(index)[life * deck.histories + history]] = np.inf
        # A limit that falls on a visit must not come just before it by rounding, and so renew the unit twice.
        renewal = np.minimum(visit, (renewed_at if repair else clock) + element.age_limit * pace * (1 + 1e-9))
        has_failed = fails <= renewal
        clock = np.minimum(fails, renewal)
        in_time = clock < end
        events += in_time
        failures += in_time & has_failed
        if repair:
            is_repaired = has_failed & (repairs < element.max_repairs)
            repairs = np.where(is_repaired, repairs + 1, 0)
            renewed_at = np.where(is_repaired, renewed_at, clock)
            virtual_age = np.where(is_repaired, repair.after(virtual_age, virtual_age + stages[:, -1]), 0)
        life += 1
        if np.count_nonzero(in_time) < 0.7 * lane.size:
            counts[:, lane] = failures, events - failures
            going = np.flatnonzero(in_time)
            lane, history, pace, end = lane[going], history[going], pace[going], end[going]
            clock, failures, events = clock[going], failures[going], events[going]
            renewed_at, virtual_age, repairs = renewed_at[going], virtual_age[going], repairs[going]
            threshold = None if threshold is None else threshold[going]
    return counts


class _Adaptive:
    """Visits timed by the elements' speeds of wear. All lanes step from visit to visit together.

    State is element × lane. A cell is a position in that state, flattened.
    """

    _STATE = (
        *("ends_at", "expires", "worn_at", "pace", "born", "dealt", "failures", "speed", "threshold"),
        *("renewed_at", "repairs_had", "age_if_repaired"),
    )

    def __init__(self, deck: Deck, threshold: Floats, lead_factor: Floats, smoothing: Floats) -> None:
        self.deck, elements = deck, deck.system.elements
        self.lead_factor, self.smoothing = lead_factor, smoothing
        self.lane = np.arange(len(threshold))
        shape = len(elements), len(threshold)
        self.ends_at, self.worn_at, self.pace, self.born, self.failures = np.zeros((5, *shape))
        #: The life ends at the age limit, at the time in `ends_at`, and that is no failure.
        self.expires = np.zeros(shape, bool)
        #: Where repairs are not full: when the unit was new, its repairs since, and the virtual age after one more.
        self.renewed_at, self.repairs_had, self.age_if_repaired = np.zeros((3, *shape))
        self.repairs = {index: each.imperfect_repair for index, each in enumerate(elements) if each.imperfect_repair}
        self.age_limit = deck.system.each("age_limit")
        #: The row of the deck that holds each cell's next life.
        self.dealt = np.tile(self.lane % deck.histories, (shape[0], 1))
        #: What a check expects of an element before it has seen any wear.
        self.usual_pace = deck.system.each("foreseen") / deck.system.each("mean_life")
        self.speed = np.repeat(self.usual_pace[:, None], shape[1], axis=1)
        self.with_surprises = [index for index, element in enumerate(elements) if element.foreseen < 1]
        # Wear never passes 1, so at 2 an element is never renewed.
        self.threshold = np.array([_threshold_of(each, threshold) + 2.0 * (not each.serviceable) for each in elements])
        self.with_spares = [index for index, element in enumerate(elements) if element.spares]
        self.stages = {index: np.zeros((shape[1], elements[index].spares + 1)) for index in self.with_spares}
        self._gather(np.ones(shape[0], dtype=np.int64))

    def run(self) -> Counts:
        horizon = self.deck.system.horizon
        result = Counts(np.zeros(self.ends_at.shape), np.zeros(self.ends_at.shape), np.zeros(len(self.lane)))
        clock, checks = np.zeros((2, len(self.lane)))
        self._renew(np.arange(self.ends_at.size), np.zeros(self.ends_at.size), np.zeros(self.ends_at.size, bool))
        while self.lane.size:
            with np.errstate(divide="ignore"):
                step = self.lead_factor / np.sqrt(np.einsum("el,el->l", self.speed, self.speed))
            clock = np.minimum(clock + step, horizon)
            lanes = len(clock)
            cells = np.flatnonzero(self.ends_at < clock)
            while cells.size:
                has_failed = ~self.expires.ravel()[cells]
                self.failures.ravel()[cells] += has_failed
                cells = cells[self._renew(cells, self.ends_at.ravel()[cells], has_failed) < clock[cells % lanes]]

            visited = clock < horizon
            checks += visited
            self._measure(clock)
            cells = np.flatnonzero(self.worn_at <= np.where(visited, clock, -1.0))
            self._renew(cells, clock[cells % lanes], np.zeros(len(cells), bool))
            if np.count_nonzero(visited) < 0.75 * lanes:
                result.failures[:, self.lane], result.checks[self.lane] = self.failures, checks
                result.renewals[:, self.lane] = self.dealt // self.deck.histories - 1 - self.failures
                going = np.flatnonzero(visited)
                clock, checks = clock[going], checks[going]
                self._keep(going)
        return result

    def _measure(self, clock: Floats) -> None:
        """a ← smoothing × a + (1 − smoothing) × u/(t − t₀). Without spares, u/(t − t₀) is 1/life."""
        for index in self.with_spares:
            age, stages = np.maximum(clock - self.born[index], 1e-300), self.stages[index]
            self.pace[index] = (stages[:, :-1] <= age[:, None]).sum(axis=1) / stages.shape[1] / age
        self.speed -= self.pace
        self.speed *= self.smoothing
        self.speed += self.pace

    def _renew(self, cells: Ints, time: Floats, has_failed: Mask) -> Floats:
        """Start new lives or runs in these cells, which are in ascending order. Returns when each will end."""
        lanes = len(self.lane)
        element, row = cells // lanes, self.dealt.ravel()[cells]
        if (row >= self.available[element]).any():
            self._gather(self.dealt.max(axis=1) // self.deck.histories + 2)
        self.dealt.ravel()[cells] = row + self.deck.histories
        life, threshold = self.lives[self.offset[element] + row], self.threshold.ravel()[cells]
        time_left, virtual_age = self.age_limit[element], np.zeros(len(cells))
        for index, repair in self.repairs.items():
            own = slice(*np.searchsorted(element, [index, index + 1]))
            lane = cells[own] % lanes
            repairs = self.repairs_had[index, lane]
            is_repaired = has_failed[own] & (repairs < self.deck.system.elements[index].max_repairs)
            self.repairs_had[index, lane] = np.where(is_repaired, repairs + 1, 0)
            self.renewed_at[index, lane] = np.where(is_repaired, self.renewed_at[index, lane], time[own])
            time_left[own] -= time[own] - self.renewed_at[index, lane]
            virtual_age[own] = np.where(is_repaired, self.age_if_repaired[index, lane], 0)
            run = self.deck.system.elements[index].stages_from(virtual_age[own], life[own, None])[:, 0]
            life[own] = np.maximum(run, _SHORTEST_LIFE)
            self.age_if_repaired[index, lane] = repair.after(virtual_age[own], virtual_age[own] + run)
        worn = life * threshold
        for index in self.with_spares:
            own = slice(*np.searchsorted(element, [index, index + 1]))
            stages, lane = self.deck.stages(index, 1)[row[own]], cells[own] % lanes
            if index in self.repairs:
                stages = self.deck.system.elements[index].stages_from(virtual_age[own], stages)
            self.stages[index][lane], self.born[index, lane] = stages, time[own]
            worn[own] = np.where(threshold[own] > 1, np.inf, _worn_at(stages, np.minimum(threshold[own], 1)))
        ends_at, pace = time + np.minimum(life, time_left), 1 / life
        self.expires.ravel()[cells] = life > time_left
        for index in self.with_surprises:
            unforeseen = np.flatnonzero(element == index)
            unforeseen = unforeseen[self.deck.is_unforeseeable(index)[row[unforeseen]]]
            worn[unforeseen], pace[unforeseen] = np.inf, self.usual_pace[index]
        self.ends_at.ravel()[cells], self.worn_at.ravel()[cells], self.pace.ravel()[cells] = ends_at, time + worn, pace
        return ends_at

    def _gather(self, depths: Ints) -> None:
        """Lay all elements' lives end to end, so that one lookup serves cells of any element."""
        lives = [self.deck.stages(index, int(1.3 * depth))[:, -1] for index, depth in enumerate(depths)]
        self.available = np.array([len(each) for each in lives])
        self.lives = np.maximum(np.concatenate(lives), _SHORTEST_LIFE)
        self.offset = np.cumsum(self.available) - self.available

    def _keep(self, going: Ints) -> None:
        for name in self._STATE:
            setattr(self, name, getattr(self, name).take(going, axis=1))
        self.lane, self.lead_factor, self.smoothing = (
            self.lane[going],
            self.lead_factor[going],
            self.smoothing[going],
        )
        self.stages = {index: stages[going] for index, stages in self.stages.items()}
