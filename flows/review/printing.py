"""What `fleetlife changes` prints."""

import datetime
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from fleetlife.data.findings.finding import by_urgency, needing_attention
from fleetlife.data.history.figures import Run
from fleetlife.data.language import Speaker, say, speaking
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal

from .changes import Change, Comparison, changes_since

_COLUMNS = ("part_type", "figure", "before", "now", "causes", "settings", "entries")
_WIDTH = 120


def print_changes(directory: Path, since: int | datetime.date | None, style: str) -> None:
    """The table is for people, and in their language. CSV and JSON have codes, and numbers in full."""
    with Workspace.at(directory).last_run_in_copy() as database:
        comparison, findings = changes_since(database, since), store.read(database, "findings")
    if style != "table":
        terminal.print_rows(_COLUMNS, map(_row, comparison.changes), style)
        return
    with speaking(comparison.latest.settings.language):
        _print_figures(comparison)
        if comparison.earlier.run_id < comparison.latest.run_id:
            _print_findings(needing_attention(findings), comparison.earlier.run_id)


def _row(change: Change) -> tuple[object, ...]:
    why = _listed(change.causes), _listed(change.settings), _listed(change.entries)
    return change.part_type, change.figure, change.before, change.now, *why


def _listed(values: Sequence[object]) -> str | None:
    return " ".join(map(str, values)) or None


def _named(run: Run) -> str:
    it = Speaker(run._asdict())
    if run.as_of is None:
        return it.say("run {run_id} of {started_at:day}")
    return it.say("run {run_id} of {started_at:day}, with records to {as_of:day}")


def _print_figures(comparison: Comparison) -> None:
    terminal.show(say("Before: {run}.", run=_named(comparison.earlier)))
    if comparison.earlier.run_id < comparison.latest.run_id:
        terminal.show(say("Now: {run}.", run=_named(comparison.latest)) + "\n")
    else:
        terminal.show(say("Now: the same run, with the decisions that were recorded since.") + "\n")
    if not comparison.changes:
        terminal.show(say("No figure has moved."))
        return
    headings = [say("Part type"), say("Figure"), say("Before"), say("Now"), say("Moved by")]
    rows = [
        (each.part_type, each.label(), *each.values_in_words(), each.causes_in_words()) for each in comparison.changes
    ]
    terminal.print_aligned(headings, rows, [False, False, True, True, False], within=_WIDTH)


def _print_findings(findings: pd.DataFrame, run_id: int) -> None:
    new = by_urgency(findings[findings["first_run"] > run_id])
    counts = {"new": len(new), "standing": len(findings) - len(new)}
    terminal.show(
        "\n" + say("Findings that need attention: {new:whole} new, {standing:whole} standing.", **counts), "bold"
    )
    for part_type, message in zip(new["part_type"], new["message"], strict=True):
        terminal.show(terminal.inert(f"  - {part_type}: {message}" if part_type else f"  - {message}"))
