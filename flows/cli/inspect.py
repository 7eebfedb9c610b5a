"""The command `inspect`: how one file or source would be read."""

from pathlib import Path

import pandas as pd

from fleetlife.data.errors import UnreadableError, UserError
from fleetlife.data.findings.files import ColumnsIgnored, SheetIgnored
from fleetlife.data.language import say, speaking
from fleetlife.data.reading.cell import as_text
from fleetlife.data.reading.folder import name_in_records, workspace_of
from fleetlife.data.reading.inspection import Inspection, inspect_file
from fleetlife.data.reading.tables.read import Contents, Table
from fleetlife.data.reading.trial import Trial, depends_on_other_rows, try_alone, try_in_workspace
from fleetlife.data.settings.file import FILE_NAME, parse_settings, settings_text
from fleetlife.data.settings.section import did_you_mean
from fleetlife.data.settings.sources import PREFIX
from fleetlife.data.sources.pulling import Pull
from fleetlife.data.warehouse.scratch import scratch_folder
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal

_FIRST = 5
_WORDS = 20


def show_inspection(path: Path, settings_file: Path | None) -> None:
    """A file among a workspace's records is read with that workspace's settings, unless others are given."""
    root = workspace_of(path)
    if settings_file is None and root:
        settings_file = root / FILE_NAME
    text = settings_text(settings_file) if settings_file else ""
    name = name_in_records(path)
    with speaking(parse_settings(text, str(settings_file)).language):
        found = inspect_file(path, name, text)
        _show(found, _trial(found, name, root))
    _raise_refusal(path, found)


def show_source_inspection(name: str, settings_file: Path) -> None:
    """The source is pulled, and nothing of it is kept."""
    text = settings_text(settings_file)
    settings = parse_settings(text, str(settings_file))
    if name not in settings.sources:
        raise UserError(f"{settings_file} names no source {name!r}{did_you_mean(name, set(settings.sources))}.")
    path, root = PREFIX + name, settings_file.resolve().parent
    with speaking(settings.language), scratch_folder() as scratch:
        try:
            snapshot = Pull(name, settings.sources[name], root, scratch).outcome()
        except UnreadableError as error:
            raise UserError(terminal.inert(f"{path}: {error}.")) from None
        found = inspect_file(snapshot, path, text)
        trial = _trial(found, path, root if settings_file.name == FILE_NAME else None, snapshot)
        _show(found, trial, is_source=True)
    _raise_refusal(path, found)


def _trial(found: Inspection, name: str, root: Path | None, snapshot: Path | None = None) -> Trial | None:
    """`root` is the workspace that holds the file or the source, if any does."""
    has_had_runs = root is not None and Workspace.at(root).warehouse.exists()
    if found.contents is None or not (has_had_runs or depends_on_other_rows(found.contents)):
        return None
    if root is None:
        return try_alone(name, found.contents, found.settings_text)
    return try_in_workspace(Workspace.at(root), name, snapshot, found.settings_text)


def _raise_refusal(path: Path | str, found: Inspection) -> None:
    if found.refusal:
        raise UserError(terminal.inert(f"{path}: {found.refusal}."))


def _show(found: Inspection, trial: Trial | None, is_source: bool = False) -> None:
    if found.contents:
        if found.suggested:
            terminal.show(say("With the settings at the end, it would be read like this.") + "\n", "bold")
        _show_contents(found.contents, trial)
    if found.suggested:
        print()
        if is_source:
            heading = say("Check these settings. Then add them to those of this source in fleetlife.toml.")
        else:
            heading = say("Check these settings. Then put them into fleetlife.toml, in place of any for this file.")
        remaining = [say("Still to mend: {fault}.", fault=found.remaining)] if found.remaining else []
        for remark in (heading, *found.remarks, *remaining):
            terminal.show(f"# {terminal.inert(remark)}")
        terminal.show(found.suggested.rstrip())


def _show_contents(contents: Contents, trial: Trial | None) -> None:
    if trial and trial.set_aside:
        terminal.show(terminal.inert(say("A run would set it aside: {cause}.", cause=trial.set_aside)) + "\n", "bold")
    for table in contents.tables:
        rejected = table.rejected
        if trial and not trial.set_aside:
            rejected = trial.rejected[trial.rejected["sheet"].fillna("") == (table.sheet or "")]
        counts = say(
            "{kind}; {read:whole} rows read, {rejected:whole} rejected, {skipped:whole} skipped",
            kind=table.header.kind,
            read=table.rows_read - len(rejected),
            rejected=len(rejected),
            skipped=table.rows_skipped,
        )
        heading = say("Sheet {sheet!r}: {counts}", sheet=table.sheet, counts=counts) if table.sheet else counts
        terminal.show(terminal.inert(heading) + "\n", "bold")
        terminal.print_aligned([say("column"), say("becomes")], _meanings(table), [False, False])
        print()
        first = table.rows[~table.rows["line"].isin(rejected["line"])].head(_FIRST)
        first = first.drop(columns="source", errors="ignore").dropna(axis="columns", how="all")
        if len(first):
            cells = first.astype(object).where(first.notna(), None).itertuples(index=False)
            terminal.print_rows(list(first.columns), ([_shown(cell) for cell in row] for row in cells), "table")
            print()
        for name, words in table.unknown_words.items():
            terminal.show(terminal.inert(_unknown_words(name, words)))
        _show_rejected(rejected)
        if trial and trial.is_alone and len(rejected) > len(table.rejected):
            terminal.show(say("It was tried alone. Among a workspace's records, other files may give what it lacks."))
    # The tables above show the ignored columns, and each sheet that is not read follows with its reason.
    notes = [note for note in contents.notes if not isinstance(note, ColumnsIgnored | SheetIgnored)]
    for message in (note.message() for note in notes):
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
    names |= dict.fromkeys(header.date_parts() or (), "date")
    names |= dict.fromkeys(header.unit_columns, say("the wear of this unit"))
    meanings = [(cell, names.get(position, say("ignored"))) for position, cell in enumerate(header.cells) if cell]
    return meanings + [(say("(every row)"), f"{name} = {as_text(value)}") for name, value in header.constants.items()]


def _shown(cell: object) -> object:
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, pd.Timestamp) else cell
