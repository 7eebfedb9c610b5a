"""The command `dossier`."""

from pathlib import Path

from fleetlife.data.dossier.archive import dossier_of, is_dossier, pack
from fleetlife.data.dossier.gathering import ending_of, evidence_of
from fleetlife.data.errors import UserError
from fleetlife.data.language import speaking
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal
from fleetlife.flows.export.targets import delivered_to, refuse_inside

from .page import page_of
from .wording import gaps_in


def write_dossier(directory: Path, entry_id: int, target: Path) -> None:
    """The file appears whole or not at all. It replaces no file but another dossier."""
    workspace = Workspace.at(directory)
    if target.is_dir():
        target = target / f"dossier-{entry_id}.zip"
    refuse_inside(workspace, target)
    if target.exists() and not (target.is_file() and is_dossier(target)):
        raise UserError(f"{target} exists and is no dossier. Choose another name.")
    with workspace.locked(terminal.say):
        with workspace.reading_as_current() as database:
            dossier = dossier_of(evidence_of(database, entry_id, workspace.originals), ending_of(database, entry_id))
            language = store.settings_of_run(database).language
        with speaking(language):
            page = page_of(dossier)
        with delivered_to(target.parent) as draft:
            pack(dossier, page, workspace.originals, draft / target.name)
    terminal.show(f"Wrote {target}")
    terminal.show(f"Its page is dossier.html, and its fingerprint is {dossier.fingerprint}.")
    for gap in gaps_in(dossier.evidence):
        terminal.warn(gap)
