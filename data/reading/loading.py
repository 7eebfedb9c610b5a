"""Bring the raw tables up to date with records/: new, changed, renamed, vanished and forgotten files."""

import hashlib
import os
import shutil
import time
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path

import pandas as pd

from fleetlife.data.errors import NoTableError, UnreadableError, UserError
from fleetlife.data.findings.finding import findings_table
from fleetlife.data.language import N_, say, spoken
from fleetlife.data.language.catalogues import ENGLISH
from fleetlife.data.settings.file import Settings
from fleetlife.data.warehouse.database import Connection, append, in_any_order, integer
from fleetlife.data.warehouse.workspace import Workspace, swap_in

from .folder import digest_of, name_in_records, open_for_writing, record_files
from .formats.detect import SUFFIXES, refuse_oversized
from .tables.read import Contents, read_file

#: Raise this when the readers come to read some file differently, so that loaded files are read again.
READER_VERSION = 3
_ROW_TABLES = (
    "lifetimes",
    "installations",
    "events",
    "usage",
    "wear",
    "parts",
    "assets",
    "factors",
    "rejected",
    "doubts",
)
_STILL_WRITTEN = N_("it is still being written, or open in an editor; a later run will take it")


@dataclass
class File:
    """A row of raw.files."""

    path: str
    sha256: str | None = None
    reading: str | None = None
    loaded_in: int | None = None
    status: str = "loaded"
    remark: str | None = None

    @property
    def gives_rows(self) -> bool:
        return self.reading is not None


def load_records(database: Connection, workspace: Workspace, settings: Settings, run_id: int) -> None:
    known = {row[0]: File(*row) for row in database.execute("FROM raw.files").fetchall()}
    present = dict(record_files(workspace.records))
    gone = [file for name, file in known.items() if name not in present and file.gives_rows]
    loader = _Loader(database, workspace, settings, run_id)
    files = [loader.take_in(known.get(name) or File(name), path, gone) for name, path in present.items()]
    files += [loader.keep(file, "gone") if file.gives_rows else file for file in gone]
    # A file that is no longer there is remembered under its old name only while it has a new one.
    files += [
        file for name, file in known.items() if name not in present and file.status == "renamed" and file not in gone
    ]
    _save(database, files)


def forget_file(database: Connection, workspace: Workspace, settings: Settings, given: str) -> None:
    """Withdraw a file's rows. While it stays in records/ unchanged, it is not loaded again."""
    known = {row[0]: File(*row) for row in database.execute("FROM raw.files").fetchall()}
    places = (Path(os.path.normpath(base / given)) for base in (workspace.records, workspace.root, Path.cwd()))
    names = [
        place.relative_to(workspace.records).as_posix() for place in places if place.is_relative_to(workspace.records)
    ]
    file = next((known[name] for name in names if name in known), None)
    if file is None:
        raise UserError(f"no run has met a file {given!r}. `fleetlife sql DIR 'FROM files'` lists them.")
    if file.status == "forgotten":
        raise UserError(f"{file.path} is forgotten already.")
    _withdraw(database, file.path)
    file.sha256, file.reading, file.status, file.remark = None, None, "forgotten", None
    with suppress(OSError):
        file.sha256 = digest_of(workspace.records / file.path)
    # No new file is read, but the others must agree with the settings that this run records.
    loader = _Loader(database, workspace, settings, 0)
    _save(
        database,
        [each if each.status == "set_aside" else loader.keep(each, each.status) for each in known.values()],
    )


def load_one(database: Connection, path: Path, settings: Settings) -> None:
    """A single file, with no workspace."""
    name = name_in_records(path)
    try:
        _store(database, name, read_file(path, name, settings.reading_of(name)))
    except UnreadableError as error:
        raise UserError(f"{path}: {error}. `fleetlife inspect` on the file shows any settings that it needs.") from None
    _save(database, [File(name, "", "", 1)])


class _Loader:
    def __init__(self, database: Connection, workspace: Workspace, settings: Settings, run_id: int) -> None:
        self.database, self.workspace, self.settings, self.run_id = database, workspace, settings, run_id
        self._being_written: set[str] | None = None

    def take_in(self, file: File, path: Path, gone: list[File]) -> File:
        """A file that is there. If it cannot be used, what it gave before stays."""
        if path.suffix.lower() not in SUFFIXES:
            return File(file.path, status="ignored", remark=_no_format(path.suffix))
        try:
            digest = self._look_at(path)
            if file.status == "forgotten" and digest == file.sha256:
                return file
            if digest == file.sha256 and file.reading == self._reading(file) and self._original(digest).exists():
                file.status, file.remark = "loaded", None
                return file
            self._keep_original(path, digest)
            # Bytes that this file gave before are only being read again, so they are no sign of a renaming.
            is_new = digest != file.sha256 or not file.gives_rows
            earlier = next((old for old in gone if is_new and old.sha256 == digest and old.gives_rows), None)
            self._read(file, digest)
        except UnreadableError as error:
            if isinstance(error, NoTableError) and path.suffix.lower() == ".txt" and not file.gives_rows:
                return File(file.path, status="ignored", remark=str(error))
            self.keep(file, "set_aside")
            file.status, file.remark = "set_aside", str(error)
            return file
        if earlier:
            _withdraw(self.database, earlier.path)
            file.loaded_in = earlier.loaded_in
            earlier.reading, earlier.status, earlier.remark = None, "renamed", file.path
        return file

    def keep(self, file: File, status: str) -> File:
        """A file whose last good bytes we hold. They are read again if the settings or the language have changed."""
        try:
            if file.sha256 and file.gives_rows and file.reading != self._reading(file):
                if not self._original(file.sha256).exists():
                    raise UnreadableError(say("it must be read again, but warehouse/originals has lost its copy"))
                self._read(file, file.sha256)
            file.status, file.remark = status, None if file.gives_rows else file.remark
        except UnreadableError as error:
            file.status, file.remark = "set_aside", str(error)
        return file

    def _read(self, file: File, digest: str) -> None:
        contents = read_file(self._original(digest), file.path, self.settings.reading_of(file.path))
        _withdraw(self.database, file.path)
        _store(self.database, file.path, contents)
        file.loaded_in = file.loaded_in if digest == file.sha256 and file.gives_rows else self.run_id
        file.sha256, file.reading, file.status, file.remark = digest, self._reading(file), "loaded", None

    def _reading(self, file: File) -> str:
        described = f"{READER_VERSION} {self.settings.reading_of(file.path).model_dump_json()}"
        # Notes and reasons are stored as worded. English adds nothing, so earlier releases' files stay as read.
        if spoken() != ENGLISH:
            described += f" {spoken()}"
        return hashlib.sha256(described.encode()).hexdigest()

    def _original(self, digest: str) -> Path:
        return self.workspace.originals / digest

    def _look_at(self, path: Path) -> str:
        try:
            if not path.is_file():
                raise UnreadableError(say("it is no regular file, or a link that leads nowhere"))
            refuse_oversized(path)
            return digest_of(path)
        except OSError as error:
            raise UnreadableError(say("it cannot be opened: {cause}", cause=error.strerror)) from None

    def _keep_original(self, path: Path, digest: str) -> None:
        """Copy a file once it has been still for a while. Only that copy is ever parsed."""
        if self._being_written is None:
            self._being_written = open_for_writing()
        settle, copy = self.settings.reading.settle_seconds, self.workspace.scratch / "incoming"
        try:
            time.sleep(min(max(path.stat().st_mtime + settle - time.time(), 0), settle))
            shutil.copyfile(path, copy)
        except FileNotFoundError:
            raise UnreadableError(say(_STILL_WRITTEN)) from None
        if str(path.resolve()) in self._being_written or digest_of(copy) != digest:
            raise UnreadableError(say(_STILL_WRITTEN))
        self.workspace.originals.mkdir(exist_ok=True)
        swap_in(copy, self._original(digest))


def _no_format(suffix: str) -> str:
    return say("{suffix} is no format of records", suffix=suffix) if suffix else say("this is no format of records")


def _store(database: Connection, name: str, contents: Contents) -> None:
    first = integer(database, "SELECT coalesce(max(source), 0) + 1 FROM raw.sources")
    for source, table in enumerate(contents.tables, first):
        kind, read = table.header.kind, len(table.rows) + len(table.rejected)
        described = [source, name, table.sheet, kind, read, table.rows_skipped, table.header.stated_unit]
        database.execute(
            "INSERT INTO raw.sources VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [*described, table.lists_failures_only, table.is_history],
        )
        table.rows["source"] = table.rejected["source"] = source
        with in_any_order(database):
            append(database, f"raw.{kind}", table.rows)
            append(database, "raw.factors", table.factors.rows.assign(source=source))
        append(database, "raw.rejected", table.rejected)
        append(database, "raw.doubts", table.doubts.rows.assign(source=source))
    append(database, "raw.notes", findings_table(contents.notes)[["code", "message"]].assign(path=name))


def _withdraw(database: Connection, name: str) -> None:
    if integer(database, "SELECT count(*) FROM raw.sources WHERE path = ?", name):
        for table in _ROW_TABLES:
            database.execute(
                f"DELETE FROM raw.{table} WHERE source IN (SELECT source FROM raw.sources WHERE path = ?)",
                [name],
            )
        for table in ("sources", "notes"):
            database.execute(f"DELETE FROM raw.{table} WHERE path = ?", [name])


def _save(database: Connection, files: list[File]) -> None:
    database.execute("DELETE FROM raw.files")
    append(
        database,
        "raw.files",
        pd.DataFrame(map(astuple, files), columns=list(File.__annotations__), dtype=object),
    )
