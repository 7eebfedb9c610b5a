"""Fleets of the hard truths, which start with no unit past the resource and go through two programmes.

Each takes the farthest of some targets that the product does not refuse. At the programme's end it approves whatever
is proposed, even if the programme has failed. The approved resource reaches the next stage through the catalogue.
Usage: python -m benchmarks.two_programmes [SEED [FLEETS]]
"""

import sys
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fleetlife.flows.extension.proposals import Extensions
from fleetlife.flows.programme.plan import Plan
from fleetlife.flows.results.check_intervals import CheckIntervals

from .hard_fleets import RESOURCE, STUDY, Floats, Survival, age_at
from .harness import finish, print_table, query, run_up_to, workspace
from .programmes import Aim, plans_in

_PLACES = 200
#: In hundredths of the resource.
_TARGETS = (25, 10, 4)
#: After an approval, the fleet serves so long before it plans again.
_PAUSE = 300.0
_MOST_UNSAFE = 0.12


@dataclass
class Fleet:
    """Each place always holds a unit. One that fails or reaches its limit is followed by a new one."""

    truth: Survival
    random: np.random.Generator
    resource: float = RESOURCE
    ended: list[tuple[float, bool]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.age, self.life = np.zeros(_PLACES), self._lives(_PLACES)
        self.serve(self.random.uniform(0.3, 1.6, _PLACES) * RESOURCE)

    def serve(self, time: Floats | float, leaders: Floats | None = None) -> None:
        """`leaders` has the limits of the present units, where some may pass the resource."""
        left = np.full(_PLACES, time)
        limit = np.full(_PLACES, self.resource) if leaders is None else leaders.copy()
        while (is_ending := self.age + left >= np.minimum(self.life, limit)).any():
            end = np.minimum(self.life, limit)[is_ending]
            self.ended += zip(end, (self.life < limit)[is_ending], strict=True)
            left[is_ending] -= end - self.age[is_ending]
            self.age[is_ending], self.life[is_ending], limit[is_ending] = 0, self._lives(len(end)), self.resource
        self.age += left

    def lead(self, plan: Plan) -> None:
        """The oldest units set out. One that fails before the resource has the next for its substitute."""
        oldest = np.argsort(-self.age)
        leaders = oldest[self.life[oldest] > self.resource][: plan.leaders]
        limits = np.full(_PLACES, self.resource)
        limits[leaders] = plan.course.run_to
        self.serve(plan.course.run_to - self.age[leaders].min() + 1, limits)

    def safe_age(self) -> float:
        return float(age_at(self.truth, 0.9 * self.truth(np.array(self.resource))))

    def records(self, name: str) -> pd.DataFrame:
        ended = pd.DataFrame(self.ended, columns=["age", "failed"]).assign(in_service=0)
        present = pd.DataFrame({"age": self.age, "failed": False, "in_service": 1})
        return pd.concat([ended, present]).astype({"failed": int}).assign(part_type=name).query("age > 0")

    def _lives(self, count: int) -> Floats:
        return age_at(self.truth, self.random.random(count))


def _tables(fleets: dict[str, Fleet]) -> dict[str, pd.DataFrame]:
    catalogue = {"part_type": list(fleets), "designated_resource": [fleet.resource for fleet in fleets.values()]}
    lifetimes = pd.concat(fleet.records(name) for name, fleet in fleets.items())
    return {"lifetimes": lifetimes, "parts": pd.DataFrame(catalogue)}


def _planned(fleets: dict[str, Fleet]) -> dict[str, Plan]:
    plans: dict[str, Plan] = {}
    with workspace(**_tables(fleets)) as root:
        run_up_to(CheckIntervals, root)
        for steps in _TARGETS:
            unplanned = {name: fleet for name, fleet in fleets.items() if name not in plans}
            aims = {name: Aim(round(fleet.resource * (1 + steps / 100), 9), 0) for name, fleet in unplanned.items()}
            plans |= {name: plan for name, plan in plans_in(root, aims).items() if 0 < plan.leaders <= _PLACES // 2}
    return plans


def one_round(fleets: dict[str, Fleet]) -> pd.DataFrame:
    """For each fleet: whether it approved an extension, and whether that was unsafe."""
    for name, plan in _planned(fleets).items():
        fleets[name].lead(plan)
    with workspace(**_tables(fleets)) as root:
        run_up_to(Extensions, root)
        proposed = query(root, "FROM extension_proposals").set_index("part_type")["proposed_resource"]
    outcomes = {}
    for name, fleet in fleets.items():
        outcomes[name] = {"approved": proposed[name] > fleet.resource, "unsafe": proposed[name] > fleet.safe_age()}
        fleet.resource = proposed[name]
        fleet.serve(_PAUSE)
    return pd.DataFrame(outcomes).T


def row_of(name: str, truth: Survival, count: int, random: np.random.Generator) -> dict[str, str]:
    fleets = {f"fleet {number}": Fleet(truth, random) for number in range(count)}
    first, second = one_round(fleets), one_round(fleets)
    resources = np.array([fleet.resource for fleet in fleets.values()])
    service = np.mean([_mean_service(truth, resource) for resource in resources])
    return {
        "truth": name,
        "first: approved": f"{first['approved'].mean():.0%}",
        "first: unsafe": f"{first['unsafe'].mean():.1%}",
        "second: approved": f"{second['approved'].mean():.0%}",
        "second: unsafe": f"{second['unsafe'].mean():.1%}",
        "mean resource": f"{resources.mean():,.0f}",
        "service gained": f"{service / _mean_service(truth) - 1:.1%}",
        "met": "yes" if max(first["unsafe"].mean(), second["unsafe"].mean()) <= _MOST_UNSAFE else "no",
    }


def _mean_service(truth: Survival, resource: float = RESOURCE) -> float:
    """Of one unit, up to its failure or its resource."""
    ages = np.linspace(0, resource, 2001)
    return float(np.trapezoid(truth(ages), ages))


def main(seed: int = 0, fleets: int = 200) -> None:
    random = np.random.default_rng(seed)
    rows = [row_of(name, truth, fleets, random) for name, truth in STUDY.items()]
    print_table("Two programmes and two approvals", rows)
    finish(rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
