"""Models of repair against SurPyval and against the truth, and what the outlook of assets adds to a run.

Usage: python -m benchmarks.repairs [SEED [FLEETS]]
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from fleetlife.fitting import fit_repairs
from fleetlife.fitting.discoveries import DISCOVERY_RATE
from fleetlife.flows.results.refinement import Refinements

from .advice import TRUTHS
from .harness import EVERY_MODEL, finish, print_table, query, race, run, run_up_to, share_row, weibull_fleet, workspace

UNITS, RUNS = 12, 40
HISTORIES = '[reading.files."*"]\nlayout = "history"'


def histories(runs: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    """From the lengths of runs, as fleet × unit × run. Each fleet is followed until it has about 100 failures."""
    ages, fleets = runs.cumsum(axis=2), len(runs)
    end = np.sort(ages.reshape(fleets, -1))[:, 100, None] * random.uniform(0.7, 1.3, (fleets, UNITS))
    end = np.minimum(end, ages[:, :, -1] * 0.9999)[:, :, None]
    fleet, unit, turn = np.nonzero(ages - runs < end)
    age, last = ages[fleet, unit, turn], end[fleet, unit, 0]
    return pd.DataFrame(
        {"part_type": fleet, "serial": unit, "age": np.minimum(age, last), "failed": (age < last).astype(int)}
    )


def kijima(
    model: str, q: float, fleets: int, random: np.random.Generator, shape: float = 2.5, ratios: np.ndarray | float = 1
) -> pd.DataFrame:
    """`ratios` are the units' lives, as multiples of the usual."""
    virtual, runs = np.zeros((fleets, UNITS)), []
    for _ in range(RUNS):
        end = (virtual**shape + random.exponential(size=virtual.shape)) ** (1 / shape)
        runs.append(1000 * ratios * (end - virtual))
        virtual = virtual + q * (end - virtual) if model == "kijima_1" else q * end
    return histories(np.stack(runs, axis=2), random)


def speed(random: np.random.Generator) -> list[dict[str, str]]:
    """One call fits all four models, with bounds on q. The peer fits the two of Kijima."""
    table = kijima("kijima_1", 0.4, 200, random)

    def ours() -> pd.Series:
        return fit_repairs(table).set_index(["model", "part_type"])["log_likelihood"]

    return [race("both Kijima models, SurPyval", ours, {"kijima_1": table, "kijima_2": table}, 20)]


def truths(fleets: int, random: np.random.Generator) -> Iterator[dict[str, str]]:
    for model, q, shape in (
        (model, *each) for model in ("kijima_1", "kijima_2") for each in ((0.1, 2.5), (0.5, 1.5), (0.9, 2.5))
    ):
        fits = fit_repairs(kijima(model, q, fleets, random, shape)).query(f"model == '{model}'")
        yield share_row(
            f"bounds hold q = {q}, {model}, shape {shape}", (fits["q_lower"] <= q) & (q <= fits["q_upper"]), least=0.85
        )
    laws = {name: TRUTHS[name] for name in ("Weibull (2.6, 1000)", "truncated normal (1000, 300)", "DN (1000, 0.9)")}
    for name, law in (laws | {"Weibull (0.8, 1000)": stats.weibull_min(0.8, scale=1000)}).items():
        table = histories(law.rvs((fleets, UNITS, RUNS), random_state=random), random)
        with workspace(HISTORIES, histories=table) as root:
            run(root, "--direct")
            found = query(root, "FROM repair_trends")["full_p_value"] <= DISCOVERY_RATE
        yield share_row(f"full repair rejected, {name}", found, most=0.05)


def with_factors(fleets: int, random: np.random.Generator) -> Iterator[dict[str, str]]:
    """Maker B lasts half as long as maker A, and has half of the units. All units serve about as long."""
    for model, q, shape in (("kijima_1", 0.3, 2.5), ("kijima_2", 0.6, 2.5), ("kijima_1", 0.8, 1.5), ("minimal", 1, 2)):
        table = kijima("kijima_2" if q == 1 else model, q, fleets, random, shape, ratios=np.resize([1, 0.5], UNITS))
        table["maker"] = np.where(table["serial"] % 2, "B", "A")
        for setting in (model, "fit"):
            settings = f'[defaults]\nrepair = "{setting}"\n[factors]\nmaker = "category"\n{HISTORIES}'
            with workspace(settings, histories=table) as root:
                run_up_to(Refinements, root)
                found = query(root, "FROM factor_effects WHERE law = 'weibull' AND level = 'B'")
            holds = (found["lower_bound"] <= 0.5) & (found["upper_bound"] >= 0.5)
            case = f"bounds hold the life ratio, {model} with q = {q}, shape {shape}, repair = {setting}"
            yield share_row(case, holds.reindex(range(fleets), fill_value=False), least=0.85)


def assets(random: np.random.Generator) -> list[dict[str, str]]:
    """200 part types, each with a unit in service on each of 1,000 assets, and 500 lives that have ended."""
    ended, catalogue = weibull_fleet(200, 500)
    fitted = catalogue.merge(pd.DataFrame({"asset": range(1000)}), how="cross")
    fitted = fitted.assign(age=fitted.pop("designated_resource") * random.random(len(fitted)), failed=0)
    lifetimes = pd.concat([ended.assign(in_service=0), fitted.assign(in_service=1)])
    with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=catalogue) as root:
        whole, rows = (
            run(root, "--direct"),
            query(root, "FROM asset_outlook WHERE gamma_residual_lower > 0 AND parts = 200"),
        )
    own = whole.steps["Look ahead for assets"]
    met = own <= (whole.seconds - own) / 2 and len(rows) == 1000
    return [
        {
            "case": "1,000 assets of 200 parts",
            "outlook": f"{own:.1f} s",
            "the rest": f"{whole.seconds - own:.1f} s",
            "limit": "half",
            "met": "yes" if met else "no",
        }
    ]


def main(seed: int = 0, fleets: int = 500) -> None:
    random = np.random.default_rng(seed)
    print_table("Speed, for each of 200 part types of about 100 failures", races := speed(random))
    print_table("Assets", outlook := assets(random))
    print_table("Fleets of about 100 failures, each judged as if it were alone", shares := list(truths(fleets, random)))
    print_table("The same, with a factor", ratios := list(with_factors(fleets, random)))
    finish(races, outlook, shares, ratios)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
