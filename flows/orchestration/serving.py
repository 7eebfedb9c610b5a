"""The nightly flow as a deployment that this process serves.

Prefect's runner gives up when its server is away for some minutes. So we ask the server ourselves whether a run is due,
and start the runner only for that run.
"""

import asyncio
import datetime
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast
from uuid import UUID

import httpx
from prefect.client.orchestration import get_client
from prefect.exceptions import ObjectNotFound, TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from fleetlife.data.errors import UserError
from fleetlife.data.settings.file import parse_settings, settings_text
from fleetlife.data.warehouse.lock import is_free
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal

from .prefect_flow import nightly_flow, workspace_tag
from .schedule import catch_up, mark_dead_runs

#: How a server that is away shows. The runner wraps such errors in the last two.
_AWAY = (httpx.HTTPError, OSError, UserError, ObjectNotFound, RuntimeError, ExceptionGroup)


def serve_nightly(
    directory: Path, cron: str, timezone: str, reach_server: Callable[[], str], strict: bool, dask: str | None
) -> None:
    """`reach_server` gives the server's address, or raises a `UserError`. It restarts a server of our own."""
    workspace = Workspace.at(directory)
    parse_settings(settings_text(workspace.settings), str(workspace.settings))  # fail now, not at night
    address = reach_server()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt, TerminationSignal):
        service = _Service(workspace, cron, timezone, {"strict": strict, "dask": dask})
        try:
            service.make_up_for_the_past()
            terminal.say(
                f"Serving {workspace.root} at '{cron}' ({timezone}). Prefect is at {address}. Stop with Ctrl+C."
            )
            while True:
                try:
                    service.run_if_due()
                except _AWAY as error:
                    _outlast(error, service, reach_server)
                time.sleep(service.runner.query_seconds)
        finally:
            with suppress(*_AWAY), get_client(sync_client=True) as client:
                client.pause_deployment(service.deployment_id)


def _outlast(error: Exception, service: "_Service", reach_server: Callable[[], str]) -> None:
    """Each new cause is told once."""
    told = set()
    while True:
        if (cause := _cause_of(error)) not in told:
            told.add(cause)
            terminal.warn(f"the Prefect server does not answer as it should ({cause}). No run can start until it does.")
        try:
            reach_server()
            service.make_up_for_the_past()
        except _AWAY as again:
            error = again
            time.sleep(service.runner.query_seconds)
        else:
            terminal.say("The Prefect server answers again.")
            return


def _cause_of(error: BaseException) -> str:
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    first_line = str(error).partition("\n")[0]
    without_passwords = re.sub(r"//[^/@\s]*@", "//", first_line)
    return f"{type(error).__name__}: {without_passwords}"


class _Service:
    def __init__(self, workspace: Workspace, cron: str, timezone: str, options: dict[str, object]) -> None:
        self.workspace, self.cron, self.timezone, self.options = workspace, cron, timezone, options
        self._deploy()

    def _deploy(self) -> None:
        folder = "".join(letter if letter.isalnum() else "-" for letter in self.workspace.root.name)
        name = f"{folder}-{workspace_tag(self.workspace.root)}"
        self.runner = Runner(name=name, limit=1, pause_on_shutdown=False)
        added = self.runner.add_flow(
            nightly_flow,
            name=name,
            schedule=Cron(self.cron, timezone=self.timezone),
            parameters={"directory": str(self.workspace.root), **self.options},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        self.deployment_id = cast(UUID, added)

    def make_up_for_the_past(self) -> None:
        """After a start or an outage."""
        with get_client(sync_client=True) as client:
            try:
                client.read_deployment(self.deployment_id)
            except ObjectNotFound:  # the server has lost its database
                self._deploy()
            if is_free(self.workspace.root) and mark_dead_runs(client, self.deployment_id):
                terminal.warn("an earlier run never reported its end, and is now marked as crashed.")
            if catch_up(client, self.deployment_id, self.cron, self.timezone):
                terminal.say("A scheduled run was missed. One run now makes up for all that were.")

    def run_if_due(self) -> None:
        if not self._is_due():
            return
        try:
            with self._staying_ready():
                asyncio.run(self.runner.start(run_once=True))
        finally:
            signal.signal(signal.SIGTERM, signal.default_int_handler)  # the runner has put its own in place
            if self.runner.stopping:  # by SIGTERM, which must end the service too
                raise KeyboardInterrupt
        # The server may have been away while the run ended.
        with get_client(sync_client=True) as client:
            if is_free(self.workspace.root):
                mark_dead_runs(client, self.deployment_id)

    def _is_due(self) -> bool:
        """Asking also tells the server that the deployment is ready."""
        with get_client(sync_client=True) as client:
            client.read_deployment(self.deployment_id)
            now = datetime.datetime.now(datetime.UTC)
            return bool(client.get_scheduled_flow_runs_for_deployments([self.deployment_id], scheduled_before=now))

    @contextmanager
    def _staying_ready(self) -> Iterator[None]:
        has_ended = threading.Event()

        def keep_asking() -> None:
            while not has_ended.wait(self.runner.query_seconds):
                with suppress(*_AWAY):
                    self._is_due()

        threading.Thread(target=keep_asking, daemon=True).start()
        try:
            yield
        finally:
            has_ended.set()
