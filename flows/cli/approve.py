"""The command `approve`."""

from pathlib import Path

import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.batches import batches
from fleetlife.data.warehouse.ledger import Approval, case_for, record_approval
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import steps, terminal
from fleetlife.flows.extension.approval import judge
from fleetlife.flows.results import outlook, residual


def approve_resource(directory: Path, approval: Approval) -> pd.Series:
    """Record the approval, and bring what depends on the resource up to date. The evidence stays as it was."""
    workspace = Workspace.at(directory)
    with workspace.locked(terminal.say):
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
            name = change["part_type"]
            store.erase(database, name, ("residual_life", "unit_outlook"), (*outlook.CODES, "extension_proposed"))
            for batch in batches(database, *outlook.INPUTS, most_parts=1, most_rows=1, only=name):
                store.write(database, residual.residual_tables(batch) | outlook.outlook_tables(batch))
        workspace.commit()
        steps.report(steps.Job(directory))
    return change
