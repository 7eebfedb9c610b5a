"""The flow among a user's own flows, pools and profiles. One server on loopback stands for theirs."""

import datetime
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from uuid import UUID

import httpx
import psutil
import pytest

from fleetlife.flows.orchestration.prefect_settings import environment
from support import FLEETLIFE, ROOT, eventually, process

pytestmark = [pytest.mark.processes, pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")]

LIVES = "age,failed\n10,1\n20,0"
PREFECT = Path(sys.executable).with_name("prefect")
NIGHTLY = "30 2 * * *"


def example(heading):
    manual = (ROOT / "docs/operation.md").read_text("utf-8")
    return re.search(rf"### {heading}\n.*?```python\n(.*?)```", manual, re.DOTALL)[1]


def days_ago(days):
    return datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=days)


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    home = tmp_path_factory.mktemp("server")
    command = [sys.executable, "-m", "fleetlife.flows.orchestration.prefect_server_process", str(port), "throwaway"]
    settings = {"PREFECT_HOME": str(home), "PREFECT_API_BLOCKS_REGISTER_ON_START": "false"}
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | settings, cwd=home) as server,
        httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60) as client,
    ):
        eventually(lambda: server.poll() is not None or client.get("/health").is_success)
        assert server.poll() is None
        yield client


@pytest.fixture
def client(api, tmp_path):
    with environment({"PREFECT_API_URL": str(api.base_url), "PREFECT_HOME": str(tmp_path / "home")}):
        from prefect.client.orchestration import get_client

        from fleetlife.flows.orchestration.prefect_server import _flush_to_prefect

        with get_client(sync_client=True) as client:
            yield client
        _flush_to_prefect()


def runs_of(api, fleet):
    runs = api.post("/flow_runs/filter", json={"sort": "EXPECTED_START_TIME_ASC"}).json()
    return [run for run in runs if run["parameters"].get("directory") == str(fleet.root)]


def test_a_run_is_recorded_on_the_profiles_server_with_its_counts_and_its_own_state(api, fleet, tmp_path):
    (profiles := tmp_path / "profiles.toml").write_text(
        f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{api.base_url}"'
    )
    fleet.write("pump.csv", LIVES).write("bad.csv", "age,status\n1,1")
    settings = {"PREFECT_HOME": str(tmp_path), "PREFECT_PROFILES_PATH": str(profiles)}
    assert process("run", fleet.root, env=os.environ | settings).returncode == 3
    [run] = runs_of(api, fleet)
    assert (run["state_type"], run["state_name"]) == ("COMPLETED", "FilesSetAside")
    logs = api.post("/logs/filter", json={"logs": {"flow_run_id": {"any_": [run["id"]]}}}).json()
    log = "\n".join(line["message"] for line in logs)
    assert re.search(r"^Load records: .*raw\.lifetimes 2\b", log, re.MULTILINE)
    assert re.search(r"^Build lives: .* lifetimes 2, .*parts 1\b", log, re.MULTILINE)
    assert re.search(r"^Fit laws.*: .*fits 7\b", log, re.MULTILINE)


def test_the_manuals_subflow(api, client, fleet, no_report):
    names = {}
    exec(example("As a subflow"), names)
    assert names["morning"](fleet.write("pump.csv", LIVES).write("bad.csv", "age,status\n1,1").root) == 1
    assert [bool(run["parent_task_run_id"]) for run in runs_of(api, fleet)] == [False, True]
    (fleet.workspace.records / "bad.csv").unlink()
    assert names["nightly_flow"](fleet.root, datetime.date(2026, 1, 31), return_state=True).name == "Completed"
    assert fleet.rows("SELECT as_of_given FROM runs") == [("2025-12-31",), ("2026-01-31",)]


def test_the_manuals_work_pool(api, client, fleet):
    from prefect.workers.process import ProcessWorker

    pool = {
        "name": "reliability",
        "type": "process",
        "base_job_template": ProcessWorker.get_default_base_job_template(),
    }
    api.post("/work_pools/", json=pool).raise_for_status()
    exec(example("On a work pool").replace("/srv/fleet", str(fleet.write("pump.csv", LIVES).root)), {})
    deployment = client.read_deployment_by_name("fleetlife nightly/fleet")
    run = client.create_flow_run_from_deployment(deployment.id, parameters={"as_of": "31.12.2025"})
    subprocess.run([PREFECT, "worker", "start", "--pool", "reliability", "--limit", "1", "--run-once"], timeout=150)
    assert client.read_flow_run(run.id).state_name == "Completed"
    assert fleet.rows("SELECT as_of_given FROM runs") == [("2025-12-31",)]


def deployed(fleet, cron=NIGHTLY, **options):
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from fleetlife.flows.orchestration.prefect_flow import nightly_flow, workspace_tag

    return nightly_flow.to_deployment(
        f"fleet-{workspace_tag(fleet.root)}",
        schedule=Cron(cron, **options),
        parameters={"directory": str(fleet.root)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    ).apply()


def one_second_soon():
    """A schedule for one second of the year, and the wait until it has passed."""
    then = datetime.datetime.now(datetime.UTC) + datetime.timedelta(seconds=4)
    return f"{then.minute} {then.hour} {then.day} {then.month} * {then.second}", lambda: eventually(
        lambda: datetime.datetime.now(datetime.UTC) > then
    )


def test_after_a_kill_the_late_runs_become_one(api, client, fleet):
    from fleetlife.flows.orchestration.schedule import catch_up

    deployment = deployed(fleet)
    assert not catch_up(client, deployment, NIGHTLY, "UTC")
    nights = {"start_time": days_ago(3).isoformat(), "end_time": days_ago(0).isoformat(), "min_runs": 3}
    api.post(f"/deployments/{deployment}/schedule", json=nights).raise_for_status()
    assert len(runs_of(api, fleet)) == 3
    assert catch_up(client, deployment, NIGHTLY, "UTC")
    catch_up(client, deployment, NIGHTLY, "UTC")
    assert [run["tags"] for run in runs_of(api, fleet)] == [["catch-up"]]


def has_a_run(runner):
    """Its other child, the resource tracker of multiprocessing, stays."""
    try:
        return any("resource_tracker" not in " ".join(each.cmdline()) for each in psutil.Process(runner.pid).children())
    except psutil.Error:
        return True


def test_after_a_clean_stop_serve_catches_up_once(api, client, fleet, tmp_path):
    from fleetlife.flows.orchestration.schedule import catch_up

    switched_off = fleet.write("pump.csv", LIVES).copy(tmp_path / "off")
    cron, wait = one_second_soon()
    deployment, off = deployed(fleet, cron), deployed(switched_off, cron, active=False)
    api.post(f"/deployments/{deployment}/pause_deployment").raise_for_status()  # as a runner does when it stops
    wait()
    assert not catch_up(client, off, cron, "UTC")
    with subprocess.Popen([FLEETLIFE, "serve", fleet.root, "--cron", cron], stderr=subprocess.PIPE) as serving:
        try:
            assert b"run was missed" in serving.stderr.readline()
            [run] = runs_of(api, fleet)
            eventually(lambda: client.read_flow_run(UUID(run["id"])).state.is_final())
            # A runner that is stopped calls any run crashed whose process has not yet ended.
            eventually(lambda: not has_a_run(serving), 60)
        finally:
            serving.send_signal(signal.SIGTERM)
            serving.communicate(timeout=60)
    assert (serving.returncode, fleet.rows("SELECT run_id FROM runs")) == (0, [(1,)])
    assert [run["state_name"] for run in runs_of(api, fleet)] == ["Completed"]
    assert not catch_up(client, deployment, cron, "UTC")
