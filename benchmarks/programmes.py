"""Whether a planned programme earns its target, whether it needs all its leaders, and whether its chance is right.

Each simulated fleet is one part type. Its outcome is written into its file, and judged by a run.
Usage: python -m benchmarks.programmes [SEED [PART_TYPES_OF_EACH_KIND]]
"""

import math
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from fleetlife.data.warehouse.batches import batches
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows.extension.evidence import weigh_levels
from fleetlife.flows.extension.proposals import Extensions
from fleetlife.flows.programme.candidates import Course
from fleetlife.flows.programme.plan import READS, Plan, Request, plans_for
from fleetlife.flows.programme.refusals import reasons_against

from .harness import (
    EVERY_MODEL,
    finish,
    measured,
    print_table,
    query,
    run,
    run_up_to,
    share_row,
    weibull_fleet,
    workspace,
)

RESOURCE = 1000.0
KINDS = ("with a law", "without a law", "with factors")
_SETTINGS = f"""[defaults]
designated_resource = {RESOURCE}
usage_per_day = 5
[factors]
maker = "category"
"""
_SIMULATED_PROGRAMMES = 2000


class Truth(NamedTuple):
    kind: str
    shape: float
    #: Of each maker.
    scales: dict[str, float]


class Aim(NamedTuple):
    target: float
    allowed_failures: int


def plans_in(root: Path, aims: Mapping[str, Aim]) -> dict[str, Plan]:
    """As `fleetlife programme` makes them, but for many part types at once. One that is refused has no plan."""
    plans = {}
    with Workspace.at(root).reading() as database:
        for batch in batches(database, READS, most_parts=100, most_rows=math.inf):
            parts = {group: part for group, part in enumerate(batch.parts) if part.part_type in aims}
            asked = pd.DataFrame({"group": list(parts), "age": [part.designated_resource for part in parts.values()]})
            requests = []
            for (group, part), levels in zip(parts.items(), weigh_levels(batch, asked) if parts else (), strict=True):
                course = Course(part, part.designated_resource, *aims[part.part_type])
                if not reasons_against(batch, group, levels, course.run_to):
                    requests.append(Request(group, levels, course))
            plans |= {plan.course.part.part_type: plan for plan in plans_for(batch, requests) if plan}
    return plans


def truth_of(kind: str, random: np.random.Generator) -> Truth:
    """From 1% to 8% of the weakest units that reach the resource fail within a quarter more. With no law, far fewer."""
    shape = random.uniform(1, 3.5)
    hazard = random.uniform(0.0002, 0.002) if kind == "without a law" else random.uniform(0.01, 0.08)
    scale = RESOURCE * ((1.25**shape - 1) / hazard) ** (1 / shape)
    return Truth(kind, shape, {"A": scale * 5 ** (1 / shape), "B": scale} if kind == "with factors" else {"A": scale})


def fleet_of(name: str, truth: Truth, random: np.random.Generator) -> pd.DataFrame:
    """No unit has passed the resource."""
    units = int(random.integers(150, 300) if truth.kind == "without a law" else random.integers(400, 900))
    maker = random.choice(list(truth.scales), units)
    life = np.array([truth.scales[each] for each in maker]) * random.weibull(truth.shape, units)
    end = RESOURCE * np.minimum(random.uniform(0.3, 1.1, units), 1)
    columns = {
        "serial": np.arange(1, units + 1).astype(str),
        "maker": maker,
        "age": np.minimum(life, end).round(2) + 0.0,
    }
    return pd.DataFrame({"part_type": name, **columns, "failed": (life < end).astype(int)}).query("age > 0")


def with_outcome(
    fleet: pd.DataFrame, plan: Plan, leaders: int, failures: int, random: np.random.Generator, *, as_new: bool
) -> pd.DataFrame:
    """So many of the plan's serials set out, and so many of those fail somewhere on the way."""
    gone = fleet.set_index("serial").loc[random.permutation(plan.serials)[:leaders]].reset_index()
    ages = np.full(len(gone), plan.course.run_to)
    ages[:failures] = random.uniform(RESOURCE + 0.01, plan.course.run_to, failures).round(2)
    gone = gone.assign(age=ages, failed=(np.arange(len(gone)) < failures).astype(int))
    if as_new:
        return pd.concat([fleet, gone.assign(serial="new " + gone["serial"])])
    return pd.concat([fleet[~fleet["serial"].isin(gone["serial"])], gone])


def earned(fleets: list[pd.DataFrame], plans: Mapping[str, Plan]) -> pd.Series:
    with workspace(_SETTINGS, lifetimes=pd.concat(fleets)) as root:
        run_up_to(Extensions, root)
        proposed = query(root, "FROM extension_proposals").set_index("part_type")["proposed_resource"]
    return pd.Series({name: proposed[name] >= plan.course.run_to for name, plan in plans.items()})


def share_passing(fleet: pd.DataFrame, plan: Plan, truth: Truth, random: np.random.Generator) -> float:
    """Of simulated programmes of the plan's serials, each of which has reached the resource."""
    scales = fleet.set_index("serial").loc[plan.serials, "maker"].map(truth.scales).to_numpy()
    law = stats.weibull_min(truth.shape, scale=scales)
    fails = random.random((_SIMULATED_PROGRAMMES, len(scales))) > law.sf(plan.course.run_to) / law.sf(RESOURCE)
    return float(np.mean(fails.sum(axis=1) <= plan.course.allowed_failures))


def study(part_types: int, random: np.random.Generator) -> pd.DataFrame:
    """A row for each part type that got a plan, with all its leaders in service."""
    truths = {f"{kind} {number}": truth_of(kind, random) for kind in KINDS for number in range(part_types)}
    fleets = {name: fleet_of(name, truth, random) for name, truth in truths.items()}
    aims = {name: Aim(float(random.choice([1100, 1180, 1250])), int(random.integers(3))) for name in truths}
    with workspace(_SETTINGS, lifetimes=pd.concat(fleets.values())) as root:
        run(root, "--direct")
        plans = {name: plan for name, plan in plans_in(root, aims).items() if len(plan.serials) == plan.leaders}

    def outcomes(share: float, *, as_new: bool = False, most_failures: bool = True) -> pd.Series:
        ended = dict(fleets)
        for name, plan in plans.items():
            allowed = plan.course.allowed_failures
            failures = allowed if most_failures else int(random.integers(allowed + 1))
            leaders = math.floor(share * plan.leaders)
            ended[name] = with_outcome(fleets[name], plan, leaders, failures, random, as_new=as_new)
        return earned(list(ended.values()), plans)

    columns = {
        "kind": {name: truths[name].kind for name in plans},
        "earned": outcomes(1) & outcomes(1, as_new=True) & outcomes(1, most_failures=False),
        "earned with fewer": outcomes(0.9),
        "chance": {name: plan.chance for name, plan in plans.items()},
        "passing": {name: share_passing(fleets[name], plan, truths[name], random) for name, plan in plans.items()},
    }
    return pd.DataFrame(columns)


def rows_of(found: pd.DataFrame) -> Iterator[dict[str, str]]:
    for kind, own in found.groupby("kind"):
        yield share_row(f"{kind}: every outcome earned the target", own["earned"], least=1)
        yield share_row(f"{kind}: a tenth fewer leaders earned it", own["earned with fewer"], most=0.5)
        gap = own["chance"].mean() - own["passing"].mean()
        yield {
            "case": f"{kind}: stated chance, and share that passed",
            "of": f"{len(own):,}",
            "share": f"{own['chance'].mean():.1%} and {own['passing'].mean():.1%}",
            "limit": "within 10 points",
            "met": "yes" if abs(gap) <= 0.1 else "no",
        }


def timing() -> dict[str, str]:
    """One part type of a fleet of a million lives, against a whole run of that part type alone."""
    lifetimes, catalogue = weibull_fleet(2000, 500)
    resources = catalogue.set_index("part_type")["designated_resource"] / 4
    limit = lifetimes["part_type"].map(resources)
    obeying = lifetimes.assign(
        age=np.minimum(lifetimes["age"], limit), failed=lifetimes["failed"] * (lifetimes["age"] < limit)
    )
    name = obeying.groupby("part_type")["failed"].sum().sub(8).abs().idxmin()
    with workspace(EVERY_MODEL, lifetimes=obeying, parts=resources.reset_index()) as root:
        run(root, "--direct")
        planning = measured("programme", root, name, "--target", str(1.1 * resources[name])).seconds
    with workspace(
        EVERY_MODEL, lifetimes=obeying.query("part_type == @name"), parts=resources[[name]].reset_index()
    ) as root:
        small_run = run(root, "--direct").seconds
    return {
        "case": "programme in a fleet of a million lives, and a run of one part type",
        "of": "1",
        "share": f"{planning:.1f} s and {small_run:.1f} s",
        "limit": "at most 1.5 times as long",
        "met": "yes" if planning <= 1.5 * small_run else "no",
    }


def main(seed: int = 0, part_types: int = 100) -> None:
    rows = [*rows_of(study(part_types, np.random.default_rng(seed))), timing()]
    print_table("Planned programmes", rows)
    finish(rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
