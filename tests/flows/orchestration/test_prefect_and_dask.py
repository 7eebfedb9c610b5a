"""The flow, its schedule and its cluster, against real servers on loopback."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from fleetlife.flows.results import computing
from support import FLEETLIFE, Fleet, eventually, ordinary, process

pytestmark = [pytest.mark.processes, pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")]

#: Not the default, so that a thread or a worker that forgets the language gives other tables.
UKRAINIAN = 'language = "uk"\n'
#: A run in which loading meets a passing fault once.
FLAKY = """
from fleetlife.flows import cli, steps
load_records, faults = steps.load_records, [OSError("the share is away")]
def flaky(*arguments):
    given_up = load_records(*arguments)
    if faults:
        raise faults.pop()
    return given_up
steps.load_records = flaky
cli.main()
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_gone(child):
    with suppress(psutil.NoSuchProcess):
        return child.status() == psutil.STATUS_ZOMBIE
    return True


def test_serve_runs_the_flow_on_its_server_which_other_runs_can_share(tmp_path):
    fleet, port = ordinary(Fleet(tmp_path / "нічний 'fleet'? 100%")), free_port()
    command = [FLEETLIFE, "serve", fleet.root, "--cron", "30 2 1 1 *", "--timezone", "Europe/Kyiv", "--port", str(port)]
    serving = psutil.Popen(command, env=os.environ | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"})
    api = httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60)

    def listed(things):
        return api.post(f"/{things}/filter").json()

    def loads():
        return [(run["state_type"], run["run_count"]) for run in listed("task_runs") if run["name"] == "Load records"]

    try:
        [deployment] = eventually(lambda: listed("deployments"))
        schedule = deployment["schedules"][0]["schedule"]
        assert (schedule["cron"], schedule["timezone"]) == ("30 2 1 1 *", "Europe/Kyiv")
        run = api.post(f"/deployments/{deployment['id']}/create_flow_run", json={}).json()
        eventually(lambda: api.get(f"/flow_runs/{run['id']}").json()["end_time"])
        assert api.get(f"/flow_runs/{run['id']}").json()["state_type"] == "COMPLETED"
        eventually(
            lambda: (
                {"Load records", "Build lives", "Write the report"} <= {each["name"] for each in listed("task_runs")}
            )
        )
        assert "602 rows loaded" in listed("artifacts")[0]["data"]
        assert "<html" in api.get(f"http://127.0.0.1:{port}/", follow_redirects=True).text

        theirs = os.environ | {"PREFECT_API_URL": str(api.base_url), "PREFECT_HOME": str(tmp_path / "home")}
        assert subprocess.run([sys.executable, "-c", FLAKY, "run", fleet.root], env=theirs).returncode == 0
        fleet.settings("[defaults]\nconfidence = 90")
        assert process("run", fleet.root, env=theirs).returncode == 1
        eventually(lambda: sorted(loads()) == [("COMPLETED", 1), ("COMPLETED", 2), ("FAILED", 1)], 30)
        assert fleet.rows("SELECT run_id FROM runs") == [(1,), (2,)]

        children = serving.children(recursive=True)
        listening = {each.laddr.ip for child in children for each in child.net_connections() if each.status == "LISTEN"}
        assert listening == {"127.0.0.1"}
        serving.send_signal(signal.SIGTERM)
        assert serving.wait(60) == 0
        eventually(lambda: all(map(is_gone, children)), 20)
    finally:
        with suppress(psutil.NoSuchProcess):
            serving.kill()


def test_run_needs_no_server_shows_no_noise_and_leaves_none_behind_even_if_killed(fleet, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    fleet.settings(UKRAINIAN)
    killed = psutil.Popen([FLEETLIFE, "run", ordinary(fleet).root], env=os.environ | {"TMPDIR": str(temporary)})
    eventually(lambda: list(temporary.glob("*/prefect.db")))
    children = killed.children(recursive=True)
    killed.kill()
    eventually(lambda: children and all(map(is_gone, children)), 30)

    done, direct = (
        process("run", fleet.root, env=os.environ | {"TMPDIR": str(temporary)}),
        ordinary(Fleet(tmp_path / "direct")).settings(UKRAINIAN),
    )
    assert (done.returncode, list(temporary.iterdir())) == (0, [])
    assert [line for line in done.stderr.splitlines() if not line.endswith(" s")] == []
    direct.run()
    assert fleet.results() == direct.results()
    assert "Потребує уваги" in done.stdout


def test_a_named_server_that_is_not_there_is_said_so(fleet):
    done = process("run", fleet.root, env=os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api"})
    assert (done.returncode, "no Prefect server answers" in done.stderr) == (1, True)


#: Loaded into each worker: counts its tasks, and dies inside one once the test has asked for that.
WITNESS = """
import os, pathlib, signal
from distributed import WorkerPlugin
class Witness(WorkerPlugin):
    def transition(self, key, start, finish, **_):
        if finish == "executing":
            pathlib.Path("worked").touch()
            if pathlib.Path("doomed").exists():
                os.kill(os.getpid(), signal.SIGKILL)
async def dask_setup(worker):
    await worker.plugin_add(Witness())
"""


def test_a_dask_cluster_gives_the_local_tables_even_when_a_worker_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(computing, "BATCH_PARTS", 1)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    system = '[systems.s]\nhorizon = 2000\ncheck_time = 1\ncheck_cost = 5\nelements = [{ part_type = "pump" }]'
    local, remote, shaken = (
        ordinary(Fleet(tmp_path / name)).settings(UKRAINIAN + system) for name in ("local", "remote", "shaken")
    )
    dask, port = Path(sys.executable).with_name("dask"), free_port()
    address, homes = f"tcp://127.0.0.1:{port}", [tmp_path / name for name in ("first", "second")]
    with ExitStack() as stack:

        def start(*command, **options):
            command = [dask, *command, "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            stack.callback((started := subprocess.Popen(command, **options)).kill)
            return started

        start("scheduler", "--port", str(port))
        workers = []
        for home in homes:
            home.mkdir()
            (home / "witness.py").write_text(WITNESS)
            workers.append(
                start("worker", address, "--nthreads", "1", "--no-nanny", "--preload", "witness.py", cwd=home)
            )
        local.run()
        from distributed import Client

        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        remote.run("--dask", address)
        assert all((home / "worked").exists() for home in homes)
        (homes[0] / "doomed").touch()
        shaken.run("--dask", address)
        assert workers[0].poll() == -signal.SIGKILL
    assert remote.results() == shaken.results() == local.results()
    assert "Дані обґрунтовують продовження" in remote.findings("extension_proposed", "pump")[0]
