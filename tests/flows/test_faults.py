"""Kills, full disks, rivals and analysts, with real processes."""

import os
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pandas as pd
import psutil
import pytest

from decided import SIGNED, table_of
from fleetlife.flows import steps
from support import FLEETLIFE, Fleet, cli, interrupted, ordinary, process

pytestmark = [pytest.mark.processes, pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")]


def ended(child):
    child.join(120)
    return child.exitcode


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def small_disk(folder, size):
    command = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small tmpfs")
    try:
        yield
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """A workspace with an approval and new records waiting; its results now, and after an undisturbed run."""
    fleet = ordinary(Fleet(tmp_path_factory.mktemp("before")))
    fleet.run()
    fleet.approve("pump", 700)
    undisturbed = ordinary(fleet, seed=1).copy(tmp_path_factory.mktemp("after") / "copy")
    undisturbed.run()
    assert fleet.results() != undisturbed.results()
    return fleet, fleet.results(), undisturbed.results()


@pytest.fixture
def waiting(nights, tmp_path):
    return nights[0].copy(tmp_path / "борт №1 'a' \"b\" [c]*")


@pytest.mark.parametrize(
    ("where", "calls"),
    [
        ("data.reading.loading.store_rows", 1),
        ("data.lives.build.run_script", 3),
        *(("data.warehouse.store.write", calls) for calls in (1, 3, 5, 7)),
        *(("flows.steps.compute", calls) for calls in (5, 6)),
        ("data.warehouse.workspace.export", 1),
    ],
)
def test_a_run_killed_before_its_commit_changes_nothing(nights, waiting, where, calls):
    assert ended(interrupted(signal.SIGKILL, where, calls, "run", waiting.root, "--direct")) == -signal.SIGKILL
    assert waiting.results() == nights[1]
    waiting.run()
    assert waiting.results() == nights[2]


@pytest.mark.parametrize(
    ("where", "calls", "seen"), [("data.warehouse.workspace.swap_in", 1, 1), ("flows.report.page.contents", 1, 2)]
)
def test_a_run_killed_after_its_commit_is_whole(nights, waiting, where, calls, seen):
    assert ended(interrupted(signal.SIGKILL, where, calls, "run", waiting.root, "--direct")) == -signal.SIGKILL
    assert waiting.results() == nights[seen]
    # Nobody may approve on evidence that they could not have seen.
    assert waiting.approve("valve", 5, "--force").exit_code == (1 if seen == 1 else 0)
    waiting.run()
    assert all(waiting.results()[name] == nights[2][name] for name in ("lifetimes", "fits", "kti_sensitivity"))


@pytest.mark.parametrize(
    ("where", "ledger"), [("data.warehouse.workspace.export", [700]), ("data.warehouse.workspace.swap_in", [700, 600])]
)
def test_a_killed_approval_is_recorded_whole_or_not_at_all(waiting, where, ledger):
    command = "approve", waiting.root, "pump", "--resource", 600, "--by", "chief engineer", "--reason", "a test"
    assert ended(interrupted(signal.SIGKILL, where, 1, *command)) == -signal.SIGKILL
    waiting.run()
    assert waiting.table("FROM resource_changes")["new_resource"].tolist() == ledger


#: Between the commit and the publishing, and between that and the report.
LAST_MOMENTS = [("data.warehouse.workspace.swap_in", 1), ("data.warehouse.workspace.swap_in", 2)]


@pytest.mark.parametrize(("where", "calls"), LAST_MOMENTS)
def test_a_second_approve_finishes_a_killed_one(waiting, where, calls):
    command = "approve", waiting.root, "pump", "--resource", 617, "--by", "second signer", "--reason", "a test"
    assert ended(interrupted(signal.SIGKILL, where, calls, *command)) == -signal.SIGKILL
    again = cli(*command)
    assert (again.exit_code, "700 → 617" in again.stdout, "had stored" in again.stderr) == (0, True, True)
    assert waiting.table("FROM resource_changes")["new_resource"].tolist() == [700, 617]
    assert "second signer" in waiting.workspace.report.read_text("utf-8")
    assert "already" in cli(*command).stderr


@pytest.mark.parametrize(("where", "calls"), [("data.warehouse.workspace.export", 1), *LAST_MOMENTS])
def test_each_new_decision_that_is_killed_is_recorded_once_by_its_second_call(fleet, where, calls):
    fleet.settings("[defaults]\ndesignated_resource = 1000\ngamma_percent = 50")
    fleet.write("pumps.csv", table_of({f"P{number}": 900 + number for number in range(6)})).run()
    commands = [
        ("programme", fleet.root, "pump", "--target", 1250, "--start"),
        ("approve", fleet.root, "pump", "--resource", 950, "--serial", "P0", "--serial", "P1"),
        ("revoke", fleet.root, 1),
    ]
    for command in commands:
        assert ended(interrupted(signal.SIGKILL, where, calls, *command, *SIGNED)) == -signal.SIGKILL
        assert cli(*command, *SIGNED).exit_code == 0
    assert fleet.rows("SELECT entry_id, kind, count(*) FROM ledger GROUP BY ALL ORDER BY ALL") == [
        (1, "programme", 4),
        (2, "unit_approval", 2),
        (3, "revocation", 1),
    ]


@pytest.mark.parametrize(("where", "calls"), LAST_MOMENTS)
def test_a_second_forget_finishes_a_killed_one(waiting, where, calls):
    behind_the_approval = {original.name for original in waiting.workspace.originals.iterdir()}
    waiting.run()
    assert len(list(waiting.workspace.originals.iterdir())) > len(behind_the_approval)
    command = "forget", waiting.root, "lives.csv"
    assert ended(interrupted(signal.SIGKILL, where, calls, *command)) == -signal.SIGKILL
    assert cli(*command).exit_code == 0
    assert waiting.rows("FROM lifetimes") == []
    kept = {original.name for original in waiting.workspace.originals.iterdir()}
    assert kept == behind_the_approval
    assert "Run 3" in waiting.workspace.report.read_text("utf-8")
    assert "forgotten already" in cli(*command).stderr


def test_the_next_command_clears_the_folders_of_a_killed_export_or_backtest(waiting, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    environment, out = os.environ | {"TMPDIR": str(temporary)}, tmp_path / "out"
    dying = "import os, {0}, fleetlife.flows.cli as cli; {0}.{1} = lambda *_: os.kill(os.getpid(), 9); cli.main()"
    for module, function, *command in (
        ("fleetlife.flows.export.targets", "_write_csv", "export", waiting.root, out, "--format", "csv"),
        ("fleetlife.data.lives.cuts", "drop_undated", "backtest", waiting.root),
    ):
        killed = subprocess.run([sys.executable, "-c", dying.format(module, function), *command], env=environment)
        assert (killed.returncode, bool(list(temporary.iterdir()))) == (-signal.SIGKILL, True)
    assert list(out.glob(".*"))
    assert process("export", waiting.root, out, "--format", "csv", env=environment).returncode == 0
    assert list(temporary.iterdir()) + list(out.glob(".*")) == []


@pytest.mark.parametrize("kind", ["xlsx", "csv", "parquet"])
def test_an_export_to_a_full_disk_says_so(nights, tmp_path, kind):
    with small_disk(tmp_path, "16k"):
        done = process("export", nights[0].root, tmp_path / "out", "--format", kind)
        assert (done.returncode, "No space left" in done.stderr, "Excel" in done.stderr) == (1, True, False)
        assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_local_processes_give_the_same_tables_and_die_with_a_killed_run(nights, waiting):
    # The first two writes are of findings about the records. The third is of a batch's results.
    run = psutil.Process(
        interrupted(signal.SIGSTOP, "data.warehouse.store.write", 3, "run", waiting.root, "--direct", batch_parts=1).pid
    )
    wait_for(lambda: run.status() == psutil.STATUS_STOPPED)
    children = run.children(recursive=True)
    run.kill()
    assert children or psutil.cpu_count() == 1
    wait_for(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in children))
    assert ended(interrupted(0, "data.warehouse.store.write", 1, "run", waiting.root, "--direct", batch_parts=1)) == 0
    for name in ("fits", "parameter_bounds", "optimal_intervals", "extension_proposals", "unit_outlook"):
        pd.testing.assert_frame_equal(pd.DataFrame(waiting.results()[name]), pd.DataFrame(nights[2][name]), rtol=1e-9)


def test_a_file_that_cannot_grow_changes_nothing(nights, waiting):
    import resource

    limit = waiting.workspace.warehouse.stat().st_size + 10_000
    # The warehouse may have free blocks, so it gets more to hold than they could.
    serials = [random.Random(number).randbytes(1000).hex() for number in range(limit // 2200)]
    waiting.write("large.csv", pd.DataFrame({"serial": serials, "age": 1, "failed": 0}))
    done = process(
        "run", waiting.root, "--direct", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    assert (done.returncode, waiting.results()) == (1, nights[1])
    assert "File too large" in done.stderr
    (waiting.workspace.records / "large.csv").unlink()
    waiting.run()
    assert waiting.results() == nights[2]


def test_a_full_disk_changes_nothing(nights, tmp_path):
    with small_disk(tmp_path, "100m"):
        fleet, failures = nights[0].copy(tmp_path / "fleet"), 0
        filler = tmp_path / "filler"
        filler.write_bytes(bytes(shutil.disk_usage(tmp_path).free))
        while (done := cli("run", fleet.root, "--direct")).exit_code:
            assert (done.exit_code, fleet.results()) == (1, nights[1])
            assert "No space left" in done.stderr
            os.truncate(filler, filler.stat().st_size - fleet.workspace.warehouse.stat().st_size * 2 // 3)
            failures += 1
        assert failures >= 3
        assert fleet.results() == nights[2]


def test_a_second_writer_waits_or_is_refused_and_analysts_go_on(nights, waiting, monkeypatch):
    first = interrupted(signal.SIGSTOP, "data.warehouse.store.write", 1, "run", waiting.root, "--direct")
    try:
        wait_for(lambda: psutil.Process(first.pid).status() == psutil.STATUS_STOPPED)
        monkeypatch.setattr("fleetlife.data.warehouse.lock.WAIT_SECONDS", 0.1)
        for refused in (waiting.run(status=1), waiting.approve("pump", 600), cli("forget", waiting.root, "lives.csv")):
            assert (refused.exit_code, "another fleetlife command is writing" in refused.stderr) == (1, True)
        assert waiting.results() == nights[1]
        assert cli("sql", waiting.root, "FROM runs").exit_code == 0

        second = subprocess.Popen(
            [FLEETLIFE, "run", waiting.root, "--direct"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        assert b"Waiting for another" in second.stderr.readline()
    finally:
        os.kill(first.pid, signal.SIGCONT)
    second.communicate()
    assert (ended(first), second.returncode, waiting.rows("SELECT run_id FROM runs")) == (0, 0, [(1,), (2,), (3,)])


@contextmanager
def analyst(fleet, read_only):
    script = (
        "import duckdb, sys\ndatabase = duckdb.connect(sys.argv[1], read_only=%s)\nfor query in sys.stdin: "
        "print(database.execute(query).fetchall(), flush=True)"
    )
    fleet.workspace.published.chmod(0o644)
    with subprocess.Popen(
        [sys.executable, "-c", script % read_only, fleet.workspace.published],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as client:

        def ask(query):
            print(query, file=client.stdin, flush=True)
            return client.stdout.readline().strip()

        yield ask
        client.kill()


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_neither_blocks_nor_spoils_a_run(nights, waiting, read_only):
    with analyst(waiting, read_only) as ask:
        assert ask("SELECT count(*) FROM runs") == "[(1,)]"
        assert read_only or ask("DELETE FROM fits") == "[(14,)]"
        assert cli("sql", waiting.root, "SELECT count(*) AS n FROM fits", "--format", "csv").stdout == "n\n14\n"
        waiting.run()
        assert (ask("SELECT count(*) FROM runs"), waiting.results()) == ("[(1,)]", nights[2])


def test_a_log_that_an_analyst_leaves_after_a_run_does_not_reach_sql(waiting):
    with analyst(waiting, read_only=False) as ask:
        ask("SELECT 1")
        waiting.run()
        assert ask("DELETE FROM fits") == "[(14,)]"
    assert cli("sql", waiting.root, "SELECT count(*) AS n FROM fits", "--format", "csv").stdout == "n\n14\n"


def test_a_failure_in_the_report_loses_no_results_and_leaves_no_stale_page(nights, waiting, monkeypatch):
    monkeypatch.setattr(steps, "write_report", lambda _: 1 / 0)
    result = cli("run", waiting.root, "--direct")
    assert (result.exit_code, waiting.results(), waiting.workspace.report.exists()) == (0, nights[2], False)
    assert "the report could not be written" in result.stderr
