"""`fleetlife export`: where the results go, and that they get there whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from babel.numbers import get_decimal_symbol

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.exported_tables import Table, latest_tables, meanings
from fleetlife.data.warehouse.scratch import scratch_folder
from fleetlife.data.warehouse.user_queries import published_copy
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import terminal
from fleetlife.flows.inert_text import csv_lines

from . import earlier, workbook


def export(directory: Path, target: Path, kind: str | None) -> str:
    """Returns an account of what was written."""
    workspace, kind = Workspace.at(directory), kind or "xlsx"
    refuse_inside(workspace, target)
    with latest_tables(published_copy(workspace, terminal.say)) as tables:
        if kind == "xlsx":
            target = _workbook_path(target)
            earlier.check_workbook(target, workspace)
            with delivered_to(target.parent) as draft:
                remarks = workbook.write_workbook(tables, draft / target.name)
        else:
            remarks = _write_folder(list(tables.values()), target, kind, workspace)
    return "\n".join([f"Wrote {target}", *remarks])


def refuse_inside(workspace: Workspace, target: Path) -> None:
    for folder in (workspace.records, workspace.warehouse.parent):
        if target.resolve().is_relative_to(folder.resolve()):
            raise UserError(f"{target} is inside {folder}, where results do not belong. Choose another place.")


def _workbook_path(target: Path) -> Path:
    if target.is_dir():
        return target / "fleet.xlsx"
    if target.suffix.lower() not in ("", ".xlsx"):
        raise UserError(f"{target} is no name for a workbook. End it in .xlsx, or name a folder and a --format.")
    return target if target.suffix else target.with_suffix(".xlsx")


def _write_folder(tables: list[Table], folder: Path, kind: str, workspace: Workspace) -> list[str]:
    if folder.is_file():
        raise UserError(f"{folder} is a file, and --format {kind} writes a folder.")
    written = [*tables, meanings(tables)]
    earlier.check_folder(folder, written, kind, workspace)
    with delivered_to(folder) as draft:
        if kind == "parquet":
            for table in written:
                table.write_parquet(draft / f"{table.name}.parquet")
            return []
        language = store.settings_of_run(tables[0].database).language
        for table in written:
            _write_csv(table, draft / f"{table.name}.csv", get_decimal_symbol(language))
    return [
        f"{table.name}.csv has {count:,} rows, and Excel would open only the first {workbook.MOST_ROWS:,}."
        for table in tables
        if (count := table.count()) > workbook.MOST_ROWS
    ]


def _write_csv(table: Table, path: Path, decimal_mark: str) -> None:
    """Without the byte order mark, Excel would take the text for the system's old encoding."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        lines = csv_lines([column.name for column in table.columns], table.rows(), decimal_mark)
        file.writelines(f"{line}\r\n" for line in lines)


@contextmanager
def delivered_to(folder: Path) -> Iterator[Path]:
    """A draft folder, whose files replace those of `folder` once all are written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_folder(folder) as draft:
            yield draft
            for path in sorted(draft.iterdir(), key=lambda path: path.stem != "columns"):
                path.replace(folder / path.name)
    except OSError as error:
        # A file that is held open refuses to be replaced, and only that error names two files.
        advice = " If Excel has it open, close it." if isinstance(error, PermissionError) and error.filename2 else ""
        raise UserError(
            f"{error.filename2 or folder} could not be written ({error.strerror}). Nothing more was changed.{advice}"
        ) from None
