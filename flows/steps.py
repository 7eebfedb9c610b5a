"""The kinds of step in the nightly job. Each takes only the job, and finds the rest in the draft."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fleetlife.data.decisions.revoking import revoked_acceptances
from fleetlife.data.errors import UserError
from fleetlife.data.findings.finding import finding_tables
from fleetlife.data.history.figures import keep_figures
from fleetlife.data.history.findings import date_findings
from fleetlife.data.history.records import compare_rows, note_rows
from fleetlife.data.language import speaking
from fleetlife.data.lives.build import build_lives
from fleetlife.data.reading.loading import forget_file, load_records
from fleetlife.data.settings.file import parse_settings, settings_text
from fleetlife.data.sources.pulling import Pull, pulls_of
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.data.watch.failures import excuse_losses, follow_renamed_parts, watch_failures
from fleetlife.data.watch.limits import watch_limits

from . import terminal
from .report.page import write_report
from .results.computing import compute
from .results.result import Result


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


def pull_steps(job: Job) -> dict[str, Step]:
    """A step for each source, by its title, so that each is tried again on its own."""
    workspace = job.workspace
    try:
        settings = parse_settings(settings_text(workspace.settings), str(workspace.settings))
    except UserError:
        return {}  # loading meets the same fault, and so it shows in Prefect as a failed step

    def attempt(pull: Pull, _job: Job) -> None:
        with speaking(settings.language):
            pull.attempt()

    pulls = {} if job.forget else pulls_of(workspace, settings)
    return {f"Pull {path}": partial(attempt, pull) for path, pull in pulls.items()}


def load(job: Job) -> None:
    load_into(job.workspace, job)


def load_into(workspace: Workspace, job: Job) -> None:
    text = settings_text(workspace.settings)
    settings = parse_settings(text, str(workspace.settings))
    workspace.begin()
    with speaking(settings.language), workspace.editing() as database:
        note_rows(database)
        if job.forget:
            earlier = store.last_run(database)
            store.start_run(database, text, "forget", None if earlier is None else earlier["as_of_given"])
            given_up = forget_file(database, workspace, settings, job.forget)
        else:
            given_up = load_records(database, workspace, settings, store.start_run(database, text, "run", job.as_of))
        if given_up.paths:
            excuse_losses(database, given_up.paths, given_up.are_the_only_change)
        compare_rows(database)


def build(job: Job) -> None:
    with job.workspace.editing() as database:
        settings = store.settings_of_run(database)
        with speaking(settings.language):
            build_lives(database, settings)
            follow_renamed_parts(database)
            changes = [*watch_failures(database), *watch_limits(database), *revoked_acceptances(database)]
            store.write(database, finding_tables(changes))
        findings = store.read(database, "findings")
    faults = findings.loc[findings["code"].isin(["no_records", "file_set_aside", "rows_rejected"]), "message"].tolist()
    if job.strict and faults:
        listed = "".join(f"\n  {fault}" for fault in faults[:10]) + "\n  …" * (len(faults) > 10)
        raise UserError(f"--strict: some records cannot be used, so nothing was changed.{listed}")


class Compute:
    """A step that computes these results."""

    def __init__(self, *results: Result) -> None:
        self.results = results

    def __call__(self, job: Job) -> None:
        with job.workspace.editing(frugal=True) as database, speaking(store.settings_of_run(database).language):
            compute(database, self.results, job.dask)
            store.keep_history(database, (table for result in self.results for table in result.writes))


def remember(job: Job) -> None:
    """Keep what later runs are compared with."""
    with job.workspace.editing(frugal=True) as database:
        date_findings(database, ends_a_run=True)
        keep_figures(database)


def publish(job: Job) -> None:
    job.workspace.commit()


def finish_killed_job(job: Job) -> bool:
    """A writer may have been killed after it stored its change, and before it published all of it. Says if one was."""
    workspace = job.workspace
    if not workspace.published.exists():
        return False
    was_unfinished = workspace.finish_commit() or workspace.has_stale_report
    if was_unfinished:
        report(job)
    return was_unfinished


def report(job: Job) -> None:
    """The results are published by now, and no fault of the page may undo that."""
    try:
        write_report(job.workspace)
    except Exception as error:
        terminal.warn(f"the results are published, but the report could not be written: {error}")
        # An earlier page would pass for this run's.
        if job.workspace.report.is_file():
            job.workspace.report.unlink()
