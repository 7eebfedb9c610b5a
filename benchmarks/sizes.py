"""Odd sizes. A command is killed after ten minutes, or if its processes together pass a cap on memory.

Ten times the size takes at most twelve times as long, or is refused at once.

Usage: python -m benchmarks.sizes [CASE ...]
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd

from .harness import CommandError, finish, measured, print_table, query, workspace

GIGABYTES, MOST_SECONDS, MOST_RATIO, REFUSAL_SECONDS = 4, 600, 12, 2
CALENDAR = '[defaults]\nclock = "calendar"\nunit = "days"\n'
GIVEN_LAW = f'{CALENDAR}law = "weibull"\nshape = 2\nscale = 3000\n'
Workspace = AbstractContextManager[Path]


def lives(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    life, end = 1000 * random.weibull(2.5, count), random.uniform(0, 1200, count)
    return pd.DataFrame({"part_type": "pump", "age": np.minimum(life, end).round(2) + 0.01, "failed": life < end})


def population(levels: int, oldest: float = np.inf) -> Workspace:
    """Twenty lives a level. None is watched beyond the age `oldest`."""
    table = lives(20 * levels).assign(lot=lambda table: "lot " + (table.index % levels).astype(str))
    table = table.assign(age=table["age"].clip(upper=oldest), failed=table["failed"] & (table["age"] < oldest))
    return workspace('[defaults]\ndesignated_resource = 400\n[factors]\nlot = "population"', lives=table)


def lots_without_leaders(count: int) -> Workspace:
    """No unit has passed the resource, so the run counts the leaders that each lot needs."""
    return population(count, oldest=399)


def factors(count: int) -> Workspace:
    random, names = np.random.default_rng(1), [f"factor_{number}" for number in range(count)]
    table = lives(3000).assign(**{name: random.choice(["a", "b", "c"], 3000) for name in names})
    return workspace("[factors]\n" + "".join(f'{name} = "category"\n' for name in names), lives=table)


def fitted(assets: int, count: int = 1) -> pd.DataFrame:
    """Each asset has so many units, in five groups of equal age."""
    ages = np.random.default_rng(2).uniform(1, 500, (assets, min(count, 5)))
    asset = np.repeat([f"asset {number}" for number in range(assets)], ages.shape[1])
    columns = {"part_type": "pump", "asset": asset, "age": ages.ravel(), "failed": 0, "count": count // ages.shape[1]}
    return pd.DataFrame(columns)


def nested(quantities: list[int]) -> Workspace:
    systems = "".join(
        f'[systems.s{level}]\nelements = [{{system = "s{level + 1}", quantity = {quantity}}}]\n'
        for level, quantity in enumerate(quantities)
    )
    last = f'[systems.s{len(quantities)}]\nelements = [{{part_type = "pump"}}]\n'
    return workspace(GIVEN_LAW + systems + last, lives=fitted(10))


def redundant(members: int) -> Workspace:
    element = f'{{part_type = "pump", quantity = {members}, needed = {members * 9 // 10}}}'
    return workspace(f"{GIVEN_LAW}[systems.array]\nelements = [{element}]", lives=fitted(2000, members))


def installations(count: int) -> Workspace:
    """Each of 20 positions holds ten units in turn, and the last is still there."""
    stays = f"""SELECT 'part ' || position AS part_type, 'asset ' || asset AS asset, 'at ' || position AS position,
                       concat_ws('-', asset, position, turn) AS serial,
                       DATE '2015-01-01' + (turn * 390 + asset % 300)::INTEGER AS install_date,
                       CASE WHEN turn < 9 THEN install_date + (30 + hash(asset, position, turn) % 350)::INTEGER END
                           AS removal_date,
                       (turn < 9 AND hash(turn, asset, position) % 3 = 0)::INTEGER AS failed
                FROM range({count // 200}) a(asset), range(20) p(position), range(10) t(turn)"""
    return workspace(CALENDAR, installations=duckdb.sql(stays).df().astype({"install_date": str}))


class Case(NamedTuple):
    sizes: str
    small: Callable[[], Workspace]
    large: Callable[[], Workspace]
    command: tuple[str, ...] = ("run", "--direct")


CASES = {
    "population": Case("500 and 5,000 levels of a population", lambda: population(500), lambda: population(5000)),
    "lots": Case(
        "10 and 100 lots that each lack leaders", lambda: lots_without_leaders(10), lambda: lots_without_leaders(100)
    ),
    "factors": Case("3 and 30 factors on 3,000 lives", lambda: factors(3), lambda: factors(30)),
    "nested": Case(
        "systems nested 10 × 100 × 100 and 100 × 100 × 100", lambda: nested([10, 100, 100]), lambda: nested([100] * 3)
    ),
    "redundant": Case("90 of 100 and 900 of 1,000, on 2,000 assets", lambda: redundant(100), lambda: redundant(1000)),
    "backtest": Case(
        "`backtest` of 4 periods on 70,000 and 700,000 installations",
        lambda: installations(70_000),
        lambda: installations(700_000),
        ("backtest", "--periods", "4"),
    ),
}


def growth(case: Case) -> dict[str, str]:
    (command, *options), runs = case.command, []
    for make in (case.small, case.large):
        with make() as root:
            runs.append(measured(command, root, *options, most_gigabytes=GIGABYTES, most_seconds=MOST_SECONDS))
            if command == "run" and len(query(root, "FROM findings WHERE code = 'step_failed'")):
                raise RuntimeError("a step failed")
            if case is CASES["redundant"] and len(query(root, "FROM asset_outlook WHERE gamma_residual > 0")) < 4000:
                raise RuntimeError("the systems have no outlook")
    small, large = runs
    is_met = large.seconds <= MOST_RATIO * small.seconds
    return {
        "input": case.sizes,
        "time": f"{small.seconds:.0f} s and {large.seconds:.0f} s",
        "ratio": f"{large.seconds / small.seconds:.1f}",
        "memory": f"{large.gigabytes:.1f} GB",
        "met": "yes" if is_met else "no",
    }


def refusals() -> Iterator[dict[str, str]]:
    inputs = {"a chain of 1,200 systems": ([1] * 1200, ()), "`--as-of 9999-12-31`": ([], ("--as-of", "9999-12-31"))}
    for name, (quantities, options) in inputs.items():
        with nested(quantities) as root:
            try:
                measured("run", root, "--direct", *options)
            except CommandError as error:
                is_met = "Traceback" not in str(error) and error.seconds <= REFUSAL_SECONDS
                yield {"input": name, "refused in": f"{error.seconds:.1f} s", "met": "yes" if is_met else "no"}
            else:
                yield {"input": name, "refused in": "", "met": "no"}


def main(*names: str) -> None:
    print_table("Ten times the size", grown := [growth(CASES[name]) for name in names or CASES])
    print_table("Beyond a limit", refused := list(refusals()))
    finish(grown, refused)


if __name__ == "__main__":
    main(*sys.argv[1:])
