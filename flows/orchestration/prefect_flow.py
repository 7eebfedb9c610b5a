"""The nightly job as a Prefect flow, and its deployment."""

import hashlib
from contextlib import suppress
from pathlib import Path

from prefect import State, flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from fleetlife.data.settings.file import parse_settings, settings_text
from fleetlife.data.warehouse.workspace import PASSING_FAULTS, Workspace
from fleetlife.flows import terminal
from fleetlife.flows.nightly import nightly
from fleetlife.flows.report.summary import Summary
from fleetlife.flows.steps import Job, Step

RETRY_DELAYS = [2.0, 10.0]


@flow(name="fleetlife nightly", persist_result=False)
def nightly_flow(directory: str, as_of: str | None = None, strict: bool = False, dask: str | None = None) -> Summary:
    """Load the records of a fleetlife workspace, fit the laws, run the models and publish."""
    summary = nightly(Job(Path(directory), as_of, strict, dask), _as_task)
    try:
        create_markdown_artifact(summary.markdown(), key=f"fleetlife-{_tag(Path(directory))}", description="Summary")
    except Exception as error:  # the results are published, and a server that has gone away must not deny it
        terminal.warn(f"Prefect did not take the summary: {error}")
    if summary.files_set_aside or summary.rows_rejected:
        get_run_logger().warning(
            "Files set aside: %d. Rows rejected: %d.", summary.files_set_aside, summary.rows_rejected
        )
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


def _tag(directory: Path) -> str:
    """Tells apart the workspaces that share a server."""
    return hashlib.sha256(bytes(directory.resolve())).hexdigest()[:8]


def serve_nightly(directory: Path, cron: str, timezone: str, address: str, strict: bool, dask: str | None) -> None:
    workspace = Workspace.at(directory)
    parse_settings(settings_text(workspace.settings), str(workspace.settings))  # fail now, not at night
    name = "".join(letter if letter.isalnum() else "-" for letter in workspace.root.name)
    terminal.say(f"Serving {workspace.root} at '{cron}' ({timezone}). Prefect is at {address}. Stop with Ctrl+C.")
    with suppress(KeyboardInterrupt):
        nightly_flow.serve(
            name=f"{name}-{_tag(directory)}",
            schedule=Cron(cron, timezone=timezone),
            parameters={"directory": str(workspace.root), "strict": strict, "dask": dask},
            entrypoint_type=EntrypointType.MODULE_PATH,
            limit=1,
            print_starting_message=False,
        )
