"""What the tests share: workspaces, the command line, real records, and SciPy's version of each law."""

import io
import itertools
import multiprocessing
import os
import pkgutil
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import duckdb
import httpx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import steps
from fleetlife.flows.cli import fleetlife
from fleetlife.flows.extension.proposals import Extensions
from fleetlife.flows.results import computing
from fleetlife.flows.results.factors import FactorTrials, FactorVerdicts

ROOT = Path(__file__).parent.parent
FLEETLIFE = str(Path(sys.executable).with_name("fleetlife"))
#: One client for all queries, as starting another takes longer than most of them.
_CLIENT = duckdb.connect(config={"threads": 1})

SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "truncated_normal": lambda mu, sigma: stats.truncnorm(-mu / sigma, np.inf, mu, sigma),
    "dn": lambda mu, nu: stats.invgauss(nu**2, scale=mu / nu**2),
    "dm": lambda mu, nu: stats.fatiguelife(nu, scale=mu),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "exponential": lambda scale: stats.expon(scale=scale),
}
#: One ordinary law of each family.
TYPICAL = {
    "weibull": {"shape": 2.2, "scale": 1000},
    "gamma": {"shape": 4, "scale": 250},
    "truncated_normal": {"mu": 900, "sigma": 400},
    "dn": {"mu": 1000, "nu": 0.55},
    "dm": {"mu": 900, "nu": 0.5},
    "lognormal": {"mu": 6.8, "sigma": 0.5},
    "exponential": {"scale": 1000},
}


def needs(present, reason):
    """Skip where something is absent; but the project's CI provides everything, so there it is a failure."""
    if not present:
        (pytest.fail if os.environ.get("FLEETLIFE_TEST_EVERYTHING") else pytest.skip)(reason)


def slow_after_first(cases):
    """For `parametrize`, where each case is costly: `make test` runs the first, and the slow tests have the others."""
    first, *others = cases
    arguments = [case if type(case) is tuple else (case,) for case in others]
    return [first, *(pytest.param(*each, marks=pytest.mark.slow) for each in arguments)]


def shared(name):
    path = ROOT.parent / "shared" / name
    needs(path.exists(), f"needs ../shared/{name}, which is not part of the project")
    return path


def read_by_duckdb_1_1(path):
    """The number of rows in the result tables, as that old client counts them."""
    old_client = ROOT / "build" / "duckdb-1.1"
    needs(old_client.exists(), "needs DuckDB 1.1 in build/duckdb-1.1, where .ci/run installs it")
    script = """import duckdb, sys
database = duckdb.connect(sys.argv[1], read_only=True)
tables = database.execute("SELECT schema_name, table_name FROM duckdb_tables() WHERE comment <> ''").fetchall()
rows = {table: len(database.execute("FROM %s.%s" % table).fetchall()) for table in tables}
print(duckdb.__version__[:3], sum(count for (schema, _), count in rows.items() if schema not in ("raw", "work")))"""
    answer = subprocess.check_output([sys.executable, "-c", script, path], env=os.environ | {"PYTHONPATH": old_client})
    version, rows = answer.split()
    assert version == b"1.1"
    return int(rows)


def case(name, root):
    """A copy of a workspace under tests/cases/."""
    return Fleet(shutil.copytree(ROOT / "tests" / "cases" / name, root, dirs_exist_ok=True))


def reference(name):
    return pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv").to_dict("records")


def parameters_in(row):
    return {name: row[name] for name in ("shape", "scale", "mu", "sigma", "nu") if pd.notna(row[name])}


def simulated_lives(law, units, random, *, late=0.0, found=0.0, part_type="part", watched=1800, check=150):
    """Lives of a SciPy law, censored at random. Some enter late, and some failures are found at checks."""
    life, end = law.rvs(units, random_state=random), random.uniform(0.1, 1, units) * watched
    entry = np.where(random.random(units) < late, end * random.uniform(0, 0.7, units), 0)
    is_found = (life < end) & (random.random(units) < found)
    upper = np.where(is_found, end - np.floor((end - life) / check) * check, np.nan)
    age = np.where(is_found, np.maximum(upper - check, 0), np.minimum(life, end))
    columns = {"age": age, "failed": (life < end).astype(int), "entry_age": entry, "age_upper": upper}
    return pd.DataFrame({"part_type": part_type, **columns})[life > entry]


def repaired_runs(model, q, random, shape=2.5, scale=1000, start=0, virtual=0):
    """The lengths of one unit's runs under a Weibull, by a plain loop."""
    while True:
        end = scale * ((virtual / scale) ** shape + random.exponential()) ** (1 / shape)
        yield end - virtual
        start = virtual = start + q * (end - start) if model == "kijima_1" else q * end


def simulated_histories(model, q, random, units=12, until=(2500, 5000), **law):
    rows = []
    for serial in range(units):
        end, ages = random.uniform(*until), itertools.accumulate(repaired_runs(model, q, random, **law))
        rows += [(serial, age, 1) for age in itertools.takewhile(lambda age, end=end: age < end, ages)]
        rows.append((serial, end, 0))
    return pd.DataFrame(rows, columns=["serial", "age", "failed"])


def plain_log_likelihood(law, lives):
    """The textbook sum, for a SciPy law."""
    age, failed = lives["age"].to_numpy(float), lives["failed"].to_numpy(bool)
    entry, upper, count = (
        lives.get(name, default * np.ones(len(age)))
        for name, default in (("entry_age", 0), ("age_upper", np.nan), ("count", 1))
    )
    with np.errstate(all="ignore"):
        between = np.log(law.sf(np.maximum(age, entry)) - law.sf(upper))
        terms = np.where(np.isfinite(upper), between, np.where(failed, law.logpdf(age), law.logsf(age)))
    return float(np.sum(count * (terms - law.logsf(entry))))


def cli(*arguments):
    """A command in this process. Anything but a clean exit is raised."""
    return CliRunner().invoke(fleetlife, list(map(str, arguments)), catch_exceptions=False)


def remove_report(workspace):
    """In place of writing it. An old page goes, as it would mean a killed run."""
    workspace.report.unlink(missing_ok=True)


@contextmanager
def without_report():
    """For runs whose page no test opens."""
    with mock.patch.object(steps, "write_report", remove_report):
        yield


def process(*arguments, **options):
    """A command in a process of its own."""
    done = subprocess.run([FLEETLIFE, *map(str, arguments)], capture_output=True, text=True, timeout=280, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def eventually(attempt, seconds=150):
    deadline = time.monotonic() + seconds
    while True:
        with suppress(httpx.TransportError):
            if result := attempt():
                return result
        assert time.monotonic() < deadline
        time.sleep(0.2)


def interrupted(signal, where, calls, *command, batch_parts=computing.BATCH_PARTS):
    """A command in a process of its own, which sends itself a signal once our function has returned so often."""
    forks = multiprocessing.get_context("forkserver")  # so that the imports are paid for once
    forks.set_forkserver_preload(["fleetlife.flows.nightly", "pytest", "scipy.stats"])
    child = forks.Process(target=_run_until, args=(signal, where, calls, list(map(str, command)), batch_parts))
    child.start()
    return child


def _run_until(signal, where, calls, command, batch_parts):
    owner, _, name = f"fleetlife.{where}".rpartition(".")
    original, count = pkgutil.resolve_name(f"{owner}:{name}"), itertools.count(1)

    def counted(*arguments):
        result = original(*arguments)
        if next(count) == calls:
            os.kill(os.getpid(), signal)
        return result

    setattr(pkgutil.resolve_name(owner), name, counted)
    computing.BATCH_PARTS = batch_parts
    fleetlife(command)


def folder_of_all_workers(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


class Fleet:
    """A workspace for one test."""

    def __init__(self, root):
        self.root, self.workspace = root, Workspace(root.resolve())
        if not self.workspace.settings.exists():
            Workspace.create(root)
            self.settings("")

    def copy(self, root):
        return Fleet(shutil.copytree(self.root, root))

    def settings(self, text, reading=""):
        self.workspace.settings.write_text(f"{text}\n[reading]\nsettle_seconds = 0\n{reading}\n", "utf-8")
        return self

    def edit_settings(self, old, new):
        text = self.workspace.settings.read_text("utf-8")
        assert old in text
        self.workspace.settings.write_text(text.replace(old, new), "utf-8")
        return self

    def write(self, name, content):
        path = self.workspace.records / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if isinstance(content, str):
            content = ("\n".join(line.strip() for line in content.strip().split("\n")) + "\n").encode()
        path.write_bytes(content)
        return self

    def run(self, *options, status=0):
        result = cli("run", self.root, "--direct", *options)
        assert result.exit_code == status, result.output
        assert "could not be written" not in result.output
        assert status == 1 or not self.findings("step_failed")
        return result

    def build(self, as_of=None):
        """Only load the records and build the lives, which is all that tests of the records need."""
        job = steps.Job(self.root, as_of)
        with self.workspace.locked():
            for step in (steps.load, steps.build, steps.publish):
                step(job)
        assert not self.rows(
            "FROM files WHERE rows_loaded < 0 OR rows_read <> rows_loaded + rows_rejected + rows_duplicate"
        )
        assert self.value("SELECT count(*) FROM rejected_rows") == self.value(
            "SELECT coalesce(sum(rows_rejected), 0) FROM files"
        )
        return self

    def weigh(self, as_of=None):
        """Build the lives and weigh the extensions, without the models that follow."""
        job = steps.Job(self.root, as_of)
        with self.workspace.locked():
            for step in (steps.load, steps.build, steps.Compute(FactorTrials(), FactorVerdicts(), Extensions())):
                step(job)
            steps.publish(job)
        assert not self.findings("step_failed")
        return self

    def proposals(self):
        """Each part type's proposed resource."""
        return dict(self.rows("SELECT part_type, proposed_resource FROM extension_proposals"))

    def approve(self, part_type, resource, *options):
        return cli(
            "approve",
            self.root,
            part_type,
            "--resource",
            resource,
            "--by",
            "chief engineer",
            "--reason",
            "a test",
            *options,
        )

    def accept(self):
        return cli("accept", self.root, "--by", "chief engineer", "--reason", "checked")

    def keep_lines(self, name, count):
        path = self.workspace.records / name
        path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:count]))
        return self

    def edit(self, name, old, new):
        text = (self.workspace.records / name).read_text("utf-8")
        assert old in text
        return self.write(name, text.replace(old, new))

    @contextmanager
    def _published(self):
        path = str(self.workspace.published).replace("'", "''")
        _CLIENT.execute(f"ATTACH '{path}' AS fleet (READ_ONLY); USE fleet")
        try:
            yield _CLIENT
        finally:
            _CLIENT.execute("USE memory; DETACH fleet")

    def rows(self, query):
        with self._published() as published:
            return published.execute(query).fetchall()

    def table(self, query):
        with self._published() as published:
            return published.execute(query).df()

    def one(self, query):
        [row] = self.table(query).to_dict("records")
        return row

    def value(self, query):
        [(value,)] = self.rows(query)
        return value

    def findings(self, code, part_type=None):
        rows = self.rows(f"SELECT part_type, message FROM findings WHERE code = '{code}'")
        return [message for name, message in rows if part_type in (None, name)]

    def results(self):
        """Every table of the latest run, without what only tells runs apart."""
        names = [name for (name,) in self.rows("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'")]
        columns = "COLUMNS(lambda name: name NOT IN ('loaded_in', 'approved_at', 'first_run'))"
        with self._published() as published:
            return {
                name: published.execute(f"SELECT {columns} FROM {name} ORDER BY ALL").fetchall()
                for name in names
                if name != "runs"
            }


def csv_table(text):
    return pd.read_csv(io.StringIO(text))


def ordinary(fleet, seed=0):
    """A small fleet on which every model has something to do."""
    random = np.random.default_rng(seed)
    lives = [
        simulated_lives(stats.weibull_min(3, scale=1500), 300, random, part_type=name) for name in ("pump", "valve")
    ]
    return fleet.write("lives.csv", pd.concat(lives)).write(
        "parts.csv",
        """part_type,designated_resource,check_time,repair_time,planned_cost,failure_cost,replacement_time
           pump,800,2,24,100,900,1
           valve,,1,8,50,300,1""",
    )
