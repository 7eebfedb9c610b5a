"""The dossier's page for the signer. It has no script, and prints as it is."""

from collections.abc import Callable, Sequence
from importlib import resources
from typing import NamedTuple

import jinja2

from fleetlife.data.dossier.archive import Dossier
from fleetlife.data.dossier.contents import Evidence, Leader
from fleetlife.data.language import say, spoken
from fleetlife.data.language.numbers import exactly, whole
from fleetlife.data.lives.places import place

from . import wording


class _Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]


def page_of(dossier: Dossier) -> str:
    evidence = dossier.evidence
    leaders = evidence.leaders or []
    failures = [*(leader for leader in leaders if leader.failed), *evidence.further_failures]
    template = resources.files(__package__).joinpath("page.html").read_text("utf-8")
    return jinja2.Template(template, autoescape=True).render(
        say=say,
        language=spoken().replace("_", "-"),
        evidence=evidence,
        fingerprint=dossier.fingerprint,
        ending=dossier.ending and wording.ending_in_words(dossier.ending),
        decision=list(wording.decision_in(evidence)),
        claim=list(wording.claim_in(evidence)),
        limits=list(wording.limits_of_claim(evidence)),
        gaps=list(wording.gaps_in(evidence)),
        failures=_table(evidence, sorted(failures, key=lambda failure: failure.failed_by or 0)),
        leaders=_table(evidence, leaders),
    )


def _table(evidence: Evidence, leaders: Sequence[Leader]) -> _Table:
    """A column that is empty throughout is left out."""
    unit = evidence.approval.unit
    columns: dict[str, Callable[[Leader], str]] = {
        say("Serial"): lambda leader: leader.serial or "",
        say("Asset"): lambda leader: leader.asset or "",
        say("Lot"): lambda leader: leader.lot or "",
        say("Units"): lambda leader: whole(leader.count),
        say("Watched from"): lambda leader: _age(leader.entry_age),
        say("Seen working at, {unit:term}", unit=unit): lambda leader: _age(leader.seen_working_age) or "0",
        say("Failed at or before, {unit:term}", unit=unit): lambda leader: _age(leader.failed_by),
        say("Removals with no fault found"): lambda leader: str(leader.no_fault_removals or ""),
        say("Record"): lambda leader: place(leader.path, leader.sheet, leader.line),
    }
    filled = {heading: cell for heading, cell in columns.items() if any(map(cell, leaders))}
    return _Table(list(filled), [[cell(leader) for cell in filled.values()] for leader in leaders])


def _age(age: float | None) -> str:
    return exactly(float(f"{age:.6g}")) if age else ""
