"""How often alerts and findings are false on steady fleets, and how soon a doubled rate is in alert.

Usage: python -m benchmarks.review [SEED]
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd

from tests.simulated_operator.records import events_with_hours, records
from tests.simulated_operator.simulation import simulate
from tests.simulated_operator.truth import Asset, Checks, Operator, Part

from .harness import finish, print_table, query, run, share_row, workspace

FLEETS, MONTHS, POSITIONS = 200, 24, 20
MONTH_ENDS = pd.date_range(end="2025-12-31", periods=MONTHS + 1, freq="ME")
#: The operators whose year of runs is followed, and the months before it.
OPERATORS = 5
MONTHS_BEFORE = 36


def poisson_log(name: str, means: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    """Units on the calendar clock, which are repaired in place so many times a month on average."""
    days = np.diff(MONTH_ENDS) / np.timedelta64(1, "D")
    month = np.repeat(np.arange(MONTHS), random.poisson(means * days / days.mean()))
    moments = MONTH_ENDS[month] + pd.to_timedelta(1 + days[month] * random.random(len(month)), "D").floor("s")
    installs = pd.DataFrame({"date": MONTH_ENDS[0], "position": range(POSITIONS), "event": "install"})
    repairs = pd.DataFrame(
        {"date": moments, "position": random.integers(POSITIONS, size=len(month)), "event": "repair"}
    )
    return pd.concat([installs, repairs]).assign(part_type=name, asset=name)


def alerts(means: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
    """Fleet × month: whether it was in alert. NaN before a month has an alert level."""
    log = pd.concat([poisson_log(f"p{number}", means, random) for number in range(FLEETS)])
    with workspace('[defaults]\nclock = "calendar"\nunit = "days"', events=log) as root:
        run(root, "--direct", "--as-of", "2025-12-31")
        rates = query(
            root, "SELECT part_type, period_end, is_alert::DOUBLE + 0 * alert_level AS alert FROM removal_rates"
        )
    return rates.pivot(index="part_type", columns="period_end", values="alert")


def alert_study(random: np.random.Generator) -> list[dict[str, str]]:
    rows = []
    for mean in (0.2, 2, 10, 50):
        months = pd.Series(alerts(np.full(MONTHS, mean), random).to_numpy().ravel()).dropna()
        rows.append(share_row(f"months in alert, at a steady {mean} a month", months, most=0.03))
    doubled = alerts(np.r_[np.full(12, 10), np.full(12, 20)], random)
    rows.append(
        share_row("10 a month doubles: in alert within three months", doubled.iloc[:, 12:15].max(axis=1), least=0.8)
    )
    rows.append(
        share_row("and in each of the nine months after those", pd.Series(doubled.iloc[:, 15:].to_numpy().ravel()))
    )
    return rows


def operators(seed: int) -> list[Operator]:
    """Eight part types, each on ten assets. Units start at mixed ages, so the fleet is steady from the first day."""
    parts = [
        Part("ageless", shape=1, scale=1500, designated_resource=4000),
        Part("rare", shape=1.2, scale=40000, designated_resource=3000),
        Part("worn", shape=2.5, scale=1300, designated_resource=1500, repair=None),
        Part("sharp", shape=4, scale=2500, designated_resource=1800, repair=None),
        Part("frequent", shape=1.5, scale=400, designated_resource=1000),
        Part("infant", shape=0.8, scale=3000, designated_resource=2500),
        Part("swapped", shape=2, scale=2500, designated_resource=2000),
        Part("hidden", shape=2, scale=4000, designated_resource=3000, checks=Checks(interval_days=30)),
    ]
    return [
        Operator(
            part,
            tuple(Asset(f"{part.name}-{seed}-{number}", positions=3, hours_per_day=4) for number in range(10)),
            used_share=1,
            removal_chance=0.001 * (part.name == "swapped"),
        )
        for part in parts
    ]


def year_of_runs(seed: int) -> pd.DataFrame:
    """The findings of twelve monthly runs, each on a full new export."""
    days = [round(30.44 * month) for month in range(MONTHS_BEFORE + 1, MONTHS_BEFORE + 13)]
    histories = [simulate(operator, days[-1], 100 * seed + number) for number, operator in enumerate(operators(seed))]
    found = []
    with workspace() as root:
        for today in days:
            exports = [records(history, today, events_with_hours) for history in histories]
            for name in exports[0]:
                table = pd.concat([export[name] for export in exports])
                table.to_csv(root / "records" / f"{name}.csv", index=False)
            run(root, "--direct")
            found.append(query(root, "FROM findings").assign(today=today))
    return pd.concat(found)


def year_study(seeds: range) -> list[dict[str, str]]:
    """Every finding that calls for action is false here, but for a proposed extension, which has a study of its own."""
    findings = pd.concat([year_of_runs(seed) for seed in seeds])
    false = findings.query("severity == 'action' and code != 'extension_proposed'")
    print(*false["part_type"].astype(str) + ": " + false["message"], sep="\n")
    print("Warnings:", dict(Counter(findings.query("severity == 'warning'")["code"])))
    row = {"case": f"{len(seeds)} years of monthly runs on 8 part types", "false calls for action": str(len(false))}
    return [row | {"limit": "0", "met": "no" if len(false) else "yes"}]


def main(seed: int = 100) -> None:
    of_alerts = alert_study(np.random.default_rng(seed))
    print_table("Alerts", of_alerts)
    of_years = year_study(range(seed, seed + OPERATORS))
    print_table("A year of runs", of_years)
    finish(of_alerts, of_years)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
