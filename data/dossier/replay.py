"""An empty warehouse made to stand as the one behind an approval stood, from the dossier's data alone."""

from typing import NamedTuple

from fleetlife.data.decisions.ledger import Entry, record_entry
from fleetlife.data.errors import UserError
from fleetlife.data.reading.loading import File, load_kept_files
from fleetlife.data.settings.file import Settings
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.workspace import Workspace

from .contents import Evidence, Leader, Proposal
from .gathering import records


def restore_records(database: Connection, workspace: Workspace, settings: Settings, evidence: Evidence) -> list[File]:
    """`workspace.originals` has the files. Returns those that could not be read."""
    run, approval = evidence.run, evidence.approval
    store.start_run(database, run.settings, "run", run.as_of_given)
    database.execute("UPDATE runs SET started_at = ?", [run.started_at])
    if run.complete_until:
        database.execute("INSERT INTO raw.complete_logs VALUES (?, ?, NULL)", [approval.part_type, run.complete_until])
    if evidence.proposal:
        # This stands for whatever approvals had given the part type its resource by then.
        resource = evidence.proposal.designated_resource
        in_force = Entry("approval", "", "", part_type=approval.part_type, unit=approval.unit, resource=resource)
        record_entry(database, [in_force._replace(rests_on=0)])
    for file in evidence.files:
        if file.place is not None:
            database.execute("INSERT INTO raw.earlier_exports VALUES (?, ?, ?)", [file.path, file.sha256, file.place])
    latest = {
        file.path: File(file.path, file.sha256, reading="", loaded_in=file.loaded_in)
        for file in evidence.files
        if file.place is None
    }
    return [file for file in load_kept_files(database, workspace, settings, latest.values()) if file.status != "loaded"]


def restore_bars(database: Connection, evidence: Evidence) -> str:
    """The one bar that a run takes from earlier runs. Returns the part type's spelling among the lives built."""
    named = evidence.approval.part_type
    if (part_type := store.spellings(database, [named]).get(named)) is None:
        raise UserError(f"the dossier's files name no part type {named!r}.")
    if evidence.run.failures_withdrawn:
        database.execute("INSERT INTO work.bars VALUES (?, 'failures_withdrawn')", [part_type])
    return part_type


class Repeated(NamedTuple):
    """What the repeated run gives, under the names of `Evidence`."""

    gamma_percent: float
    confidence: float
    proposal: Proposal | None
    leaders: list[Leader]
    further_failures: list[Leader]


def results_of(database: Connection, part_type: str) -> Repeated:
    query = "SELECT gamma_percent, confidence FROM parts WHERE part_type = ?"
    [(gamma_percent, confidence)] = database.execute(query, [part_type]).fetchall()
    return Repeated(
        gamma_percent=gamma_percent,
        confidence=confidence,
        proposal=next(iter(records(database, Proposal, "extension_proposals WHERE part_type = ?", part_type)), None),
        leaders=records(database, Leader, "leaders WHERE part_type = ?", part_type),
        further_failures=records(database, Leader, "work.further_failures WHERE part_type = ?", part_type),
    )
