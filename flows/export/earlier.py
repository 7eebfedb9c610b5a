"""An export may replace only an earlier export. This tells one from a file of the user's."""

import csv
import re
import stat
import zipfile
from collections.abc import Sequence
from pathlib import Path

from defusedxml import ElementTree

from fleetlife.data.errors import UserError
from fleetlife.data.reading.folder import is_among_records
from fleetlife.data.warehouse.exported_tables import Table, parquet_columns
from fleetlife.data.warehouse.workspace import Workspace

from .workbook import SHEETS

#: What XlsxWriter calls itself. A program that saves the workbook again puts its own version there.
_UNTOUCHED = b"<AppVersion>12.0000</AppVersion>"
#: Every export has had at least so many of a table's first columns.
_FIRST_COLUMNS = 4


def check_workbook(path: Path, workspace: Workspace) -> None:
    if _is_taken(path, workspace) and not _is_our_workbook(path):
        raise UserError(
            f"{path} is not an earlier export, or has been edited since, and would be lost. Choose another name."
        )


def check_folder(folder: Path, tables: Sequence[Table], kind: str, workspace: Workspace) -> None:
    """`tables` ends with the one that describes the others, and is written last. No file of ours is newer than that."""
    paths = [folder / f"{table.name}.{kind}" for table in tables]
    for table, path in zip(tables, paths, strict=True):
        if _is_taken(path, workspace) and not (_is_no_newer(path, paths[-1]) and _has_columns_of(table, path)):
            raise UserError(
                f"{path} is not from an earlier export, or has been changed since, and would be lost. "
                "Move it away, or choose another folder."
            )


def _is_no_newer(path: Path, last: Path) -> bool:
    return last.exists() and path.stat().st_mtime_ns <= last.stat().st_mtime_ns


def _is_taken(path: Path, workspace: Workspace) -> bool:
    """Refuses a place among the records, and a file that must stay even if it is an export."""
    if is_among_records(path, workspace.records):
        raise UserError(f"{workspace.records} links to {path}, or to its folder. Choose another place.")
    if not path.exists():
        return False
    if not path.stat().st_mode & stat.S_IWUSR:
        raise UserError(f"{path} is read-only, so it is not replaced. Choose another place.")
    return True


def _is_our_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book:
            is_untouched = _UNTOUCHED in book.read("docProps/app.xml")
            sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    except (OSError, LookupError, ValueError, SyntaxError, zipfile.BadZipFile):
        return False
    names = {re.sub(r" \(\d+\)$", "", sheet.get("name", "")) for sheet in sheets}
    return is_untouched and {"findings", "columns"} <= names <= {*SHEETS, "columns"}


def _has_columns_of(table: Table, path: Path) -> bool:
    """A later release adds columns only at the end of a table."""
    found = parquet_columns(table.database, path) if path.suffix == ".parquet" else _csv_columns(path)
    names = [column.name for column in table.columns]
    return len(found) >= min(len(names), _FIRST_COLUMNS) and found == names[: len(found)]


def _csv_columns(path: Path) -> list[str]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return next(csv.reader([file.readline(100_000).replace(";", ",")]), [])
    except (OSError, ValueError, csv.Error):
        return []
