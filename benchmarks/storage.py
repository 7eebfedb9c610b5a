"""Simulated stores through the whole product: fits from checks that miss, extensions, and the forecast.

Usage: python -m benchmarks.storage [SEED [STORES [STUDY]]], where STUDY is fits or forecast.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.flows.extension.proposals import Extensions
from fleetlife.flows.forecast.forecasts import Forecasts
from fleetlife.flows.forecast.past import ALARM_RATE
from tests.simulated_operator.store import TODAY, Store, log_of_checks, sample_tests

from .harness import finish, print_table, query, run_up_to, share_row, workspace

SETTINGS = '[defaults]\nunit = "years"\nclock = "calendar"\ndetection = {}\n'
RESOURCE = 6


def logs(stores: list[Store], random: np.random.Generator) -> pd.DataFrame:
    """Each store is a part type and a depot of its own."""
    named = (
        log_of_checks(store, random).assign(part_type=f"item {number}", asset=f"depot {number}")
        for number, store in enumerate(stores)
    )
    return pd.concat(named, ignore_index=True)


def ratio_row(what: str, ratio: float, count: int, within: float) -> dict[str, str]:
    met = "yes" if abs(ratio - 1) <= within else "no"
    return {"case": what, "of": f"{count}", "share": f"{ratio:.3f}", "limit": f"1 ± {within}", "met": met}


def fitted(store: Store, **records: pd.DataFrame) -> pd.DataFrame:
    with workspace(SETTINGS.format(store.detection) + f"designated_resource = {RESOURCE}", **records) as root:
        run_up_to(Extensions, root)
        return query(root, "FROM laws_in_use JOIN extension_proposals USING (part_type)")


def fits(stores: int, random: np.random.Generator) -> Iterator[dict[str, str]]:
    for detection in (0.5, 0.75, 1):
        store = Store(shape=3, scale=12, places=200, years=12, filling_years=6, detection=detection)
        ages = np.arange(2.0, 14)
        tests = (sample_tests(store, ages, 40, random).assign(part_type=f"item {each}") for each in range(stores))
        by_checks = fitted(store, log=logs([store] * stores, random).query("date <= @TODAY"))
        by_tests = fitted(store, tests=pd.concat(tests))

        truth, case = store.life(90), f"detection {detection}"
        yield ratio_row(f"90% life over the truth, {case}", by_checks["gamma_life"].mean() / truth, stores, within=0.03)
        for name, found in (("checks", by_checks), ("tests", by_tests)):
            holds = (found["gamma_life_lower"] <= truth) & ~(found["gamma_life_upper"] < truth)
            yield share_row(f"its bounds hold, {name}, {case}", holds, least=0.85)
            is_too_high = found["gamma_residual_lower"] > store.life(90, RESOURCE)
            yield share_row(f"the extension's bound is too high, {name}, {case}", is_too_high, most=0.1)
            yield share_row(f"an extension is proposed, {name}, {case}", found["extension"] > 0)


def forecast(stores: int, random: np.random.Generator) -> Iterator[dict[str, str]]:
    """Each store with campaigns is at a random point of its cycle. The alarm can sound only just after checks."""
    usual = Store(shape=3, scale=6, places=100, years=8)
    two_yearly = usual._replace(interval_years=2, years=10)

    def campaigns(store: Store, within_days: int) -> list[Store]:
        return [store._replace(days_since_campaign=int(days)) for days in random.integers(within_days, size=stores)]

    designs = {
        "yearly": campaigns(usual, 365),
        "yearly, just after": campaigns(usual, 28),
        "two-yearly": campaigns(two_yearly, 730),
        "two-yearly, just after": campaigns(two_yearly, 28),
        "staggered": [usual] * stores,
        "yearly, detection 0.6": campaigns(usual._replace(detection=0.6), 365),
    }
    for name, design in designs.items():
        log = logs(design, random)
        # A day of usage sets the date of the run.
        today = pd.DataFrame({"date": [TODAY], "asset": "depot 0", "hours": 0})
        with workspace(SETTINGS.format(design[0].detection), log=log[log["date"] <= TODAY], usage=today) as root:
            run_up_to(Forecasts, root)
            year = query(
                root, "SELECT part_type, sum(failures) AS due, max(spares) AS spares FROM forecasts GROUP BY 1"
            )
            surprises = query(root, "FROM work.surprises", "warehouse/warehouse.duckdb")
        finds = log.loc[(log["date"] > TODAY) & (log["event"] == "found_failed"), "part_type"]
        found = year["part_type"].map(finds.value_counts()).fillna(0)
        if found.any():
            yield ratio_row(f"forecast over found, {name}", year["due"].sum() / found.sum(), stores, within=0.15)
            yield share_row(
                f"spares suffice where any are needed, {name}", (found <= year["spares"])[found > 0], least=0.88
            )
        if len(surprises) > stores / 2:
            yield share_row(f"alarm, {name}", surprises["p_value"] <= ALARM_RATE, most=0.05)


def main(seed: str = "0", stores: str = "200", study: str | None = None) -> None:
    tables = []
    for each in (fits, forecast):
        if study in (None, each.__name__):
            tables.append(list(each(int(stores), np.random.default_rng(int(seed)))))
            print_table(f"Simulated stores: {each.__name__}", tables[-1])
    finish(*tables)


if __name__ == "__main__":
    main(*sys.argv[1:])
