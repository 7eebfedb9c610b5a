"""Two causes and factors: their speed against peers, and how often they are found where they are and are not.

Usage: python -m benchmarks.causes [SEED [FLEETS]]
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from fleetlife.fitting import fit_factors, fit_two_causes
from fleetlife.fitting.discoveries import DISCOVERY_RATE
from fleetlife.flows.results.factors import FactorVerdicts

from .advice import TRUTHS
from .harness import finish, print_table, query, race, run_up_to, share_row, workspace

PART_TYPES, LIVES = 200, 500
#: Units, and the share that has failed at the age to about which they are followed.
DESIGNS = (25, 0.95), (60, 0.6), (300, 0.3)
#: The shape and scale of early failures and of wear-out, and the share to be found. The faint one has no limit.
BATHTUBS = (0.6, 30000, 8, 1350, 0.8), (0.5, 5000, 4, 1200, 0.8), (0.7, 3000, 4, 1200, 0)


def fleets_of(life: np.ndarray, end: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """Each row of `life` is a part type."""
    part_type = np.repeat(np.arange(len(life)), life.shape[1])
    more = {name: np.broadcast_to(values, life.shape).ravel() for name, values in columns.items()}
    return pd.DataFrame(
        {
            "part_type": part_type,
            "age": np.minimum(life, end).ravel(),
            "failed": (life < end).astype(int).ravel(),
            **more,
        }
    )


def speed(random: np.random.Generator) -> list[dict[str, str]]:
    size, each = (PART_TYPES, LIVES), (PART_TYPES, 1)
    early, late = (
        random.weibull(random.uniform(0.6, 1.2, each), size),
        1000 * random.weibull(random.uniform(3, 7, each), size),
    )
    end = random.uniform(300, 1500, size)
    truths = {
        "competing": fleets_of(np.minimum(4000 * early, late), end),
        "mixture": fleets_of(np.where(random.random(size) < 0.2, 150 * early, late), end),
    }
    maker, load = random.integers(0, 2, size), random.normal(size=size)
    scaled = fleets_of(late * np.exp(0.2 * load - 0.5 * maker), end, maker=maker, load=load)

    def two_causes() -> pd.Series:
        fits = {model: fit_two_causes(lives).query(f"model == '{model}'") for model, lives in truths.items()}
        return pd.concat({model: table["log_likelihood"] for model, table in fits.items()})

    def factors() -> pd.Series:
        effects = fit_factors(scaled, {"maker": "category", "load": "linear"}, ["weibull"])
        return pd.concat({"factors": effects.groupby("part_type")["log_likelihood"].first()})

    return [
        race("two causes, reliability", two_causes, truths, 20),
        race("two factors, SurPyval", factors, {"factors": scaled}, 10),
    ]


def causes_found(fleets: int, random: np.random.Generator) -> Iterator[dict[str, str]]:
    def in_use(lives: pd.DataFrame) -> pd.Series:
        return fit_two_causes(lives).groupby("part_type")["in_use"].any()

    for units, share in DESIGNS:
        ends = random.uniform(0.5, 1.3, (fleets, units))
        cells = [
            in_use(fleets_of(truth.rvs(ends.shape, random_state=random), truth.ppf(share) * ends))
            for truth in TRUTHS.values()
        ]
        yield share_row(f"two causes in use, one law, {units} units", pd.concat(cells), most=0.03)
    for early_shape, early_scale, late_shape, late_scale, least in BATHTUBS:
        life = np.minimum(
            early_scale * random.weibull(early_shape, (fleets, 150)),
            late_scale * random.weibull(late_shape, (fleets, 150)),
        )
        lives = fleets_of(life, np.sort(life)[:, [100]])
        yield share_row(
            f"bathtub of shapes {early_shape} and {late_shape} found, 100 failures", in_use(lives), least=least
        )


def factors_found(fleets: int, random: np.random.Generator) -> Iterator[dict[str, str]]:
    """Each fleet is judged as if it were alone, which gives false alarms their best chance."""

    def reported(
        law: "stats.distributions.rv_frozen", units: int, levels: int, ratio: float, failures: int
    ) -> pd.Series:
        """Each level is followed until so many of its units have failed."""
        life = law.rvs((fleets, levels, units), random_state=random) * np.r_[ratio, np.ones(levels - 1)][:, None]
        end = np.sort(life)[:, :, [failures - 1]] * (1 + 1e-9) + 0 * life
        lives = fleets_of(life.reshape(fleets, -1), end.reshape(fleets, -1), maker=np.repeat(np.arange(levels), units))
        with workspace('[factors]\nmaker = "category"', lifetimes=lives) as root:
            run_up_to(FactorVerdicts, root)
            return query(root, "FROM factor_tests")["p_value"] <= DISCOVERY_RATE

    for units, levels, failures in ((20, 2, 20), (100, 2, 20), (30, 2, 5), (10, 6, 6)):
        cells = [
            reported(law, units, levels, 1, failures)
            for law in (TRUTHS["Weibull (1.3, 1000)"], TRUTHS["DN (1000, 0.45)"])
        ]
        yield share_row(f"idle factor reported, {levels} levels of {units} units", pd.concat(cells), most=0.05)
    for shape in (1.5, 2):
        yield share_row(
            f"half the life found, shape {shape}, 20 failures of 40 a side",
            reported(stats.weibull_min(shape), 40, 2, 0.5, 20),
            least=0.8,
        )


def main(seed: int = 0, fleets: int = 500) -> None:
    random = np.random.default_rng(seed)
    print_table(f"Speed, for each of {PART_TYPES} part types of {LIVES} lives", races := speed(random))
    print_table("Found and not found", shares := [*causes_found(fleets, random), *factors_found(10 * fleets, random)])
    finish(races, shares)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
