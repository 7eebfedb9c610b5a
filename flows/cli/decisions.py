"""The commands by which a person records a decision: `approve` and `accept`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.case import case_for
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.ledger import Approval, Change, record_approval
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.data.watch.acceptance import record_acceptance
from fleetlife.data.watch.limits import hold_approved_resource
from fleetlife.flows import steps, terminal
from fleetlife.flows.extension.approval import judge
from fleetlife.flows.nightly import results
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.results.computing import refresh


def approve_resource(directory: Path, approval: Approval) -> Change:
    """Record the approval, and bring what depends on the resource up to date. The evidence stays as it was."""
    with _deciding(directory, "approve") as database:
        case = case_for(database, approval.part_type)
        change = record_approval(database, case, approval, overruled=judge(case, approval))
        hold_approved_resource(database, case.part_type, approval.resource, case.unit)
        store.erase(database, case.part_type, tables=(), codes=("extension_proposed",))
        refresh(database, results(), case.part_type)
    return change


def accept_changes(directory: Path, by: str, reason: str) -> list[str]:
    """Record the acceptance, and say what it covers. The results stay as they are until the next run."""
    with _deciding(directory, "accept") as database:
        return record_acceptance(database, by, reason)


@contextmanager
def _deciding(directory: Path, verb: str) -> Iterator[Connection]:
    """A draft that is published afterwards. A decision may rest only on results that its maker could see."""
    workspace = Workspace.at(directory)
    with workspace.locked(terminal.say), local_cores():
        if workspace.published.exists() and not workspace.is_published():
            workspace.republish()
            steps.report(steps.Job(directory))
            raise UserError(
                f"the published results were not the latest. They are now; look at them, then {verb} again."
            )
        workspace.begin()
        with workspace.editing() as database:
            yield database
        workspace.commit()
        steps.report(steps.Job(directory))
