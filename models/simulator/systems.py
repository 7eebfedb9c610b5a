"""A series system, its elements, and the strategies by which it can be maintained."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from scipy import special

from fleetlife.models.laws import Exponential, Law
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tails import legendre_rule
from fleetlife.models.repairs.virtual_age import FIXED_Q, MODELS, Repair

#: Each strategy with the settings that it takes, from the simplest to the most elaborate.
STRATEGIES = {
    "run_to_failure": (),
    "scheduled": ("period",),
    "condition_fixed": ("period", "threshold"),
    "condition_adaptive": ("threshold", "lead_factor", "smoothing"),
}
#: To size a simulation, a typical unit is followed through so many runs. Its later runs are like the last of those.
_FOLLOWED_RUNS, _MOST_RUNS = 300, 100_000


@dataclass(frozen=True)
class Element:
    """A part, or a group of `quantity` parts of which `needed` (all, by default) must work.

    A group is renewed whole, at the costs and times given. `threshold` overrides the strategy's.
    `foreseeable` is the share of its lives in which a check can see the end coming. It is 1 unless the law
    is exponential and there are no spares, whose loss a check would see.
    At `age_limit` it is renewed under every strategy, at the planned cost and time.
    A planned renewal gives a new unit. A failure is followed by a `repair` of that model, with this `repair_q`.
    After `max_repairs` of them, the next failure brings a new unit.
    """

    law: Law
    _: KW_ONLY
    failure_cost: float
    repair_time: float = 0.0
    planned_cost: float = 0.0
    replacement_time: float = 0.0
    quantity: int = 1
    needed: int | None = None
    serviceable: bool = True
    threshold: float | None = None
    foreseeable: float | None = None
    age_limit: float = math.inf
    repair: str = "full"
    repair_q: float = 1.0
    max_repairs: float = math.inf

    def __post_init__(self) -> None:
        _require(0 <= self.foreseen <= 1, "foreseeable lies between 0 and 1")
        _require(np.ndim(self.law.mean()) == 0, "an element has one law, not an array of them")
        _require(0 <= self.spares < self.quantity, "needed lies between 1 and quantity")
        _require(self.threshold is None or 0 < self.threshold <= 1, "threshold lies above 0 and at most at 1")
        _require(self.age_limit > 0, "age_limit must be positive")
        _require(self.repair in MODELS, f"repair is one of {', '.join(MODELS)}")
        _require(self.max_repairs >= 0, "max_repairs cannot be negative")
        _require(0 <= self.repair_q <= 1, "repair_q lies between 0 and 1")
        _require_amounts(self, "failure_cost", "repair_time", "planned_cost", "replacement_time")

    @property
    def spares(self) -> int:
        return 0 if self.needed is None else self.quantity - self.needed

    @property
    def foreseen(self) -> float:
        if self.foreseeable is not None:
            return self.foreseeable
        return float(self.spares > 0 or not isinstance(self.law, Exponential))

    @cached_property
    def mean_life(self) -> float:
        """The mean of the order statistic at which the group fails, by its quantile function."""
        if self.quantity == 1:
            return float(self.law.mean())
        nodes, weights = legendre_rule(200)
        share = special.expit(50 * (nodes - 0.5))
        member = special.betaincinv(self.spares + 1, self.quantity - self.spares, share)
        return float(50 * weights @ (share * (1 - share) * self.law.quantile(np.minimum(member, 1 - 1e-15))))

    @property
    def usual_stay(self) -> float:
        """Roughly how long a unit stays if nobody looks after it."""
        return min(self.mean_life, self.age_limit)

    @property
    def imperfect_repair(self) -> Repair | None:
        return None if self.repair == "full" else Repair(self.repair, FIXED_Q.get(self.repair, self.repair_q))

    @cached_property
    def _typical_failures(self) -> Floats:
        """The ages at which a repaired unit would fail, if each run met the same hazard as a mean life does."""
        repair = self.imperfect_repair or Repair()
        hazard = -float(self.law.log_sf(self.mean_life)) if self.quantity > 1 else 1.0
        if repair.q == 1:
            return self.law.failure_age(0.0, hazard * np.arange(1.0, _MOST_RUNS + 1))
        first_runs = list(repair.runs(self.law, 0.0, 0.0, np.full(_FOLLOWED_RUNS, hazard)))
        return np.cumsum(np.pad(first_runs, (0, _MOST_RUNS - _FOLLOWED_RUNS), "edge"))

    def lives_within(self, span: float) -> float:
        """Roughly how many lives or runs end in this time, if nobody looks after a unit that was new."""
        if self.imperfect_repair is None:
            return span / self.usual_stay
        last_failure = self._typical_failures[int(min(self.max_repairs, _MOST_RUNS - 1))]
        stay = min(span, self.age_limit, float(last_failure))
        return span / stay * float(np.searchsorted(self._typical_failures, stay, "right")) + span / self.age_limit

    def stages_from(self, virtual_age: Floats, stages: Floats) -> Floats:
        """The `stages` of new units, for units that a repair has left at these virtual ages.

        Each member meets the same cumulative hazard as it would have when new, so the random numbers stay common.
        """
        start = virtual_age[:, None]
        return np.where(start > 0, self.law.failure_age(start, -self.law.log_sf(stages)) - start, stages)

    def stages(self, random: np.random.Generator, size: tuple[int, ...]) -> Floats:
        """Ages at which members fail, along a last axis, up to the one that fails the group."""
        members = self.law.sample(random, (*size, self.quantity))
        return members if self.quantity == 1 else np.sort(members)[..., : self.spares + 1]


@dataclass(frozen=True)
class System:
    """Elements in series, followed for `horizon` of operating time. A check sees all of them."""

    elements: tuple[Element, ...]
    _: KW_ONLY
    horizon: float
    check_time: float = 0.0
    check_cost: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "elements", tuple(self.elements))
        _require(len(self.elements) > 0, "a system has at least one element")
        _require(0 < self.horizon < math.inf, "horizon must be positive and finite")
        _require_amounts(self, "check_time", "check_cost")

    def each(self, name: str) -> Floats:
        """One attribute of every element."""
        return np.array([getattr(element, name) for element in self.elements], dtype=float)

    @property
    def wear_rates(self) -> Floats:
        """Roughly how many lives of each element a unit of time uses up. Repairs can make a neglected one fail fast."""
        rates = 1 / self.each("mean_life")
        for index, element in enumerate(self.elements):
            if element.imperfect_repair and not element.serviceable:
                rates[index] = max(rates[index], element.lives_within(self.horizon) / self.horizon)
        return rates


@dataclass(frozen=True)
class Strategy:
    """`run_to_failure`, `scheduled`, `condition_fixed` or `condition_adaptive`, with its settings."""

    name: str
    _: KW_ONLY
    period: float | None = None
    threshold: float | None = None
    lead_factor: float | None = None
    smoothing: float | None = None

    def __post_init__(self) -> None:
        _require(self.name in STRATEGIES, f"a strategy is one of {', '.join(STRATEGIES)}, not {self.name!r}")
        given = {name: value for name, value in vars(self).items() if name != "name" and value is not None}
        takes = STRATEGIES[self.name]
        _require(set(given) == set(takes), f"{self.name} takes {', '.join(takes) or 'no settings'}")
        for name, value in given.items():
            _require(value > 0 or (name == "smoothing" and value == 0), f"{name} must be positive")
            _require(value <= 1 or name in ("period", "lead_factor"), f"{name} cannot exceed 1")


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise ValueError(complaint)


def _require_amounts(owner: object, *names: str) -> None:
    for name in names:
        _require(0 <= getattr(owner, name) < math.inf, f"{name} must be finite and not negative")
