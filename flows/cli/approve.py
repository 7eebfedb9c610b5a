"""The command `approve`."""

from pathlib import Path

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.ledger import Approval, Change, case_for, record_approval
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import steps, terminal
from fleetlife.flows.extension.approval import judge
from fleetlife.flows.nightly import results
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.results.computing import refresh


def approve_resource(directory: Path, approval: Approval) -> Change:
    """Record the approval, and bring what depends on the resource up to date. The evidence stays as it was."""
    workspace = Workspace.at(directory)
    with workspace.locked(terminal.say), local_cores():
        if workspace.published.exists() and not workspace.is_published():
            workspace.republish()
            steps.report(steps.Job(directory))
            raise UserError(
                "the published results were not the latest. They are now; look at them, then approve again."
            )
        workspace.begin()
        with workspace.editing() as database:
            case = case_for(database, approval.part_type)
            change = record_approval(database, case, approval, overruled=judge(case, approval))
            store.erase(database, case.part_type, tables=(), codes=("extension_proposed",))
            refresh(database, results(), case.part_type)
        workspace.commit()
        steps.report(steps.Job(directory))
    return change
