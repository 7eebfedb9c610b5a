"""The fleets of spoiled_records.py, each with its clean and its spoiled records."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

import pandas as pd

from tests.simulated_operator.records import Tables, events_with_meters, layouts_for, records, settings_for
from tests.simulated_operator.simulation import simulate
from tests.simulated_operator.spoilings import SPOILINGS, Damage
from tests.simulated_operator.truth import Asset, Checks, Maker, Operator, Part, Wear

TODAY = 240
#: What, besides its failures past the resource, may hold a fleet's proposal back.
TRAITS = (
    "plain",
    "makers",
    "imperfect repair",
    "no leaders",
    "total resource",
    "wear",
    "detection",
    "stale checks",
    "depot",
)


class Trial(NamedTuple):
    seed: int
    number: int
    design: str
    clean: Tables
    spoiling: str
    damage: Damage

    @property
    def part_type(self) -> str:
        return part_type_of(self.number)


def part_type_of(number: int) -> str:
    """The names of a fleet's assets, serials and folder all begin with this."""
    return f"F{number:05}"


def draw_operator(name: str, trait: str, random: Random) -> Operator:
    """A fleet that wears out soon past its resource, so that a few records stand between it and a long extension."""
    is_depot = trait == "depot"
    resource = 180 if is_depot else 1000
    # A fleet that was new on day 0 passes the resource in its last months, so its latest records matter most.
    was_new = random.random() < 0.7
    part = Part(
        name,
        shape=random.choice((3, 8, 16)),
        scale=resource * random.uniform(1.2, 1.5),
        designated_resource=resource,
        repair=random.choice(("full", None)),
        leader_share=random.uniform(0.6, 1),
        leader_age=resource * random.uniform(1.25, 1.5),
    )
    seldom_fails = part._replace(shape=2, scale=resource * random.uniform(4, 8))
    match trait:
        case "makers":
            part = part._replace(makers=(Maker("Alpha", 2), Maker("Beta", 1)))
        case "imperfect repair":
            repair = random.choice(("minimal", "kijima_1", "kijima_2"))
            part = part._replace(repair=repair, repair_q=None if repair == "minimal" else 0.6)
        case "no leaders":
            # Many units come back from repair with their age restated. A misread age makes a false leader.
            part = part._replace(shape=1.1, scale=2 * resource, repair="minimal", leader_share=0)
        case "total resource":
            part = seldom_fails._replace(total_resource=random.randrange(1020, 1150, 10), calendar_limit_days=220)
        case "wear":
            wear = Wear(limit=3, median_life=random.uniform(1100, 1350), sigma=0.08, interval_days=15)
            part = seldom_fails._replace(repair=None, wear=wear)
        case "detection":
            part = part._replace(checks=Checks(interval_days=15, detection=random.choice((0.5, 0.7, 0.9))))
        case "stale checks":
            # Leaders are never taken off, and so are not checked after the regular checks have stopped.
            checks = Checks(interval_days=20, last_day=random.choice((160, 180, 200)) if was_new else 40)
            part = seldom_fails._replace(checks=checks, leader_age=5 * resource)
        case "depot":
            part = part._replace(clock="calendar", checks=Checks(interval_days=10))
    assets = tuple(
        Asset(
            f"{name}-A{index}",
            positions=random.randint(14, 26),
            hours_per_day=0 if is_depot else random.uniform(4.8, 6),
            base=base,
        )
        for index, base in enumerate(random.choice([(None, None, None), ("North", "North", "South")]))
    )
    removal_chance = random.choice((0, 0.001, 0.003))
    return Operator(part, assets, used_share=0 if was_new else 0.8, removal_chance=removal_chance, turnaround_days=7)


def draw_trial(seed: int, number: int) -> Trial:
    """The spoilings take turns. Fleets are drawn until one suits the spoiling."""
    random = Random(f"{seed} {number}")
    spoiling = SPOILINGS[number % len(SPOILINGS)]
    while True:
        trait = random.choice(TRAITS)
        operator = draw_operator(part_type_of(number), trait, random)
        layout = random.choice(layouts_for(operator.part))
        clean = records(simulate(operator, TODAY, random.getrandbits(32)), TODAY, layout)
        if random.random() < 0.5 and "events" in clean:
            # The log shows that failures are hidden, so this operator leaves the setting out.
            clean["parts"] = clean["parts"].drop(columns="hidden_failures", errors="ignore")
        if damage := spoiling(clean, random):
            return Trial(seed, number, f"{trait}, {layout.__name__}", clean, spoiling.__name__, damage)


def control_fleet() -> Tables:
    """A sound fleet that earns a full extension. It is in every workspace, and its records run up to today.

    If it is ever refused, one fleet's fault has barred another's approval, and could hide a violation.
    """
    part = Part("control", shape=3, scale=5000, designated_resource=1000, leader_share=1, leader_age=1400)
    operator = Operator(part, (Asset("control-A0", positions=60, hours_per_day=5),))
    return records(simulate(operator, TODAY, seed=0), TODAY, events_with_meters)


def write_workspace(root: Path, trials: Sequence[Trial], *, is_spoiled: bool) -> None:
    """The table that a trial damages has a file of its own, since some rules hold for a whole file.

    Tables that stay clean share a file with those that have the same columns, because each file takes time to load.
    """
    files: dict[str, pd.DataFrame] = {}
    alike: dict[tuple[str, ...], list[pd.DataFrame]] = defaultdict(list)
    for name, table in control_fleet().items():
        files[f"control/{name}.csv"] = table
    for trial in trials:
        for name, table in trial.clean.items():
            if name == trial.damage.table:
                files[f"{trial.part_type}/{name}.csv"] = trial.damage.spoiled if is_spoiled else table
            else:
                alike[name, *table.columns].append(table)
    for index, ((name, *_), tables) in enumerate(alike.items()):
        files[f"clean/{index}-{name}.csv"] = pd.concat(tables)
    for name, table in files.items():
        path = root / "records" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path, index=False, float_format="%.10g")
    (root / "fleetlife.toml").write_text(settings_for(trial.clean for trial in trials))
