"""The commands by which a person records a decision: `approve` and `accept`."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.case import case_for
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.ledger import (
    Approval,
    Change,
    last_entry_if_acceptance,
    last_entry_if_approval,
    record_approval,
)
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.data.watch.acceptance import record_acceptance
from fleetlife.data.watch.limits import hold_approved_resource
from fleetlife.flows import steps, terminal
from fleetlife.flows.extension.approval import judge
from fleetlife.flows.nightly import results
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.results.computing import refresh

Decision = TypeVar("Decision")


def approve_resource(directory: Path, approval: Approval) -> Change:
    """Record the approval, and bring what depends on the resource up to date. The evidence stays as it was."""

    def record(database: Connection) -> Change:
        case = case_for(database, approval.part_type)
        change = record_approval(database, case, approval, overruled=judge(case, approval))
        hold_approved_resource(database, case.part_type, approval.resource, case.unit)
        store.erase(database, case.part_type, tables=(), codes=("extension_proposed",))
        refresh(database, results(), case.part_type)
        return change

    return _decide(directory, "approve", record, lambda database: last_entry_if_approval(database, approval))


def accept_changes(directory: Path, by: str, reason: str) -> list[str]:
    """Record the acceptance, and say what it covers. The results stay as they are until the next run."""
    return _decide(
        directory,
        "accept",
        lambda database: record_acceptance(database, by, reason),
        lambda database: last_entry_if_acceptance(database, by),
    )


def _decide(
    directory: Path,
    verb: str,
    record: Callable[[Connection], Decision],
    stored: Callable[[Connection], Decision | None],
) -> Decision:
    """Record a decision in a draft, and publish it. It may rest only on results that its maker could see.

    `stored` finds the same decision, if an attempt that was killed has stored it.
    """
    workspace, job = Workspace.at(directory), steps.Job(directory)
    with workspace.locked(terminal.say), local_cores():
        was_unseen = workspace.published.exists() and not workspace.is_published()
        if steps.finish_killed_job(job):
            with workspace.reading() as database:
                decision = stored(database)
            if decision is not None:
                terminal.say("An earlier attempt had stored this decision. It is published now.")
                return decision
        if was_unseen:
            raise UserError(
                f"the published results were not the latest. They are now; look at them, then {verb} again."
            )
        workspace.begin()
        with workspace.editing() as database:
            decision = record(database)
        workspace.commit()
        steps.report(job)
    return decision
