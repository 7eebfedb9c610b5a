"""A series system, its elements, and the strategies by which it can be maintained."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from scipy import special

from fleetlife.models.laws import Exponential, Law
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tails import legendre_rule

#: Each strategy with the settings that it takes, from the simplest to the most elaborate.
STRATEGIES = {
    "run_to_failure": (),
    "scheduled": ("period",),
    "condition_fixed": ("period", "threshold"),
    "condition_adaptive": ("threshold", "lead_factor", "smoothing"),
}


@dataclass(frozen=True)
class Element:
    """A part, or a group of `quantity` parts of which `needed` (all, by default) must work.

    A group is renewed whole, at the costs and times given. `threshold` overrides the strategy's.
    `foreseeable` is the share of its lives in which a check can see the end coming. It is 1 unless the law
    is exponential and there are no spares, whose loss a check would see.
    At `age_limit` it is renewed under every strategy, at the planned cost and time.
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

    def __post_init__(self) -> None:
        _require(0 <= self.foreseen <= 1, "foreseeable lies between 0 and 1")
        _require(np.ndim(self.law.mean()) == 0, "an element has one law, not an array of them")
        _require(0 <= self.spares < self.quantity, "needed lies between 1 and quantity")
        _require(self.threshold is None or 0 < self.threshold <= 1, "threshold lies above 0 and at most at 1")
        _require(self.age_limit > 0, "age_limit must be positive")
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
