"""What the benchmarks share: the fleet, a measured run of the command line, and the peers' interpreter."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd
import psutil

from fleetlife.flows.nightly import STEPS
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.results.result import Result
from fleetlife.flows.steps import Job, publish

ROOT = Path(__file__).parent.parent
FLEETLIFE = Path(sys.executable).with_name("fleetlife")
#: Every model has its inputs, so that none is skipped.
EVERY_MODEL = """[defaults]
check_time = 2
service_time = 1
repair_time = 24
detection = 0.9
current_interval = 300
planned_cost = 100
failure_cost = 900
usage_per_day = 5
"""


class Run(NamedTuple):
    seconds: float
    #: The peak of the resident memory of all its processes together.
    gigabytes: float
    steps: dict[str, float]


def weibull_fleet(part_types: int, lives: int, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lifetimes and a catalogue: shapes from 0.8 to 4, scales from 300 to 30,000, censored at 0 to 1.2 scales."""
    random = np.random.default_rng(seed)
    shape, scale = random.uniform(0.8, 4, (part_types, 1)), 300 * 100 ** random.random((part_types, 1))
    life = scale * random.weibull(shape, (part_types, lives))
    censored = scale * random.uniform(0, 1.2, (part_types, lives))
    names = np.array([f"part {number:05}" for number in range(part_types)], dtype=object)
    lifetimes = {
        "part_type": np.repeat(names, lives),
        "age": np.maximum(np.minimum(life, censored).round(3), 0.001).ravel(),
        "failed": (life < censored).astype(int).ravel(),
    }
    return pd.DataFrame(lifetimes), pd.DataFrame({"part_type": names, "designated_resource": scale[:, 0].round(-1) / 2})


@contextmanager
def workspace(settings: str = "", **records: pd.DataFrame) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "records").mkdir()
        (root / "fleetlife.toml").write_text(f"{settings}\n[reading]\nsettle_seconds = 0\n")
        for name, table in records.items():
            duckdb.connect().from_df(table).write_csv(str(root / "records" / f"{name}.csv"))
        yield root


def run(root: Path, *options: str, source: Path | None = None) -> Run:
    result = measured("run", root, *options, source=source)
    _check_steps(root)
    return result


class CommandError(RuntimeError):
    def __init__(self, log: str, seconds: float) -> None:
        super().__init__(log)
        self.seconds = seconds


def measured(
    command: str,
    root: Path,
    *options: str,
    source: Path | None = None,
    most_gigabytes: float = math.inf,
    most_seconds: float = math.inf,
) -> Run:
    """`source` is a folder with another version of the package."""
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(
            [FLEETLIFE, command, root, *options], stdout=subprocess.DEVNULL, stderr=log, env=environment
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            if peak > most_gigabytes * 1e9 or time.perf_counter() - start > most_seconds:
                process.kill()
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        log.seek(0)
        lines = log.read().splitlines()
    if process.returncode:
        ending = f"It ended after {seconds:.0f} s, with a peak of {peak / 1e9:.1f} GB."
        raise CommandError("\n".join([*lines, ending]), seconds)
    steps = {line[:34].strip(): float(line[34:-2]) for line in lines if line.endswith(" s")}
    return Run(seconds, peak / 1e9, steps)


def run_up_to(result: type[Result], root: Path) -> None:
    """A run from the files to one published result, without the later steps and the report."""
    order = list(STEPS.values())
    last = next(step for step in order if any(isinstance(each, result) for each in getattr(step, "results", ())))
    job = Job(root)
    with job.workspace.locked(), local_cores():
        for step in (*order[: order.index(last) + 1], publish):
            step(job)
    _check_steps(root)


def _check_steps(root: Path) -> None:
    if failed := query(root, "FROM findings WHERE code = 'step_failed'")["message"].tolist():
        raise RuntimeError(failed[0])


def query(root: Path, statement: str, file: str = "fleet.duckdb") -> pd.DataFrame:
    with duckdb.connect(root / file, read_only=True) as published:
        return published.execute(statement).df()


def median_seconds(work: Callable[[], object], times: int = 7) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(times))


def ask_peer(script: str, question: object) -> dict:
    """Run a script in the peers' own environment, which has no fleetlife."""
    command = [ROOT / "build/peers/bin/python", "-P", ROOT / "benchmarks" / script]
    return json.loads(
        subprocess.run(command, input=json.dumps(question), stdout=subprocess.PIPE, text=True, check=True).stdout
    )


def print_table(title: str, rows: list[dict[str, str]]) -> None:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    print(f"\n{title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)


def race(
    what: str, ours: Callable[[], pd.Series], peers: dict[str, pd.DataFrame], limit: float, sample: int = 40
) -> dict[str, str]:
    """`ours` gives log-likelihoods by peer and part type. Each peer fits the first few part types of its table."""
    seconds, found = median_seconds(ours, 5) / next(iter(peers.values()))["part_type"].nunique(), ours()
    asked = {
        name: [rows.drop(columns="part_type").to_dict("list") for _, rows in table.groupby("part_type")][:sample]
        for name, table in peers.items()
    }
    theirs = ask_peer("peer_refinements.py", asked)
    gain = np.concatenate(
        [found[name].fillna(-np.inf)[:sample] - np.array(each["log_likelihoods"]) for name, each in theirs.items()]
    )
    outcomes = gain < -1e-3, gain > 1e-3, np.isnan(gain)
    ratio = sum(each["seconds"] for each in theirs.values()) / seconds
    return {
        "fits": what,
        "ours, ms": f"{1e3 * seconds:.2f}",
        "peer, ms": f"{1e3 * seconds * ratio:.0f}",
        "times faster": f"{ratio:.0f}",
        "limit": f"{limit}",
        "ours lower / higher by 1e-3 / peer failed": " / ".join(str(each.sum()) for each in outcomes),
        "met": "yes" if ratio >= limit and not (gain < -1e-3).any() else "no",
    }


def finish(*tables: list[dict[str, str]]) -> None:
    """Fail if any row was not `met`."""
    if missed := [next(iter(row.values())) for rows in tables for row in rows if row["met"] != "yes"]:
        sys.exit(f"Missed: {'; '.join(missed)}")


def share_row(what: str, outcomes: pd.Series, *, least: float = 0, most: float = 1) -> dict[str, str]:
    limit, share = f"at least {least:.0%}" if least else f"at most {most:.0%}" * (most < 1), outcomes.mean()
    return {
        "case": what,
        "of": f"{len(outcomes):,}",
        "share": f"{share:.1%}",
        "limit": limit,
        "met": "yes" if least <= share <= most else "no",
    }
