"""The extension rule on fleets that no single law describes, and on fleets that age through twelve runs.

Each simulated fleet is one part type of a workspace, run from its file to its proposal. The truths are SciPy's.
Usage: python -m benchmarks.hard_fleets [SEED [FLEETS]]
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from fleetlife.flows.extension.proposals import Extensions

from .harness import print_table, query, run_up_to, workspace

Floats = NDArray[np.float64]
Survival = Callable[[Floats], Floats]

RESOURCE, LONGEST = 1000.0, 250.0
_AGES = np.r_[0, np.geomspace(1e-4, 900, 3000), np.linspace(900.1, 3000, 9000)]


def weibull(shape: float, scale: float, start: float = 0) -> Survival:
    return stats.weibull_min(shape, loc=start, scale=scale).sf


def earlier(first: Survival, second: Survival) -> Survival:
    return lambda age: first(age) * second(age)


SINGLE_LAWS = {
    f"Weibull ({shape}, {scale})": weibull(shape, scale) for shape, scale in ((3, 1650), (2.5, 3000), (1.2, 8000))
}
STUDY = SINGLE_LAWS | {
    "early and wear-out": lambda age: 0.1 * weibull(0.9, 230)(age) + 0.9 * weibull(5, 1530)(age),
    "bathtub": earlier(weibull(0.6, 30000), weibull(8, 1350)),
    "random and wear-out": earlier(weibull(1, 6000), weibull(6, 1400)),
    "knee": earlier(weibull(1.1, 4500), weibull(2, 200, RESOURCE)),
    "mild knee": earlier(weibull(1.1, 4500), weibull(2, 350, RESOURCE)),
}
FURTHER = {
    "faint knee": earlier(weibull(1.1, 4500), weibull(2, 500, RESOURCE)),
    "step": earlier(weibull(1.1, 4500), weibull(1, 700, RESOURCE)),
}


class Design(NamedTuple):
    units: int
    #: So many of the survivors at the resource go on to 1.25 resources. With none, follow-up is uniform.
    leaders: int = 0

    def __str__(self) -> str:
        return f"{self.units:,} units" + (f", {self.leaders} leaders" if self.leaders else "")

    def follow(self, life: Floats, random: np.random.Generator) -> Floats:
        if not self.leaders:
            return RESOURCE * random.uniform(0.3, 1.2, life.shape)
        end = RESOURCE * np.minimum(random.uniform(0.05, 1.1, life.shape), 1)
        survives = (end == RESOURCE) & (life > RESOURCE)
        return np.where(survives & (survives.cumsum(axis=1) <= self.leaders), RESOURCE + LONGEST, end)


DESIGNS = Design(60), Design(200), Design(400, 10), Design(400, 25), Design(1500, 10)


def age_at(truth: Survival, survival: Floats) -> Floats:
    """No fleet is followed to the end of `_AGES`, so a life may be cut off there."""
    return np.interp(-survival, -truth(_AGES), _AGES)


def true_residual(truth: Survival) -> float:
    return float(age_at(truth, 0.9 * truth(np.array(RESOURCE)))) - RESOURCE


def lifetimes(life: Floats, end: Floats) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "part_type": np.repeat(np.arange(len(life)), life.shape[1]),
            "age": np.minimum(life, end).ravel(),
            "failed": (life < end).astype(int).ravel(),
        }
    )
    return table[table["age"] > 0]


def propose(life: Floats, end: Floats) -> pd.DataFrame:
    with workspace(f"[defaults]\ndesignated_resource = {RESOURCE}", lifetimes=lifetimes(life, end)) as root:
        run_up_to(Extensions, root)
        found = query(root, "FROM extension_proposals ORDER BY part_type::INTEGER")
    if len(found) != len(life):
        raise RuntimeError(f"{len(life) - len(found)} fleets have no proposal")
    return found


def study(truths: dict[str, Survival], fleets: int, random: np.random.Generator) -> pd.DataFrame:
    """Per cell: the share of bounds above the truth, and the mean extension over the mean room."""
    cells = []
    for design in DESIGNS:
        life = np.vstack([age_at(truth, random.random((fleets, design.units))) for truth in truths.values()])
        end = design.follow(life, random)
        truth = np.repeat([true_residual(each) for each in truths.values()], fleets)
        third_oldest = np.sort(np.minimum(life, end))[:, -3]
        found = propose(life, end).assign(
            truth=np.repeat(list(truths), fleets), room=np.minimum(truth, third_oldest - RESOURCE).clip(0, LONGEST)
        )
        found["too_high"] = found["gamma_residual_lower"] > truth
        means = found.groupby("truth", sort=False)[["too_high", "extension", "room"]].mean()
        cells.append(means.assign(design=str(design), kept=means["extension"] / means["room"]))
    return pd.concat(cells)


def print_cells(title: str, cells: pd.DataFrame) -> None:
    def shown(name: str, cell: pd.Series) -> str:
        return f"{cell['too_high']:.1%}" + (f", {cell['kept']:.2f}" if name in SINGLE_LAWS else "")

    rows = [
        {"truth": name} | {cell["design"]: shown(name, cell) for _, cell in cells.loc[name].iterrows()}
        for name in cells.index.unique()
    ]
    print_table(title, rows)


def twelve_runs(fleets: int, random: np.random.Generator) -> pd.DataFrame:
    """200 units, 0.2 to 1 resource old at first. Each run finds them 0.03 resources older, up to 1.25."""
    life = np.vstack([age_at(truth, random.random((fleets, 200))) for truth in STUDY.values()])
    start, truth = (
        random.uniform(0.2, 1, life.shape),
        np.repeat([true_residual(each) for each in STUDY.values()], fleets),
    )
    runs = [propose(life, np.minimum(RESOURCE * (start + 0.03 * night), RESOURCE + LONGEST)) for night in range(1, 13)]
    extension, bound = (np.array([each[name] for each in runs]) for name in ("extension", "gamma_residual_lower"))
    first = extension[(extension > 0).argmax(axis=0), np.arange(len(life))]
    outcomes = {
        "approved": first > 0,
        "first approval unsafe": first > truth,
        "some proposal unsafe": (extension > truth).any(axis=0),
        "some bound too high": (bound > truth).any(axis=0),
    }
    return pd.DataFrame(outcomes).groupby(np.repeat(list(STUDY), fleets), sort=False).mean()


def main(seed: int = 0, fleets: int = 500) -> None:
    random = np.random.default_rng(seed)
    cells = study(STUDY, fleets, random)
    worst, overall, kept = (
        cells["too_high"].max(),
        cells["too_high"].mean(),
        cells.loc[list(SINGLE_LAWS), "kept"].mean(),
    )
    print_cells(
        f"Bound above the truth: worst cell {worst:.1%}, all fleets {overall:.1%}. Room kept: {kept:.2f}", cells
    )
    print_cells("Further truths", study(FURTHER, fleets, random))
    aged = twelve_runs(fleets, random)
    aged.loc["all"] = aged.mean()
    print_table("Twelve runs", [{"truth": name} | row.map("{:.1%}".format).to_dict() for name, row in aged.iterrows()])
    if worst > 0.12 or overall > 0.05 or kept < 0.55 or aged["first approval unsafe"].max() > 0.1:
        sys.exit("The study misses its targets.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
