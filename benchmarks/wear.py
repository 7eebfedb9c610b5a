"""How often a measured unit's 90% residual life holds, and what a million readings add to a run.

Usage: python -m benchmarks.wear [SEED [FLEETS]]
"""

import statistics
import sys
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from fleetlife.fitting import fit_wear
from tests.simulated_operator.wear import LIMIT, measured_fleet

from .harness import EVERY_MODEL, finish, print_table, run, weibull_fleet, workspace

#: A twentieth of the way to the limit.
ERROR = 0.5
ROUNDS = 3


def cell(kind: str, error: float, fleets: int, random: np.random.Generator) -> dict[str, str]:
    units, paths = [], []
    for _ in range(fleets):
        fleet = measured_fleet(kind, error, random)
        failures = fleet.lives.query("failed == 1").set_index("serial")["age"]
        fit = fit_wear(fleet.readings, LIMIT, failure_ages=failures)
        paths.append(fit.path)
        units.append(fit.units.set_index("serial").join(fleet.residual_lives.rename("truth"), how="inner"))
    unit = pd.concat(units)
    promised = np.nan_to_num(stats.gamma(unit["shape"], scale=unit["scale"]).ppf(0.1))
    held, kept = np.mean(promised <= unit["truth"]), np.mean(np.array(paths) == "steps")
    is_plain_steps = kind == "steps" and not error
    return {
        "wear": kind,
        "gauge error": f"{error:g}",
        "90% residual life held": f"{held:.1%}",
        "its median over the truth": f"{np.median(promised / unit['truth']):.2f}",
        "fleets with steps": f"{kept:.0%}",
        "limit": "86% to 97%" + ", and 90% with steps" * is_plain_steps,
        "met": "yes" if 0.86 <= held <= 0.97 and (kept >= 0.9 or not is_plain_steps) else "no",
    }


def timing(random: np.random.Generator) -> dict[str, str]:
    """Twenty part types of the benchmark fleet have each of their 500 units read 100 times."""
    lifetimes, catalogue = weibull_fleet(2000, 500)
    lifetimes["serial"] = "S" + lifetimes.index.astype(str)
    measured = lifetimes.head(10_000).loc[lambda lives: lives.index.repeat(100)]
    share = np.tile(np.linspace(0, 1, 100), 10_000)
    covered = np.repeat(random.uniform(0.3, 1, 10_000), 100)
    value = LIMIT * np.expm1(2.5 * share * covered) / np.expm1(2.5) + random.normal(0, 0.2, len(share))
    readings = measured[["part_type", "serial"]].assign(age=measured["age"] * share, value=value.round(2))
    catalogue["wear_limit"] = np.where(catalogue["part_type"].isin(readings["part_type"]), LIMIT + 1, np.nan)

    def seconds(**more: pd.DataFrame) -> float:
        with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=catalogue, **more) as root:
            return run(root, "--direct").seconds

    turns = [(seconds(wear=readings), seconds()) for _ in range(ROUNDS)]
    with_wear, without = map(statistics.median, zip(*turns, strict=True))
    return {
        "run": "with a million readings of 10,000 units",
        "time": f"{with_wear:.0f} s",
        "without them": f"{without:.0f} s",
        "ratio": f"{with_wear / without:.2f}",
        "limit": "1.5",
        "met": "yes" if with_wear <= 1.5 * without else "no",
    }


def study(seed: int, fleets: int) -> list[dict[str, str]]:
    random = np.random.default_rng(seed)
    return [cell(kind, error, fleets, random) for kind, error in product(("steps", "straight", "bending"), (0, ERROR))]


def main(seed: int = 1, fleets: int = 100) -> None:
    rows = study(seed, fleets)
    print_table("Residual lives from wear", rows)
    timed = timing(np.random.default_rng(seed))
    print_table("The time of wear", [timed])
    finish([*rows, timed])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
