"""What the advice loses against the best possible, and how often the bounds hold, through the whole product.

Each simulated fleet is one part type of a workspace. The truths and their losses come from SciPy's laws, not ours.
Usage: python -m benchmarks.advice [SEED [FLEETS]]
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate, stats

from .harness import print_table, query, run, workspace

PLANNED, FAILURE, CHECK, REPAIR = 1, 7.5, 1, 10
SETTINGS = f"""[defaults]
planned_cost = {PLANNED}
failure_cost = {FAILURE}
check_time = {CHECK}
repair_time = {REPAIR}
"""
TRUTHS = {
    "Weibull (2.6, 1000)": stats.weibull_min(2.6, scale=1000),
    "Weibull (1.3, 1000)": stats.weibull_min(1.3, scale=1000),
    "gamma (6, 150)": stats.gamma(6, scale=150),
    "truncated normal (1000, 300)": stats.truncnorm(-1000 / 300, np.inf, 1000, 300),
    "DN (1000, 0.45)": stats.invgauss(0.45**2, scale=1000 / 0.45**2),
    "DN (1000, 0.9)": stats.invgauss(0.9**2, scale=1000 / 0.9**2),
    "lognormal (6.9, 0.6)": stats.lognorm(0.6, scale=np.exp(6.9)),
}
#: Units, and the share that has failed at the age to about which they are followed.
DESIGNS = {"100 units": (100, 0.2), "400 units": (400, 0.2), "40 old units": (40, 0.8)}
ANSWERS = """SELECT part_type, advised_age, age, advised_interval, check_interval, mean_life_lower, mean_life_upper,
                    gamma_life_lower, gamma_life_upper
             FROM parts JOIN laws_in_use USING (part_type) LEFT JOIN replacement_ages USING (part_type)
             LEFT JOIN (FROM optimal_intervals WHERE model = 'readiness' AND NOT check_renews) USING (part_type)
             WHERE failures >= 3"""


class Regret(NamedTuple):
    """The true loss over the least possible, less 1, on a grid of times."""

    time: np.ndarray
    loss: np.ndarray

    def at(self, times: pd.Series) -> np.ndarray:
        """No time at all is the longest."""
        return np.asarray(np.interp(times.fillna(np.inf), self.time, self.loss) / self.loss.min() - 1)


def regrets(truth: "stats.distributions.rv_frozen") -> tuple[Regret, Regret]:
    age = np.linspace(0, truth.isf(1e-9), 100_001)
    survival = truth.sf(age)
    cost = (FAILURE + (PLANNED - FAILURE) * survival[1:]) / integrate.cumulative_trapezoid(survival, age)
    interval = np.geomspace(2, 1e5, 1500)
    checks = np.array([1 + np.interp(np.arange(each, age[-1], each), age, survival).sum() for each in interval])
    return Regret(age[1:], cost), Regret(interval, 1 - truth.mean() / (checks * (interval + CHECK) + REPAIR))


def answers(name: str, fleets: int, random: np.random.Generator) -> pd.DataFrame:
    """For each design and fleet of one truth: the advice, and beside it the advice with the Weibull pinned."""
    truth, pieces = TRUTHS[name], []
    for design, (units, share) in DESIGNS.items():
        life = truth.rvs(fleets * units, random_state=random)
        end = truth.ppf(share) * random.uniform(0.3, 1.2, fleets * units)
        names = np.repeat([f"{design}/{fleet}" for fleet in range(fleets)], units)
        pieces.append(pd.DataFrame({"part_type": names, "age": np.minimum(life, end), "failed": life < end}))

    def under(pinned: str) -> pd.DataFrame:
        with workspace(SETTINGS + pinned, lifetimes=pd.concat(pieces)) as root:
            run(root, "--direct")
            return query(root, ANSWERS).set_index("part_type")

    with ThreadPoolExecutor() as both:
        ours, weibull = both.map(under, ["", 'law = "weibull"'])
    return ours.join(weibull[["age", "check_interval"]].add_prefix("weibull_"))


def measure(name: str, design: str, found: pd.DataFrame, of_age: Regret, of_interval: Regret) -> dict[str, str | float]:
    truth, ours = TRUTHS[name], found[found.index.str.startswith(f"{design}/")]

    def holds(name: str, value: float) -> float:
        return float((~(ours[f"{name}_lower"] > value) & ~(ours[f"{name}_upper"] < value)).mean())

    return {
        "truth": name,
        "design": design,
        "fleets": len(ours),
        "age": of_age.at(ours["advised_age"]).mean(),
        "age, Weibull": of_age.at(ours["weibull_age"]).mean(),
        "age, lowest AIC": of_age.at(ours["age"]).mean(),
        "interval": of_interval.at(ours["advised_interval"]).mean(),
        "interval, Weibull": of_interval.at(ours["weibull_check_interval"]).mean(),
        "interval, lowest AIC": of_interval.at(ours["check_interval"]).mean(),
        "mean life held": holds("mean_life", truth.mean()),
        "γ life held": holds("gamma_life", truth.ppf(0.1)),
    }


def main(seed: int = 0, fleets: int = 300) -> None:
    random = np.random.default_rng(seed)
    studies = ((name, answers(name, fleets, random), regrets(truth)) for name, truth in TRUTHS.items())
    measured = (measure(name, design, found, *regret) for name, found, regret in studies for design in DESIGNS)
    cells = pd.DataFrame(measured).set_index(["truth", "design"])
    mean, worst = cells.mean(), cells.max().mask(cells.columns.str.endswith("held"), cells.min())
    rows = [(", ".join(name), cell) for name, cell in cells.iterrows()] + [("mean", mean), ("worst", worst)]
    print_table(
        f"Regret of the advice, and coverage of the 90% bounds, with at least {cells['fleets'].min()} fleets a cell",
        [{"cell": name} | {key: f"{value:.1%}" for key, value in row.drop("fleets").items()} for name, row in rows],
    )
    regret_is_low = (
        mean["age"] <= 0.025 and worst["age"] <= 0.09 and mean["interval"] <= 0.008 and worst["interval"] <= 0.03
    )
    if not regret_is_low or mean.filter(like="held").min() < 0.88 or worst.filter(like="held").min() < 0.8:
        sys.exit("The study misses its targets.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
