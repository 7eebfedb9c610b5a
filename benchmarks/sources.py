"""A million rows from PostgreSQL into the warehouse, against a bare streamed fetch of them.

Usage: python -m benchmarks.sources. It starts a server of its own, and so needs PostgreSQL's programs.
"""

import gc
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil
import sqlalchemy

from fleetlife.flows import steps
from tests.database_server import PASSWORD, running_server

from .harness import ROOT, finish, print_table, workspace

ROUNDS = 5
ROWS = 1_000_000
EVENTS = f"""CREATE TABLE events AS
    SELECT TIMESTAMP '2010-01-01' + (n / 250) * INTERVAL '1 day' AS date, 'asset ' || n % 500 AS asset,
           'part ' || n % 200 AS part_type, 'S' || n / 2 AS serial, (ARRAY['install', 'failure'])[1 + n % 2] AS event,
           round((n * 7919::BIGINT % 100000) / 10.0, 1) AS age
    FROM generate_series(1, {ROWS}) n"""


class Measured(NamedTuple):
    seconds: float
    gigabytes: float


def bare_fetch(url: str) -> None:
    """SQLAlchemy hands over each row, and nothing is done with it."""
    full_url = sqlalchemy.make_url(url).set(drivername="postgresql+psycopg", password=PASSWORD)
    with sqlalchemy.create_engine(full_url).connect() as connection:
        result = connection.execution_options(stream_results=True).exec_driver_sql("SELECT * FROM events")
        if sum(map(len, result.partitions(20_000))) != ROWS:
            raise RuntimeError("the fetch lost rows")


def load(root: str) -> None:
    """The steps of a run that pull the source, keep its snapshot, check each row and store it."""
    job = steps.Job(Path(root))
    with job.workspace.locked():
        for step in (*steps.pull_steps(job).values(), steps.load):
            step(job)
        if job.workspace.rows_in_draft()["raw.events"] != ROWS:
            raise RuntimeError("the load lost rows")


def measured(job: str, argument: str) -> Measured:
    """In a process of its own, so that its memory can be told. The time leaves out the start of Python."""
    command = [sys.executable, "-m", "benchmarks.sources", job, argument]
    process = psutil.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, env=os.environ | {"DATABASE_PASSWORD": PASSWORD})
    seconds = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{job} failed")
    return Measured(float(seconds), usage.ru_maxrss * 1024 / 1e9)


def main() -> None:
    ours, theirs = [], []
    with running_server() as server:
        with server.connect() as connection:
            connection.execute(EVENTS)
        source = f'[sources.events]\nurl = "{server.url}"\npassword_env = "DATABASE_PASSWORD"\nquery = "TABLE events"'
        for _ in range(ROUNDS):
            with workspace(source) as root:
                ours.append(measured("load", str(root)))
            theirs.append(measured("bare_fetch", server.url))
    seconds, bare = (statistics.median(each.seconds for each in rounds) for rounds in (ours, theirs))
    gigabytes = max(each.gigabytes for each in ours)
    row = {
        "job": "load 1,000,000 events from PostgreSQL",
        "time": f"{seconds:.1f} s",
        "a bare fetch": f"{bare:.1f} s",
        "ratio": f"{seconds / bare:.2f}",
        "memory": f"{gigabytes:.2f} GB",
        "limit": "3, and 1 GB",
        "met": "yes" if seconds <= 3 * bare and gigabytes < 1 else "no",
    }
    print_table("Sources", [row])
    finish([row])


if __name__ == "__main__":
    if sys.argv[1:]:
        gc.set_threshold(100_000)  # as the command line does. It halves the time of the bare fetch too
        start = time.perf_counter()
        {"load": load, "bare_fetch": bare_fetch}[sys.argv[1]](sys.argv[2])
        print(time.perf_counter() - start)
    else:
        main()
