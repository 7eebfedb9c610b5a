"""Cron schedules as Prefect reads them, and the one run that makes up for those that were missed."""

import asyncio
import datetime
from typing import TYPE_CHECKING
from uuid import UUID

from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.server.schemas.schedules import CronSchedule
from prefect.states import Crashed

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient


def next_time(cron: str, timezone: str, after: datetime.datetime) -> datetime.datetime:
    """A ValueError if Prefect refuses the expression, or if its day never comes."""
    schedule = CronSchedule(cron=cron, timezone=timezone)
    [first] = asyncio.run(schedule.get_dates(n=1, start=after + datetime.timedelta(microseconds=1)))
    return first


def mark_dead_runs(client: "SyncPrefectClient", deployment_id: UUID) -> bool:
    """For when no run is at work. One that the server still shows as running was killed with its runner, or ended
    during an outage. It becomes `Crashed`, so that an alert fires. Says whether there was any.
    """
    running = filters.FlowRunFilterStateType(any_=[StateType.PENDING, StateType.RUNNING])
    dead = client.read_flow_runs(
        deployment_filter=filters.DeploymentFilter(id=filters.DeploymentFilterId(any_=[deployment_id])),
        flow_run_filter=filters.FlowRunFilter(state=filters.FlowRunFilterState(type=running)),
    )
    for run in dead:
        client.set_flow_run_state(run.id, Crashed(message="The run never reported its end."), force=True)
    return bool(dead)


def catch_up(client: "SyncPrefectClient", deployment_id: UUID, cron: str, timezone: str) -> bool:
    """Leave one run waiting if any were missed, and say whether they were. Each run loads all that is new.

    A killed runner leaves its schedule on, so late runs pile up. One that is stopped pauses it, and they vanish.
    """
    now = datetime.datetime.now(datetime.UTC)
    deployment = client.read_deployment(deployment_id)
    ours = filters.DeploymentFilter(id=filters.DeploymentFilterId(any_=[deployment_id]))

    def due(*states: StateType) -> list[FlowRun]:
        """The latest first, and no more than a page."""
        wanted = filters.FlowRunFilter(
            state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=list(states))),
            expected_start_time=filters.FlowRunFilterExpectedStartTime.model_validate({"before_": now}),
        )
        return client.read_flow_runs(
            deployment_filter=ours, flow_run_filter=wanted, sort=FlowRunSort.EXPECTED_START_TIME_DESC
        )

    served = [deployment.created]
    for run in due(StateType.COMPLETED, StateType.FAILED):
        served += [run.start_time, run.expected_start_time]  # it may have started a moment early
    is_missed = next_time(cron, timezone, max(filter(None, served))) <= now
    while late := [run for run in due(StateType.SCHEDULED) if run.auto_scheduled]:
        is_missed = True
        for run in late:
            client.delete_flow_run(run.id)
    if not is_missed or not any(schedule.active for schedule in deployment.schedules):
        return False
    if not due(StateType.SCHEDULED):
        client.create_flow_run_from_deployment(deployment_id, tags=["catch-up"])
    return True
