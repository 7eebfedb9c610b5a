"""The files under records/: which there are, which are still being written, and what they hold."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from fleetlife.data.errors import UserError

_UNFINISHED = {".tmp", ".part", ".partial", ".crdownload", ".filepart"}


def record_files(records: Path) -> Iterator[tuple[str, Path]]:
    def is_hidden(name: str) -> bool:
        passing = name.endswith("~") or Path(name).suffix.lower() in _UNFINISHED
        return passing or name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini", "__macosx")

    def refuse(error: OSError) -> None:
        raise UserError(f"cannot list {error.filename}: {error.strerror}")

    visited = set()
    for folder, folders, names in os.walk(records, onerror=refuse, followlinks=True):
        visited.add(Path(folder).resolve())
        folders[:] = sorted(
            name for name in folders if not is_hidden(name) and Path(folder, name).resolve() not in visited
        )
        for path in (Path(folder, name) for name in sorted(names) if not is_hidden(name)):
            yield printable(path.relative_to(records).as_posix()), path


def is_among_records(path: Path, records: Path) -> bool:
    """Whether a run would read this file, or the files in this folder, if need be through links."""
    target, visited = path.resolve(), set()
    for folder, folders, names in os.walk(records, followlinks=True):
        here = Path(folder).resolve()
        if target.is_relative_to(here):
            return True
        if target.is_file() and any(
            Path(folder, name).is_file() and target.samefile(Path(folder, name)) for name in names
        ):
            return True
        visited.add(here)
        folders[:] = [name for name in folders if Path(folder, name).resolve() not in visited]
    return False


def workspace_of(path: Path) -> Path | None:
    """The workspace among whose records this file lies, if any."""
    folders = Path(os.path.normpath(path.absolute())).parents
    return next(
        (each.parent for each in folders if each.name == "records" and each.with_name("fleetlife.toml").is_file()), None
    )


def name_in_records(path: Path) -> str:
    """The name by which the settings know a file: its path under records/, or else its own name."""
    root = workspace_of(path)
    return printable(
        Path(os.path.normpath(path.absolute())).relative_to(root / "records").as_posix() if root else path.name
    )


def printable(name: str) -> str:
    """An archive made on Windows can leave names that are not UTF-8."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def open_for_writing() -> set[str]:
    """As far as the system tells: on Linux, for the processes that this user may see."""
    paths = set()
    for process in psutil.process_iter() if psutil.LINUX else ():
        with suppress(psutil.Error, OSError):
            # An office suite holds a finished workbook open, and saves by replacing it.
            writing = (each.path for each in process.open_files() if each.mode != "r")
            paths |= {path for path in writing if Path(path).suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".ods")}
    return paths


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
