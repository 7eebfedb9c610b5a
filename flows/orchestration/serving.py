"""The nightly flow as a deployment that this process serves."""

import asyncio
from contextlib import suppress
from pathlib import Path
from typing import cast
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.exceptions import TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from fleetlife.data.settings.file import parse_settings, settings_text
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal

from .prefect_flow import nightly_flow, workspace_tag
from .schedule import catch_up


def serve_nightly(directory: Path, cron: str, timezone: str, address: str, strict: bool, dask: str | None) -> None:
    workspace = Workspace.at(directory)
    parse_settings(settings_text(workspace.settings), str(workspace.settings))  # fail now, not at night
    folder = "".join(letter if letter.isalnum() else "-" for letter in workspace.root.name)
    name = f"{folder}-{workspace_tag(directory)}"
    runner = Runner(name=name, limit=1)
    with suppress(KeyboardInterrupt, TerminationSignal):
        added = runner.add_flow(
            nightly_flow,
            name=name,
            schedule=Cron(cron, timezone=timezone),
            parameters={"directory": str(workspace.root), "strict": strict, "dask": dask},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        with get_client(sync_client=True) as client:
            if catch_up(client, cast(UUID, added), cron, timezone):
                terminal.say("A scheduled run was missed. One run now makes up for all that were.")
        terminal.say(f"Serving {workspace.root} at '{cron}' ({timezone}). Prefect is at {address}. Stop with Ctrl+C.")
        asyncio.run(runner.start())
