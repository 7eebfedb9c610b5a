"""The command `inspect`: how one file would be read."""

from pathlib import Path

import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.findings.files import ColumnsIgnored, SheetIgnored
from fleetlife.data.findings.finding import findings_table
from fleetlife.data.reading.cell import as_text
from fleetlife.data.reading.folder import workspace_of
from fleetlife.data.reading.inspection import inspect_file
from fleetlife.data.reading.tables.read import Contents, Table
from fleetlife.data.settings.file import settings_text
from fleetlife.flows import terminal

_FIRST = 5


def show_inspection(path: Path, settings_file: Path | None) -> None:
    """A file among a workspace's records is read with that workspace's settings, unless others are given."""
    if settings_file is None and (root := workspace_of(path)):
        settings_file = root / "fleetlife.toml"
    found = inspect_file(path, settings_text(settings_file) if settings_file else "", str(settings_file))
    if found.contents:
        if found.suggested:
            terminal.show("With the settings at the end, it would be read like this.\n", "bold")
        _show_contents(found.contents)
    if found.suggested:
        terminal.show("\n# Check these settings. Then put them into fleetlife.toml, in place of any for this file.")
        for remark in (*found.remarks, *([f"Still to mend: {found.remaining}."] if found.remaining else [])):
            terminal.show(f"# {terminal.inert(remark)}")
        terminal.show(found.suggested.rstrip())
    if found.refusal:
        raise UserError(terminal.inert(f"{path}: {found.refusal}."))


def _show_contents(contents: Contents) -> None:
    for table in contents.tables:
        sheet = f"Sheet {table.sheet!r}: " if table.sheet else ""
        counts = f"{len(table.rows):,} rows read, {len(table.rejected):,} rejected, {table.rows_skipped:,} skipped"
        terminal.show(terminal.inert(f"{sheet}{table.header.kind}; {counts}") + "\n", "bold")
        terminal.print_aligned(["column", "becomes"], _meanings(table), [False, False])
        print()
        first = table.rows.head(_FIRST).dropna(axis="columns", how="all")
        if len(first):
            cells = first.astype(object).where(first.notna(), None).itertuples(index=False)
            terminal.print_rows(list(first.columns), ([_shown(cell) for cell in row] for row in cells), "table")
            print()
        for name, words in table.unknown_words.items():
            more = f" and {len(words) - 20:,} more" if len(words) > 20 else ""
            terminal.show(terminal.inert(f"Words not known in {name}: {', '.join(map(repr, words[:20]))}{more}."))
        _show_rejected(table.rejected)
    # The tables above show the ignored columns, and each sheet that is not read follows with its reason.
    notes = [note for note in contents.notes if not isinstance(note, ColumnsIgnored | SheetIgnored)]
    for message in findings_table(notes)["message"]:
        terminal.show(terminal.inert(message))
    for sheet_error in contents.other_sheets:
        terminal.show(terminal.inert(f"Not read: {sheet_error}."))


def _show_rejected(rejected: pd.DataFrame) -> None:
    """The commonest reasons first. Lost failures are told apart, as they make a part look better than it is."""
    reasons = rejected.groupby("reason", sort=False)["line"].agg(["first", "size"])
    for reason, line, rows in reasons.sort_values("size", ascending=False, kind="stable").head(_FIRST).itertuples():
        lines = f"Line {line} is" if rows == 1 else f"Line {line} and {rows - 1:,} more are"
        terminal.show(terminal.inert(f"{lines} rejected: {reason}."))
    if "outcome" in rejected and (failures := rejected["outcome"].eq("failed").sum()):
        terminal.show(f"Rejected rows that report a failure: {failures:,}. The fits will lack them.")
    if len(rejected):
        print()


def _meanings(table: Table) -> list[tuple[str, str]]:
    header = table.header
    names = {position: name for name, position in header.columns.items()}
    names |= {position: f"the factor {name}" for name, position in header.factors.items() if position not in names}
    names |= dict.fromkeys(header.unit_columns, "the wear of this unit")
    meanings = [(cell, names.get(position, "ignored")) for position, cell in enumerate(header.cells) if cell]
    return meanings + [("(every row)", f"{name} = {as_text(value)}") for name, value in header.constants.items()]


def _shown(cell: object) -> object:
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, pd.Timestamp) else cell
