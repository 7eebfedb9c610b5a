"""How fast records load: a clean CSV against DuckDB's own reader, and installations against events."""

import sys
import time
from pathlib import Path
from statistics import median

import duckdb

from fleetlife.flows import steps

from .harness import print_table, query, weibull_fleet, workspace

ROUNDS = 5
STAYS = """CREATE TABLE stays AS
    SELECT 'part ' || (position * 10 + asset % 10) AS part_type, 'asset ' || asset AS asset,
           'position ' || position AS position, concat_ws('-', asset, position, turn) AS serial,
           DATE '2010-01-01' + (turn * 390)::INTEGER AS install_date,
           install_date + (30 + hash(asset, position, turn) % 350)::INTEGER AS removal_date,
           (hash(turn, asset, position) % 3 = 0)::INTEGER AS failed
    FROM range(5000) a(asset), range(20) p(position), range(10) t(turn)"""
EVENTS = """SELECT part_type, asset, position, serial, unnest([install_date, removal_date]) AS date,
                   unnest(['install', if(failed = 1, 'failure', 'removal')]) AS event FROM stays"""


def seconds_of(root: Path, *chosen: steps.Step) -> float:
    job = steps.Job(root)
    with job.workspace.locked():
        start = time.perf_counter()
        for step in chosen:
            step(job)
        seconds = time.perf_counter() - start
        if steps.build in chosen:
            steps.publish(job)
    return seconds


def clean_csv() -> tuple[float, float]:
    """The whole step that loads the records, and `read_csv` into a table. Both end in a database file."""
    lifetimes, _ = weibull_fleet(2000, 500)
    ours, theirs = [], []
    for _ in range(ROUNDS):
        with workspace("", lifetimes=lifetimes) as root, duckdb.connect(root / "peer.duckdb") as database:
            ours.append(seconds_of(root, steps.load))
            start = time.perf_counter()
            database.execute("CREATE TABLE lives AS FROM read_csv(?)", [str(root / "records" / "lifetimes.csv")])
            theirs.append(time.perf_counter() - start)
    return median(ours), median(theirs)


def installations_and_events() -> tuple[float, float]:
    times: dict[str, list[float]] = {"FROM stays": [], EVENTS: []}
    totals = set()
    with duckdb.connect() as database:
        database.execute(STAYS)
        for rows in [*times] * ROUNDS:
            with workspace('[defaults]\nclock = "calendar"\nunit = "days"') as root:
                database.sql(rows).write_csv(str(root / "records" / "fleet.csv"))
                times[rows].append(seconds_of(root, steps.load, steps.build))
                totals.add(tuple(query(root, "SELECT count(*), sum(age), count_if(failed) FROM lifetimes").iloc[0]))
    if len(totals) > 1 or totals.pop()[0] != 1_000_000:
        raise RuntimeError("the two forms did not give the same million lives")
    return median(times["FROM stays"]), median(times[EVENTS])


def main() -> None:
    measured = [
        ("load a clean CSV of 1,000,000 lifetimes", "DuckDB's `read_csv`", *clean_csv(), 7),
        ("load 1,000,000 installations and build lives", "the same fleet as events", *installations_and_events(), 1),
    ]
    rows = [
        {"job": job, "time": f"{ours:.1f} s", "peer": peer, "its time": f"{theirs:.2f} s"}
        | {"ratio": f"{ours / theirs:.2f}", "limit": str(limit)}
        for job, peer, ours, theirs, limit in measured
    ]
    print_table("Loading", rows)
    if any(ours > limit * theirs for _, _, ours, theirs, limit in measured):
        sys.exit("Loading misses its limits.")


if __name__ == "__main__":
    main()
