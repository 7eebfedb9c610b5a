"""How often the lower bound behind an extension is at or below the truth.

Each simulated fleet is one part type of a workspace, run from its file to its proposal. The truths are SciPy's.
Usage: python -m benchmarks.coverage [SEED [FLEETS]]
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, stats

from fleetlife.flows.extension.proposals import Extensions

from .harness import print_table, query, run_up_to, workspace

SIZES = (60, 200, 800)


class Mixture:
    """A tenth of the units fail early, and the rest wear out."""

    weak, sound = stats.weibull_min(0.9, scale=150), stats.weibull_min(5, scale=1000)

    def sf(self, age: float) -> float:
        return float(0.1 * self.weak.sf(age) + 0.9 * self.sound.sf(age))

    def isf(self, share: float) -> float:
        return float(optimize.brentq(lambda age: self.sf(age) - share, 0, 1e4))

    def rvs(self, size: tuple[int, int], random_state: np.random.Generator) -> np.ndarray:
        weak, sound = (law.rvs(size, random_state=random_state) for law in (self.weak, self.sound))
        return np.where(random_state.random(size) < 0.1, weak, sound)


class Case(NamedTuple):
    name: str
    truth: "stats.distributions.rv_frozen | Mixture"
    watched: str = "from new"


WEIBULL, DN = stats.weibull_min(3, scale=1000), stats.invgauss(0.45**2, scale=1000 / 0.45**2)
STUDY = (
    Case("Weibull (3, 1000)", WEIBULL),
    Case("gamma (6, 150)", stats.gamma(6, scale=150)),
    Case("truncated normal (1000, 300)", stats.truncnorm(-1000 / 300, np.inf, 1000, 300)),
    Case("DN (1000, 0.45)", DN),
)
FURTHER = (
    Case("Weibull (1.2, 1000)", stats.weibull_min(1.2, scale=1000)),
    Case("Weibull (8, 1000)", stats.weibull_min(8, scale=1000)),
    Case("lognormal (6.9, 0.6)", stats.lognorm(0.6, scale=1000)),
    Case("Weibull (3, 1000), late entry", WEIBULL, "late"),
    Case("Weibull (3, 1000), found at checks", WEIBULL, "at checks"),
    Case("early failures and wear-out", Mixture()),
)


def simulate(case: Case, units: int, fleets: int, random: np.random.Generator) -> tuple[pd.DataFrame, float, float]:
    """The lifetimes, the resource τ at which a fifth has failed, and the true 90% residual life there."""
    resource, size = case.truth.isf(0.8), (fleets, units)
    life, end = case.truth.rvs(size, random_state=random), resource * random.uniform(0.3, 1.2, size)
    entry, upper = np.zeros(size), np.full(size, np.nan)
    if case.watched == "late":
        entry = end * random.uniform(0, 0.8, size)
    age = np.minimum(life, end)
    if case.watched == "at checks":  # every τ/5, counted back from the end of each unit's record
        upper = np.where(life < end, end - np.floor((end - life) / (resource / 5)) * resource / 5, np.nan)
        age = np.where(life < end, np.maximum(upper - resource / 5, 0), end)
    columns = {"age": age, "failed": (life < end).astype(int), "entry_age": entry, "age_upper": upper}
    table = pd.DataFrame(
        {"part_type": np.repeat(np.arange(fleets), units)} | {name: each.ravel() for name, each in columns.items()}
    )
    return table[(life > entry).ravel()], resource, case.truth.isf(0.8 * 0.9) - resource


def measure(case: Case, units: int, fleets: int, random: np.random.Generator) -> pd.DataFrame:
    lifetimes, resource, truth = simulate(case, units, fleets, random)
    with workspace(f"[defaults]\ndesignated_resource = {resource}", lifetimes=lifetimes) as root:
        run_up_to(Extensions, root)
        found = query(
            root, "SELECT gamma_residual_lower, failures FROM extension_proposals JOIN parts USING (part_type)"
        )
    if len(found) != fleets:
        raise RuntimeError(f"{fleets - len(found)} fleets have no proposal")
    # With fewer failures the bound is nearly always 0, and counting those would flatter the coverage.
    return pd.DataFrame(
        {"case": case.name, "units": units, "ratio": found.query("failures >= 3")["gamma_residual_lower"] / truth}
    )


def main(seed: int = 0, fleets: int = 1000) -> None:
    random, studies = np.random.default_rng(seed), []
    for title, cases in (("The study", STUDY), ("Further cases", FURTHER)):
        results = pd.concat(measure(case, units, fleets, random) for case in cases for units in SIZES)
        results["covered"] = results["ratio"] <= 1
        cells = results.groupby(["case", "units"]).agg(coverage=("covered", "mean"), median=("ratio", "median"))
        rows = [
            {"truth": case.name}
            | {f"{units} units": "{:.1%}, {:.2f}".format(*cells.loc[case.name, units]) for units in SIZES}
            for case in cases
        ]
        print_table(
            f"{title}: coverage, and the median bound as a share of the truth. All fleets: "
            f"{results['covered'].mean():.1%}",
            rows,
        )
        studies.append((results["covered"].mean(), cells))
    overall, cells = studies[0]
    if overall < 0.9 or cells["coverage"].min() < 0.87 or cells.query("units >= 200")["median"].min() < 0.45:
        sys.exit("The study misses its targets.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
