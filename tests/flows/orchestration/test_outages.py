"""`serve` through outages and kills, with real processes on loopback."""

import datetime
import os
import signal
import socket
import sqlite3
import subprocess
from contextlib import contextmanager, suppress

import httpx
import psutil
import pytest

from support import FLEETLIFE, eventually

pytestmark = [pytest.mark.processes, pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")]


class Served:
    def __init__(self, fleet, log):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        self.log = log
        command = [FLEETLIFE, "serve", fleet.root, "--cron", "30 2 1 1 *", "--port", str(port)]
        environment = os.environ | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
        self.process = psutil.Popen(command, env=environment, stdout=log.open("a"), stderr=subprocess.STDOUT)
        self.api = httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60)
        eventually(lambda: "Serving" in log.read_text())
        [self.deployment] = self.api.post("/deployments/filter").json()

    def child(self, word):
        return next((each for each in self.process.children() if word in " ".join(each.cmdline())), None)

    def start_run(self, **more):
        """A server whose database is busy refuses for a moment."""
        address = f"/deployments/{self.deployment['id']}/create_flow_run"
        return eventually(lambda: self.api.post(address, json=more).json().get("id"), 30)

    def states(self):
        """Of the runs whose time has come."""
        now = datetime.datetime.now(datetime.UTC).isoformat()
        runs = self.api.post("/flow_runs/filter", json={"flow_runs": {"expected_start_time": {"before_": now}}}).json()
        return sorted((run["state_name"], *run["tags"]) for run in runs)


@contextmanager
def served(fleet, log):
    service = Served(fleet.write("pump.csv", "age,failed\n5,1"), log)
    try:
        yield service
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in (*service.process.children(recursive=True), service.process):
                each.kill()


def test_serve_starts_its_dead_server_again_and_catches_up_once(fleet, tmp_path):
    with served(fleet, tmp_path / "log") as service:
        # With `serve` held still, three scheduled times pass, and its server dies.
        service.process.suspend()
        for hours in (1, 2, 3):
            then = (datetime.datetime.now(datetime.UTC) - datetime.timedelta(hours=hours)).isoformat()
            late = service.start_run(state={"type": "SCHEDULED", "state_details": {"scheduled_time": then}})
            mark_as_scheduled(fleet, late)
        service.child("prefect_server_process").kill()
        service.process.resume()
        eventually(lambda: service.states() == [("Completed", "catch-up")])
        assert fleet.rows("SELECT run_id FROM runs") == [(1,)]
        service.process.terminate()
        assert service.process.wait(60) == 0
    told = service.log.read_text()
    assert ("does not answer" in told, "answers again" in told, "Traceback" in told) == (True, True, False)


def mark_as_scheduled(fleet, run):
    """Prefect's interface cannot make a run that the schedule has made."""
    with sqlite3.connect(fleet.root / ".prefect" / "prefect.db", timeout=30) as database:
        database.execute("UPDATE flow_run SET auto_scheduled = 1 WHERE id = ?", [run])
    database.close()


def test_a_killed_run_ends_as_crashed_and_so_does_one_that_is_killed_with_serve(fleet, tmp_path):
    def at_work():
        return next((each for each in service.process.children() if "spawn_main" in " ".join(each.cmdline())), None)

    with served(fleet, tmp_path / "first") as service:
        service.start_run()
        eventually(at_work).kill()
        eventually(lambda: service.states() == [("Crashed",)])
        service.start_run()
        eventually(at_work)
    with served(fleet, tmp_path / "second") as service:
        assert service.states() == [("Crashed",), ("Crashed",)]
        assert "marked as crashed" in service.log.read_text()


def test_serve_outlives_an_outage_of_a_server_that_is_not_its_own(fleet, empty_fleet, tmp_path):
    """Prefect's own runner gives up after three failed polls."""
    with served(empty_fleet.copy(tmp_path / "host"), tmp_path / "host.log") as host:
        environment = os.environ | {"PREFECT_API_URL": str(host.api.base_url), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
        log = tmp_path / "guest.log"
        command = [FLEETLIFE, "serve", fleet.write("pump.csv", "age,failed\n5,1").root, "--cron", "30 2 1 1 *"]
        guest = psutil.Popen(command, env=environment, stdout=log.open("w"), stderr=subprocess.STDOUT)
        try:
            eventually(lambda: "Serving" in log.read_text())
            host.process.suspend()
            host.child("prefect_server_process").kill()
            # A poll that the kill cuts short is tried again for a minute, and would bridge a shorter outage unseen.
            eventually(lambda: "does not answer" in log.read_text())
            with pytest.raises(psutil.TimeoutExpired):
                guest.wait(20)
            host.process.resume()
            eventually(lambda: "answers again" in log.read_text())
            [host.deployment] = [
                each for each in host.api.post("/deployments/filter").json() if "fleet-" in each["name"]
            ]
            host.start_run()
            eventually(lambda: host.states() == [("Completed",)])
            guest.send_signal(signal.SIGINT)
            assert (guest.wait(60), "Traceback" in log.read_text()) == (0, False)
        finally:
            with suppress(psutil.NoSuchProcess):
                guest.kill()
