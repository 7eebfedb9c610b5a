"""The forecast, the pool and the earliest due dates against what then happened, and the time of a what-if.

Usage: python -m benchmarks.planning [SEED [FLEETS]]. The buses are those in ../shared/records.
"""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from random import Random
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.simulated_operator.records import events_with_hours
from tests.simulated_operator.simulation import History, simulate
from tests.simulated_operator.truth import Asset, Operator, Part

from .harness import EVERY_MODEL, ROOT, finish, measured, print_table, query, run, share_row, weibull_fleet, workspace

YEAR, RESOURCE, TURNAROUND, SCRAP_SHARE = 365, 1500, 60, 0.1
SETTINGS = f"[defaults]\ndesignated_resource = {RESOURCE}\nturnaround_days = {TURNAROUND}\nscrap_share = {SCRAP_SHARE}"


class Case(NamedTuple):
    name: str
    years_known: int = 2
    seasonality: float = 0
    #: The days from today to the height of the season. With None, each fleet has its own.
    days_to_peak: int | None = None
    removal_chance: float = 0
    used_spares_share: float = 0


CASES = (
    Case("steady"),
    Case("seasons of ±50%, each fleet at its own time of year", seasonality=0.5),
    *(Case(f"one year known, {days} days before the peak", 1, 0.5, days) for days in (0, 91, 183, 274)),
    Case("30% of removals are sound", removal_chance=0.002),
    Case("70% of replacements are used", used_spares_share=0.7),
)


class Fleet(NamedTuple):
    events: pd.DataFrame
    usage: pd.DataFrame
    #: The day of every removal, counted from today.
    removals: np.ndarray
    sound_share: float


def simulated(case: Case, seed: int) -> Fleet:
    """Four assets carry ten units each, and have about 70 removals a year."""
    today, name = case.years_known * YEAR, f"p{seed}"
    peak = today + (Random(seed).randrange(YEAR) if case.days_to_peak is None else case.days_to_peak)
    assets = tuple(Asset(f"{name}-{n}", 10, 5, seasonality=case.seasonality, busiest_day=peak) for n in range(4))
    part = Part(name, shape=2.5, scale=1300, designated_resource=RESOURCE, repair=None)
    operator = Operator(part, assets, 1, case.removal_chance, TURNAROUND, case.used_spares_share)
    history = simulate(operator, today + YEAR, seed)
    days = np.array([event.day - today for event in history.events if event.kind != "install"])
    return Fleet(**events_with_hours(history, today), removals=days, sound_share=_sound_share(history))


def _sound_share(history: History) -> float:
    removals = [event for event in history.events if event.kind != "install"]
    return float(np.mean([event.kind == "removal" and event.run < RESOURCE - 20 for event in removals]))


def spares_away(removals: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """On each day of the year: those in the shop that will return, and all that have been scrapped from today on."""
    days, is_scrapped = np.arange(1, YEAR + 1)[:, None], random.random(len(removals)) < SCRAP_SHARE
    is_away = np.where(is_scrapped, removals > 0, removals > days - TURNAROUND) & (removals <= days)
    return is_away.sum(axis=1)


def study(case: Case, seeds: range) -> dict[str, str]:
    with ProcessPoolExecutor() as workers:
        fleets = list(workers.map(simulated, [case] * len(seeds), seeds, chunksize=10))
    records = {name: pd.concat([getattr(fleet, name) for fleet in fleets]) for name in ("events", "usage")}
    with workspace(SETTINGS, **records) as root:
        run(root, "--direct")
        plans = query(
            root,
            """SELECT part_type, sum(failures + expiries + sound_removals) AS removals, max(spares) AS spares,
                      max(pool_needed) AS pool FROM forecasts JOIN spares_plan USING (part_type) GROUP BY ALL""",
        )
    plans = plans.set_index("part_type").loc[[f"p{seed}" for seed in seeds]]
    actual = np.array([np.count_nonzero(fleet.removals > 0) for fleet in fleets])
    random = np.random.default_rng(seeds[0])
    away = np.array([spares_away(fleet.removals, random) for fleet in fleets])

    ratio = plans["removals"].sum() / actual.sum()
    spares_suffice = np.mean(actual <= plans["spares"])
    pool_suffices = (away <= plans[["pool"]].to_numpy()).mean(axis=0).min()
    # The truth asks for the 90% quantile over all fleets on their worst day. That needs them to share one season.
    has_one_season = not case.seasonality or case.days_to_peak is not None
    excess = plans["pool"].median() / np.quantile(away, 0.9, axis=0).max() if has_one_season else np.nan
    is_met = abs(ratio - 1) <= 0.15 and min(spares_suffice, pool_suffices) >= 0.88 and not excess > 1.5
    return {
        "case": case.name,
        "sound": f"{np.mean([fleet.sound_share for fleet in fleets]):.0%}",
        "forecast over the real removals": f"{ratio:.2f}",
        "median error of one fleet": f"{np.median(abs(plans['removals'] / actual - 1)):.0%}",
        "spares sufficed": f"{spares_suffice:.1%}",
        "the pool sufficed, on its worst day": f"{pool_suffices:.1%}",
        "pool over the true need": f"{excess:.2f}" if has_one_season else "",
        "met": "yes" if is_met else "no",
    }


def buses() -> Iterator[dict[str, str]]:
    """Every third month of each bus is a cut, with limits that it reached 3, 6 and 12 months later.

    Each cut becomes an asset of its own, whose dates are moved so that all cuts fall on one day.
    """
    odometers = pd.read_csv(ROOT.parent / "shared/records/log/bus_odometers.csv", parse_dates=["date"])
    today, resource = pd.Timestamp("2020-01-01"), 1e6
    usage, units = [], []
    for bus, readings in odometers.groupby("asset"):
        dates, meters = readings["date"].to_numpy(), readings["meter"].to_numpy()
        for cut in range(12, len(readings) - 3, 3):
            asset, moved = f"{bus}/{cut}", today + (dates[: cut + 1] - dates[cut])
            usage.append(pd.DataFrame({"asset": asset, "date": moved, "meter": meters[: cut + 1]}))
            for later in (cut + months for months in (3, 6, 12) if cut + months < len(readings)):
                reached = dates[np.argmax(meters >= meters[later])]
                if meters[later] > meters[cut]:
                    age = resource - (meters[later] - meters[0])
                    units.append((f"{asset}/{later}", asset, moved[0], age, pd.Timedelta(reached - dates[cut]).days))
    stays = pd.DataFrame(units, columns=["serial", "asset", "install_date", "entry_age", "true_lead"])
    installations = stays.drop(columns="true_lead").assign(removal_date=None, failed="no", position=stays["serial"])
    settings = f'[defaults]\nunit = "miles"\ndesignated_resource = {resource}'
    with workspace(settings, installations=installations, usage=pd.concat(usage)) as root:
        run(root, "--direct")
        due = query(root, "SELECT serial, due_date, due_earliest FROM unit_outlook").merge(stays, on="serial")
    for column, most in (("due_date", 1), ("due_earliest", 0.1)):
        lead = (due[column] - today).dt.days.fillna(np.inf)
        row = share_row(column, lead > due["true_lead"] + 14, most=most)
        median = (lead / due["true_lead"]).median()
        yield row | {"median lead over the true one": f"{median:.2f}"} | ({"met": "no"} if median < 0.7 else {})


def time_of_whatif() -> Iterator[dict[str, str]]:
    lifetimes, catalogue = weibull_fleet(2000, 500)
    with workspace(EVERY_MODEL, lifetimes=lifetimes, parts=catalogue) as root:
        whole = run(root, "--direct").seconds
        for change in ("turnaround_days=60", "designated_resource=900", "law=gamma"):
            seconds = np.median([measured("whatif", root, "--set", f"part 01000.{change}").seconds for _ in range(3)])
            yield {
                "whatif": change,
                "time": f"{seconds:.1f} s",
                "the whole run": f"{whole:.0f} s",
                "ratio": f"{seconds / whole:.3f}",
                "limit": "0.1",
                "met": "yes" if seconds <= 0.1 * whole else "no",
            }


def main(seed: int = 1, fleets: int = 200) -> None:
    seeds = range(seed * fleets, (seed + 1) * fleets)
    print_table("A year ahead of the simulated operator", studied := [study(case, seeds) for case in CASES])
    print_table("Due dates of buses that are over two weeks late", real := list(buses()))
    print_table("A what-if for one part type", timed := list(time_of_whatif()))
    finish(studied, real, timed)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
