"""The command `fit`: the fits of one file, with no workspace."""

from pathlib import Path

import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.findings.finding import by_urgency
from fleetlife.data.lives.build import build_lives
from fleetlife.data.reading.loading import load_one
from fleetlife.data.settings.file import Settings, parse_settings, settings_text
from fleetlife.data.warehouse import migrations, report_rows, store
from fleetlife.data.warehouse.database import connect
from fleetlife.flows import terminal
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.results.computing import compute
from fleetlife.flows.results.fits import FitsAlone


def fit_file(path: Path, settings_file: Path | None) -> pd.DataFrame:
    """The `fits` table of one file, read just as a run would read it. Doubts go to standard error."""
    settings = parse_settings(settings_text(settings_file), str(settings_file)) if settings_file else Settings()
    with connect() as database:
        migrations.migrate(database, 0)
        load_one(database, path, settings)
        build_lives(database, settings)
        with local_cores():
            compute(database, [FitsAlone()])
        for row in report_rows.first_rows(database, "rejected_rows", 20).itertuples():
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
