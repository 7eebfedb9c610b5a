"""What `serve` decides, against a stand-in for Prefect. test_outages.py has the real server."""

import datetime
from contextlib import nullcontext
from types import SimpleNamespace

import httpx
import pytest
from prefect.client.schemas.objects import StateType
from prefect.exceptions import ObjectNotFound

from fleetlife.data.errors import UserError
from fleetlife.flows.orchestration import serving

HOURLY = "0 * * * *"
#: The leap day, so that no time comes due during a test.
SELDOM = "0 0 29 2 *"


def days_ago(days):
    return datetime.datetime.now(datetime.UTC) - datetime.timedelta(days)


class StandIn:
    """Prefect's client and its runner in one, with a single deployment."""

    query_seconds = 60
    stopping = False

    def __init__(self):
        self.runs = {}
        self.created = days_ago(0)
        self.is_active = True
        self.has_deployment = False
        self.outage = None
        self.times_deployed = 0

    def add_run(self, state, days=0, auto_scheduled=True):
        number, time = max(self.runs, default=0) + 1, days_ago(days)
        self.runs[number] = SimpleNamespace(
            id=number, state=state, start_time=time, expected_start_time=time, auto_scheduled=auto_scheduled
        )

    def states(self):
        return [run.state.name for run in self.runs.values()]

    def add_flow(self, _flow, **_options):
        self.has_deployment = True
        self.times_deployed += 1
        return "00000000-0000-0000-0000-000000000001"

    async def start(self, run_once):
        for run in self.get_scheduled_flow_runs_for_deployments():
            run.state = StateType.COMPLETED

    def read_deployment(self, _id):
        if self.outage:
            raise self.outage
        if not self.has_deployment:
            raise ObjectNotFound(http_exc=LookupError())
        return SimpleNamespace(created=self.created, schedules=[SimpleNamespace(active=self.is_active)])

    def read_flow_runs(self, flow_run_filter, **_others):
        return [run for run in self.runs.values() if run.state in flow_run_filter.state.type.any_]

    def get_scheduled_flow_runs_for_deployments(self, *_ids, **_times):
        return [run for run in self.runs.values() if run.state == StateType.SCHEDULED]

    def set_flow_run_state(self, number, state, force):
        self.runs[number].state = state.type

    def delete_flow_run(self, number):
        del self.runs[number]

    def create_flow_run_from_deployment(self, _id, tags):
        self.add_run(StateType.SCHEDULED, auto_scheduled=False)

    def pause_deployment(self, _id):
        self.is_active = False


@pytest.fixture
def prefect(monkeypatch):
    stand_in = StandIn()
    monkeypatch.setattr(serving, "get_client", lambda sync_client: nullcontext(stand_in))
    monkeypatch.setattr(serving, "Runner", lambda **_options: stand_in)
    monkeypatch.setattr(serving.signal, "signal", lambda *_: None)
    return stand_in


@pytest.fixture
def serve(fleet, prefect, monkeypatch, capsys):
    """Each of `events` happens during one pause of the service, and then Ctrl+C is pressed. Gives what was told."""

    def serve(cron, *events):
        coming = list(events)

        def pause(_seconds):
            if not coming:
                raise KeyboardInterrupt
            coming.pop(0)()

        def reach_server():
            if prefect.outage:
                raise UserError("it did not start")
            return "the stand-in"

        monkeypatch.setattr(serving, "time", SimpleNamespace(sleep=pause))
        serving.serve_nightly(fleet.root, cron, "UTC", reach_server, strict=False, dask=None)
        return " ".join(capsys.readouterr().err.split())

    return serve


def test_a_run_starts_when_it_is_due_and_stopping_pauses_the_schedule(serve, prefect):
    told = serve(SELDOM, lambda: prefect.add_run(StateType.SCHEDULED))
    assert (prefect.states(), prefect.is_active) == (["COMPLETED"], False)
    assert "missed" not in told


def test_one_run_makes_up_for_all_that_piled_up(serve, prefect):
    for days in (3, 2, 1):
        prefect.add_run(StateType.SCHEDULED, days)
    assert "One run now makes up for all" in serve(SELDOM)
    assert prefect.states() == ["COMPLETED"]


@pytest.mark.parametrize(("is_active", "runs"), [(True, 2), (False, 1)])
def test_a_time_that_passed_with_no_run_is_made_up_for_unless_the_schedule_is_paused(serve, prefect, is_active, runs):
    prefect.created, prefect.is_active = days_ago(9), is_active
    prefect.add_run(StateType.COMPLETED, days=1)
    serve(HOURLY)
    assert prefect.states() == ["COMPLETED"] * runs


def test_a_run_that_never_ended_is_marked_as_crashed_unless_it_still_holds_the_lock(serve, prefect, fleet):
    prefect.add_run(StateType.RUNNING)
    with fleet.workspace.locked():
        serve(SELDOM)
    assert prefect.states() == ["RUNNING"]
    assert "marked as crashed" in serve(SELDOM)
    assert prefect.states() == ["CRASHED"]


def test_each_cause_of_an_outage_is_told_once_without_a_password_and_a_lost_deployment_is_made_again(serve, prefect):
    def go_down():
        prefect.outage = ExceptionGroup("", [httpx.ConnectError("no answer from http://keeper:secret@server/api")])

    def come_back_empty():
        prefect.outage, prefect.has_deployment = None, False

    told = serve(SELDOM, go_down, lambda: None, lambda: None, come_back_empty)
    assert (told.count("no answer from http://server/api"), told.count("it did not start")) == (1, 1)
    assert "secret" not in told
    assert told.endswith("The Prefect server answers again.")
    assert prefect.times_deployed == 2
