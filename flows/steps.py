"""The nightly job as a list of steps. Each takes only the job, and finds the rest in the draft."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fleetlife.data.errors import UserError
from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.lives.build import build_lives
from fleetlife.data.reading.loading import forget_file, load_records
from fleetlife.data.settings.file import parse_settings, settings_text
from fleetlife.data.warehouse import ledger, store
from fleetlife.data.warehouse.batches import Batch, batches
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.store import Tables
from fleetlife.data.warehouse.workspace import Workspace

from . import terminal
from .orchestration.workers import guarded, workers
from .report.page import write_report
from .results import outlook, strategies, watch
from .results.fits import fitted_tables
from .results.intervals import interval_tables
from .results.laws import laws_in_use
from .results.replacement import replacement_tables
from .results.residual import residual_tables
from .results.wear import wear_tables

#: A batch holds at most about so many rows of lives, and so many part types.
BATCH_ROWS, BATCH_PARTS = 250_000, 2500


class Job(NamedTuple):
    directory: Path
    as_of: str | None = None
    strict: bool = False
    dask: str | None = None
    #: A file to withdraw, in place of loading new ones.
    forget: str | None = None

    @property
    def workspace(self) -> Workspace:
        return Workspace.at(self.directory)


Step = Callable[[Job], None]


def load(job: Job) -> None:
    workspace = job.workspace
    text = settings_text(workspace.settings)
    settings = parse_settings(text, str(workspace.settings))
    workspace.begin()
    with workspace.editing() as database:
        if job.forget:
            earlier = store.last_run(database)
            store.start_run(database, text, "forget", None if earlier is None else earlier["as_of_given"])
            forget_file(database, workspace, settings, job.forget)
        else:
            load_records(database, workspace, settings, store.start_run(database, text, "run", job.as_of))


def build(job: Job) -> None:
    with job.workspace.editing() as database:
        build_lives(database, store.settings_of_run(database))
        findings = store.read(database, "findings")
    faults = findings.loc[findings["code"].isin(["file_set_aside", "rows_rejected"]), "message"].tolist()
    if job.strict and faults:
        listed = "".join(f"\n  {fault}" for fault in faults[:10]) + "\n  …" * (len(faults) > 10)
        raise UserError(f"--strict: some records cannot be used, so nothing was changed.{listed}")


def fit_laws(job: Job) -> None:
    with job.workspace.editing() as database:
        in_batches(database, job.dask, fitted_tables, "lives", "evidence", "failed_leaders", "changes", "outliers")


def fit_wear(job: Job) -> None:
    with job.workspace.editing() as database:
        in_batches(database, None, wear_tables, "wear")
        store.write(database, laws_in_use(*(store.read(database, name) for name in ("parts", "fits", "wear_fits"))))


def model_residual_life(job: Job) -> None:
    with job.workspace.editing() as database:
        in_batches(database, None, residual_tables, "laws")
        in_batches(database, None, outlook.outlook_tables, *outlook.INPUTS)


def optimise(job: Job) -> None:
    with job.workspace.editing() as database:
        in_batches(database, job.dask, interval_tables, "laws")
        in_batches(database, None, replacement_tables, "laws")


def simulate_systems(job: Job) -> None:
    with job.workspace.editing() as database:
        systems = store.settings_of_run(database).systems
        if not systems:
            return
        names = store.spellings(database, [each.part_type for system in systems.values() for each in system.elements])
        parts, laws = store.read(database, "parts"), store.read(database, "laws_in_use")
        planned = [strategies.plan(name, system, names, parts, laws) for name, system in systems.items()]
        store.write(database, {"findings": findings_table(each for each in planned if isinstance(each, Finding))})
        plans = [each for each in planned if isinstance(each, strategies.Plan)]
        with workers(job.dask) as spread:
            for tables in spread(strategies.strategy_tables, plans):
                store.write(database, tables)


def keep_watch(job: Job) -> None:
    with job.workspace.editing() as database:
        parts = store.read(database, "parts")
        findings = [
            *watch.poor_fits(store.read(database, "fits")),
            *watch.changed_laws(store.read(database, "laws_in_use"), store.previous(database, "laws_in_use")),
            *watch.changed_catalogue(parts, ledger.changes(database)),
            *watch.vanished_parts(ledger.orphaned_changes(database)),
            *watch.missing_settings(parts),
        ]
        store.write(database, {"findings": findings_table(findings)})
        store.keep_history(database)


def publish(job: Job) -> None:
    job.workspace.commit()


def report(job: Job) -> None:
    """The results are published by now, and no fault of the page may undo that."""
    try:
        write_report(job.workspace)
    except Exception as error:
        terminal.warn(f"the results are published, but the report could not be written: {error}")
        # An earlier page would pass for this run's.
        if job.workspace.report.is_file():
            job.workspace.report.unlink()


def in_batches(database: Connection, dask: str | None, compute: Callable[[Batch], Tables], *inputs: str) -> None:
    """Compute and store tables for the whole fleet. A part type that fails gets a finding instead."""
    fleet = batches(database, *inputs, most_parts=BATCH_PARTS, most_rows=BATCH_ROWS)
    with workers(dask) as spread:
        for tables in spread(partial(guarded, compute), fleet):
            store.write(database, tables)
