"""The commands `fit` and `approve`, which each take a part of the nightly job."""

from pathlib import Path

import pandas as pd

from fleetlife.data import excerpts, migrations, store
from fleetlife.data.batches import batches
from fleetlife.data.building import build_lives
from fleetlife.data.database import connect
from fleetlife.data.errors import UserError
from fleetlife.data.findings import by_urgency
from fleetlife.data.ledger import Approval, case_for, record_approval
from fleetlife.data.loading import load_one
from fleetlife.data.settings import Settings, parse_settings, settings_text
from fleetlife.data.workspace import Workspace

from . import steps, terminal
from .extension.approval import judge
from .results import outlook, residual
from .results.fits import fits_alone
from .workers import local_cores


def fit_file(path: Path, settings_file: Path | None) -> pd.DataFrame:
    """The `fits` table of one file, read just as a run would read it. Doubts go to standard error."""
    settings = parse_settings(settings_text(settings_file), str(settings_file)) if settings_file else Settings()
    with connect() as database:
        migrations.migrate(database, 0)
        load_one(database, path, settings)
        build_lives(database, settings)
        with local_cores():
            steps.in_batches(database, None, fits_alone, "lives")
        for row in excerpts.first_rows(database, "rejected_rows", 20).itertuples():
            terminal.warn(
                f"{path}{f', sheet {row.sheet}' if row.sheet else ''}, line {row.line}: rejected: {row.reason}"
            )
        if (rejected := store.read(database, "files")["rows_rejected"].sum()) > 20:
            terminal.warn(f"{rejected - 20:,} more rows were rejected")
        for finding in by_urgency(store.read(database, "findings")).query("code != 'rows_rejected'").itertuples():
            terminal.warn(f"{finding.part_type}: {finding.message}" if finding.part_type else finding.message)
        if not store.read(database, "parts")["lives"].sum():
            raise UserError(f"{path} gives no lives. `fit` takes a table with age and failed; a log needs a workspace.")
        return store.read(database, "fits")


def approve(directory: Path, approval: Approval) -> pd.Series:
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
