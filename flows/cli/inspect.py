"""The command `inspect`: how one file would be read."""

from pathlib import Path

import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.findings.files import ColumnsIgnored, SheetIgnored
from fleetlife.data.findings.finding import findings_table
from fleetlife.data.language import say, speaking
from fleetlife.data.reading.cell import as_text
from fleetlife.data.reading.folder import workspace_of
from fleetlife.data.reading.inspection import Inspection, inspect_file
from fleetlife.data.reading.tables.read import Contents, Table
from fleetlife.data.settings.file import parse_settings, settings_text
from fleetlife.flows import terminal

_FIRST = 5
_WORDS = 20


def show_inspection(path: Path, settings_file: Path | None) -> None:
    """A file among a workspace's records is read with that workspace's settings, unless others are given."""
    if settings_file is None and (root := workspace_of(path)):
        settings_file = root / "fleetlife.toml"
    text = settings_text(settings_file) if settings_file else ""
    with speaking(parse_settings(text, str(settings_file)).language):
        found = inspect_file(path, text, str(settings_file))
        _show(found)
    if found.refusal:
        raise UserError(terminal.inert(f"{path}: {found.refusal}."))


def _show(found: Inspection) -> None:
    if found.contents:
        if found.suggested:
            terminal.show(say("With the settings at the end, it would be read like this.") + "\n", "bold")
        _show_contents(found.contents)
    if found.suggested:
        print()
        heading = say("Check these settings. Then put them into fleetlife.toml, in place of any for this file.")
        remaining = [say("Still to mend: {fault}.", fault=found.remaining)] if found.remaining else []
        for remark in (heading, *found.remarks, *remaining):
            terminal.show(f"# {terminal.inert(remark)}")
        terminal.show(found.suggested.rstrip())


def _show_contents(contents: Contents) -> None:
    for table in contents.tables:
        counts = say(
            "{kind}; {read:whole} rows read, {rejected:whole} rejected, {skipped:whole} skipped",
            kind=table.header.kind,
            read=len(table.rows),
            rejected=len(table.rejected),
            skipped=table.rows_skipped,
        )
        heading = say("Sheet {sheet!r}: {counts}", sheet=table.sheet, counts=counts) if table.sheet else counts
        terminal.show(terminal.inert(heading) + "\n", "bold")
        terminal.print_aligned([say("column"), say("becomes")], _meanings(table), [False, False])
        print()
        first = table.rows.head(_FIRST).dropna(axis="columns", how="all")
        if len(first):
            cells = first.astype(object).where(first.notna(), None).itertuples(index=False)
            terminal.print_rows(list(first.columns), ([_shown(cell) for cell in row] for row in cells), "table")
            print()
        for name, words in table.unknown_words.items():
            terminal.show(terminal.inert(_unknown_words(name, words)))
        _show_rejected(table.rejected)
    # The tables above show the ignored columns, and each sheet that is not read follows with its reason.
    notes = [note for note in contents.notes if not isinstance(note, ColumnsIgnored | SheetIgnored)]
    for message in findings_table(notes)["message"]:
        terminal.show(terminal.inert(message))
    for sheet_error in contents.other_sheets:
        terminal.show(terminal.inert(say("Not read: {cause}.", cause=sheet_error)))


def _unknown_words(name: str, words: list[str]) -> str:
    if len(words) <= _WORDS:
        return say("Words not known in {name}: {words:quoted}.", name=name, words=words)
    return say(
        "Words not known in {name}: {words:quoted} and {more:whole} more.",
        name=name,
        words=words[:_WORDS],
        more=len(words) - _WORDS,
    )


def _show_rejected(rejected: pd.DataFrame) -> None:
    """The commonest reasons first. Lost failures are told apart, as they make a part look better than it is."""
    reasons = rejected.groupby("reason", sort=False)["line"].agg(["first", "size"])
    for reason, line, rows in reasons.sort_values("size", ascending=False, kind="stable").head(_FIRST).itertuples():
        if rows == 1:
            told = say("Line {line} is rejected: {reason}.", line=line, reason=reason)
        else:
            told = say(
                "Line {line} and {more:whole} more are rejected: {reason}.", line=line, more=rows - 1, reason=reason
            )
        terminal.show(terminal.inert(told))
    if "outcome" in rejected and (failures := rejected["outcome"].eq("failed").sum()):
        terminal.show(say("Rejected rows that report a failure: {rows:whole}. The fits will lack them.", rows=failures))
    if len(rejected):
        print()


def _meanings(table: Table) -> list[tuple[str, str]]:
    header = table.header
    names = {position: name for name, position in header.columns.items()}
    names |= {
        position: say("the factor {name}", name=name)
        for name, position in header.factors.items()
        if position not in names
    }
    names |= dict.fromkeys(header.unit_columns, say("the wear of this unit"))
    meanings = [(cell, names.get(position, say("ignored"))) for position, cell in enumerate(header.cells) if cell]
    return meanings + [(say("(every row)"), f"{name} = {as_text(value)}") for name, value in header.constants.items()]


def _shown(cell: object) -> object:
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, pd.Timestamp) else cell
