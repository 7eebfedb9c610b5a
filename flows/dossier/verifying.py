"""The command `verify`. All its work is done in a temporary folder."""

import math
from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from fleetlife.data.dossier import replay
from fleetlife.data.dossier.archive import unpack
from fleetlife.data.dossier.contents import Evidence, Leader
from fleetlife.data.lives.build import build_lives
from fleetlife.data.settings.file import parse_settings
from fleetlife.data.warehouse.scratch import scratch_folder
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal
from fleetlife.flows.extension.proposals import Extensions
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.results.computing import compute
from fleetlife.flows.results.factors import FactorTrials, FactorVerdicts

from .wording import claim_in, decision_in, ending_in_words, gaps_in

#: A bound comes from a search, whose last digits differ from one machine to another. Other figures are exact.
_BOUND_TOLERANCE, _ROUNDING = 1e-4, 1e-9


class _Figure(NamedTuple):
    name: str
    kept: float | str | None
    today: float | str | None

    @property
    def agrees(self) -> bool:
        if isinstance(self.kept, float) and isinstance(self.today, float):
            tolerance = _BOUND_TOLERANCE if self.name == "gamma_residual_lower" else _ROUNDING
            return math.isclose(self.kept, self.today, rel_tol=tolerance)
        return self.kept == self.today


def verify_dossier(path: Path) -> bool:
    """Whether every figure comes out as the dossier has it. A digest that differs is an error."""
    with scratch_folder() as folder, local_cores():
        workspace = Workspace(folder)
        with workspace.locked():
            dossier = unpack(path, workspace.originals)
            evidence = dossier.evidence
            _tell(f"Every digest is right. The fingerprint is {dossier.fingerprint}.", *decision_in(evidence))
            if dossier.ending:
                _tell(ending_in_words(dossier.ending))
            _tell(*claim_in(evidence), *gaps_in(evidence))
            if evidence.run.version != version("fleetlife"):
                _tell(
                    f"The proposal was made by fleetlife {evidence.run.version}, and this is version "
                    f"{version('fleetlife')}. Its figures may differ for that reason."
                )
            figures = list(_figures(evidence, _worked_out(workspace, evidence)))
    print()
    rows = [(*map(_shown, figure), "yes" if figure.agrees else "NO") for figure in figures]
    terminal.print_aligned(["figure", "in the dossier", "worked out now", "same"], rows, [False, True, True, False])
    print()
    if all(figure.agrees for figure in figures):
        _tell("Verified: the dossier's records give its proposal.")
        return True
    terminal.fail("the dossier's records do not give its figures.")
    return False


def _worked_out(workspace: Workspace, evidence: Evidence) -> replay.Repeated:
    """A factor is judged among those of all part types, so the whole fleet is built and its factors are tested."""
    settings = parse_settings(evidence.run.settings, "the dossier's settings")
    workspace.begin()
    with workspace.editing() as database:
        for file in replay.restore_records(database, workspace, settings, evidence):
            terminal.warn(f"{file.path} cannot be read: {file.remark}")
    with workspace.editing() as database:
        build_lives(database, settings)
        part_type = replay.restore_bars(database, evidence)
    with workspace.editing(frugal=True) as database:
        compute(database, [FactorTrials(), FactorVerdicts()])
        compute(database, [Extensions()], only=part_type)
        return replay.results_of(database, part_type)


def _figures(evidence: Evidence, repeated: replay.Repeated) -> Iterator[_Figure]:
    """A figure that an earlier release did not keep is left out."""
    if evidence.gamma_percent is not None:
        yield _Figure("gamma_percent", evidence.gamma_percent, repeated.gamma_percent)
        yield _Figure("confidence", evidence.confidence, repeated.confidence)
    if evidence.proposal is None:  # the part type had no resource, and so no proposal
        return
    for name, kept in evidence.proposal:
        if kept is not None:
            yield _Figure(name, kept, getattr(repeated.proposal, name, None))
    if evidence.leaders is not None:
        listed = Counter(map(_identity, [*evidence.leaders, *evidence.further_failures]))
        found = Counter(map(_identity, [*repeated.leaders, *repeated.further_failures]))
        yield _Figure("rows of leaders and failures", listed.total(), found.total())
        yield _Figure("rows that match the dossier", listed.total(), (listed & found).total())


def _identity(leader: Leader) -> tuple[object, ...]:
    return tuple(f"{value:.9g}" if isinstance(value, float) else value for _, value in leader)


def _shown(value: float | str | None) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{value:.7g}"


def _tell(*sentences: str) -> None:
    for sentence in sentences:
        terminal.show(terminal.inert(sentence))
