"""The nightly job as a Prefect flow."""

import datetime
import hashlib
from contextlib import suppress
from pathlib import Path
from typing import cast

from prefect import State, flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from fleetlife.data.warehouse.workspace import PASSING_FAULTS
from fleetlife.flows import terminal
from fleetlife.flows.nightly import nightly
from fleetlife.flows.report.summary import Summary
from fleetlife.flows.steps import Job, Step

from .moments import moment

RETRY_DELAYS = [2.0, 10.0]
#: The state of a run that published without some file. Automations match the event `prefect.flow-run.<name>`.
SET_ASIDE = "FilesSetAside"


@flow(name="fleetlife nightly", persist_result=False)
def nightly_flow(
    directory: str | Path,
    as_of: str | datetime.datetime | datetime.date | None = None,
    strict: bool = False,
    dask: str | None = None,
) -> Summary:
    """Load the records of a fleetlife workspace, fit the laws, run the models and publish."""
    log, counts = get_run_logger(), dict[str, int]()

    def perform(name: str, step: Step, job: Job) -> None:
        _as_task(name, step, job)
        with suppress(*PASSING_FAULTS):  # the step is done, and a line of the log must not undo it
            changed = {
                table: rows for table, rows in job.workspace.rows_in_draft().items() if rows != counts.get(table, 0)
            }
            counts.update(changed)
            listed = ", ".join(f"{table} {rows}" for table, rows in changed.items())
            log.info("%s: %s", name, f"rows in {listed}" if changed else "no new rows")

    job = Job(Path(directory), moment(as_of) if as_of else None, strict, dask)
    summary = nightly(job, perform)
    log.info("%s", summary.loaded)
    try:
        key = f"fleetlife-{workspace_tag(job.directory)}"
        create_markdown_artifact(summary.markdown(), key=key, description="Summary")
    except Exception as error:  # the results are published, and a server that has gone away must not deny it
        terminal.warn(f"Prefect did not take the summary: {error}")
    faults = f"Files set aside: {summary.files_set_aside}. Rows rejected: {summary.rows_rejected}."
    if summary.files_set_aside or summary.rows_rejected:
        log.warning(faults)
    if summary.files_set_aside:
        # Prefect records a returned state, and hands its data to the caller.
        return cast(Summary, Completed(name=SET_ASIDE, message=faults, data=summary))
    return summary


# A deployment stores where its flow is found, and that name must outlast any move of this file.
nightly_flow.__module__ = nightly.__module__


def _as_task(name: str, step: Step, job: Job) -> None:
    @task(
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS),
        retry_delay_seconds=RETRY_DELAYS,
        retry_condition_fn=_may_pass,
    )
    def perform() -> None:
        step(job)

    perform()


def _may_pass(_task: object, _run: object, state: State[object]) -> bool:
    return isinstance(state.data, PASSING_FAULTS)


def workspace_tag(directory: Path) -> str:
    """Tells apart the workspaces that share a server."""
    return hashlib.sha256(bytes(directory.resolve())).hexdigest()[:8]
