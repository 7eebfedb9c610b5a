"""Bring the raw tables up to date with the records: new, changed, renamed, vanished and forgotten files."""

import hashlib
import os
import shutil
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fleetlife.data.errors import NoTableError, UnreadableError, UserError
from fleetlife.data.language import N_, say, spoken
from fleetlife.data.language.catalogues import ENGLISH
from fleetlife.data.settings.file import Settings
from fleetlife.data.sources.pulling import Pull, pulls_of
from fleetlife.data.warehouse.database import Connection, append, integer
from fleetlife.data.warehouse.workspace import Workspace, swap_in

from .folder import digest_of, name_in_records, open_for_writing, record_files
from .formats.detect import SUFFIXES, refuse_oversized
from .lost_columns import clear_returned_columns, note_lost_columns
from .raw_rows import store_rows, withdraw_rows
from .shrinking import Version, has_shrunk, why_shrunken, why_shrunken_by_count
from .tables.read import Contents, read_file
from .windows import add_export, earlier_exports, why_outdated

#: Raise this when the readers come to read some file differently, so that loaded files are read again.
READER_VERSION = 8
_STILL_WRITTEN = N_("it is still being written, or open in an editor; a later run will take it")
#: The raw tables that remember something of a file's earlier versions.
_MEMORY = ("earlier_exports", "kept_copies", "lost_columns")


@dataclass
class File:
    """A row of raw.files."""

    path: str
    sha256: str | None = None
    reading: str | None = None
    loaded_in: int | None = None
    status: str = "loaded"
    remark: str | None = None
    shrunk_to: str | None = None
    accepted: str | None = None

    @property
    def gives_rows(self) -> bool:
        return self.reading is not None


class GivenUp(NamedTuple):
    """The files whose former rows a person has chosen to do without in this run."""

    paths: list[str]
    #: No other file was read.
    are_the_only_change: bool


def load_records(
    database: Connection, workspace: Workspace, settings: Settings, run_id: int, pulls: Collection[str] | None = None
) -> GivenUp:
    """Given `pulls`, only those sources are pulled. The others keep the rows that they gave."""
    known = _known_files(database)
    present = dict(record_files(workspace.records))
    sources = pulls_of(workspace, settings)
    if clash := next((name for name in sources if name in present), None):
        raise UserError(f"records/{clash} has the name of a source. Rename the file or the source.")
    absent = [file for name, file in known.items() if name not in present and name not in sources]
    gone = [file for file in absent if file.gives_rows]
    # A file that is no longer there is remembered under its old name only while it has a new one.
    # An empty records/ may be a share that is not mounted, so what was forgotten then stays forgotten.
    remembered = [file for file in absent if file.status == "renamed" or (file.status == "forgotten" and not present)]
    loader = _Loader(database, workspace, settings, run_id)
    files = [loader.take_in(known.get(name) or File(name), path, gone) for name, path in present.items()]
    for name, pull in sources.items():
        if pulls is None or name in pulls:
            files.append(loader.take_in_source(known.get(name) or File(name), pull, gone))
        elif name in known:
            files.append(loader.keep(known[name], known[name].status))
    files += [loader.keep(file, "gone") if file.gives_rows else file for file in gone]
    _save(database, files + remembered)
    return GivenUp(loader.files_accepted, loader.files_read == loader.files_accepted)


class ForgottenAlreadyError(UserError):
    pass


def forget_file(database: Connection, workspace: Workspace, settings: Settings, given: str) -> GivenUp:
    """Withdraw a file's rows. While it stays in records/ unchanged, it is not loaded again."""
    known = _known_files(database)
    places = (Path(os.path.normpath(base / given)) for base in (workspace.records, workspace.root, Path.cwd()))
    names = [
        place.relative_to(workspace.records).as_posix() for place in places if place.is_relative_to(workspace.records)
    ]
    path = next((name for name in names if name in known), None)
    if path is None:
        raise UserError(f"no run has met a file {given!r}. `fleetlife sql DIR 'FROM files'` lists them.")
    if known[path].status == "forgotten":
        raise ForgottenAlreadyError(f"{path} is forgotten already.")
    withdraw_rows(database, path)
    for table in _MEMORY:
        database.execute(f"DELETE FROM raw.{table} WHERE path = ?", [path])
    known[path] = File(path, loaded_in=known[path].loaded_in, status="forgotten")
    with suppress(OSError):
        known[path].sha256 = digest_of(workspace.records / path)
    # No new file is read, but the others must agree with the settings that this run records.
    loader = _Loader(database, workspace, settings, 0)
    files = [each if each.status == "set_aside" else loader.keep(each, each.status) for each in known.values()]
    _save(database, files)
    return GivenUp([path], not loader.files_read)


def load_kept_files(
    database: Connection, workspace: Workspace, settings: Settings, files: Iterable[File]
) -> list[File]:
    """From their copies in `originals` alone, with no look at records/."""
    loader = _Loader(database, workspace, settings, 0)
    loaded = [loader.keep(file, "loaded") for file in files]
    _save(database, loaded)
    return loaded


def load_one(database: Connection, path: Path, settings: Settings) -> None:
    """A single file, with no workspace."""
    name = name_in_records(path)
    try:
        contents = read_file(path, name, settings.reading_of(name))
    except UnreadableError as error:
        raise UserError(f"{path}: {error}. `fleetlife inspect` on the file shows any settings that it needs.") from None
    load_contents(database, name, contents)


def load_contents(database: Connection, name: str, contents: Contents) -> None:
    """As the only file."""
    store_rows(database, name, contents)
    _save(database, [File(name, "", "", 1)])


class _Loader:
    def __init__(self, database: Connection, workspace: Workspace, settings: Settings, run_id: int) -> None:
        self.database, self.workspace, self.settings, self.run_id = database, workspace, settings, run_id
        #: The files whose rows have been replaced, and those among them that a person had accepted as shrunken.
        self.files_read: list[str] = []
        self.files_accepted: list[str] = []
        self._being_written: set[str] | None = None

    def take_in(self, file: File, path: Path, gone: list[File]) -> File:
        """A file that is there. If it cannot be used, what it gave before stays."""
        if path.suffix.lower() not in SUFFIXES:
            return File(file.path, status="ignored", remark=_no_format(path.suffix))
        return self._take_in(file, lambda: path, gone)

    def take_in_source(self, file: File, pull: Pull, gone: list[File]) -> File:
        return self._take_in(file, pull.outcome, gone)

    def _take_in(self, file: File, locate: Callable[[], Path], gone: list[File]) -> File:
        file.shrunk_to = None
        try:
            path = locate()
            digest = self._look_at(path)
            if file.status == "forgotten" and digest == file.sha256:
                return file
            if digest == file.sha256 and file.reading == self._reading(file) and self._original(digest).exists():
                file.status, file.remark = "loaded", None
                return file
            self._keep_original(path, digest, is_snapshot=bool(self.settings.source_at(file.path)))
            # Bytes that this file gave before are only being read again, so they are no sign of a renaming.
            is_new = digest != file.sha256 or not file.gives_rows
            earlier = next((old for old in gone if is_new and old.sha256 == digest and old.gives_rows), None)
            self._read(file, digest, formerly=earlier)
        except UnreadableError as error:
            if isinstance(error, NoTableError) and file.path.lower().endswith(".txt") and not file.gives_rows:
                return File(file.path, status="ignored", remark=str(error))
            self.keep(file, "set_aside")
            file.status, file.remark = "set_aside", str(error)
            return file
        if earlier:
            self._rename(earlier, file)
        return file

    def keep(self, file: File, status: str) -> File:
        """A file whose last good bytes we hold. They are read again if the settings or the language have changed."""
        try:
            if file.sha256 and file.gives_rows and file.reading != self._reading(file):
                self._read(file, file.sha256)
            file.status, file.remark = status, None if file.gives_rows else file.remark
        except UnreadableError as error:
            file.status, file.remark = "set_aside", str(error)
        if status == "gone":
            file.shrunk_to = None
        return file

    def _read(self, file: File, digest: str, formerly: File | None = None) -> None:
        """Put these bytes in place of those that the file gave. `formerly` is the file under an earlier name."""
        contents = self._contents(file, digest)
        is_changed = file.gives_rows and digest != file.sha256
        is_window = bool(self.settings.reading_of(file.path).window)
        if is_changed and digest != file.accepted:
            if is_window and (cause := why_outdated(self.database, file.path, contents)):
                file.shrunk_to = digest
                raise UnreadableError(cause)
            self._refuse_shrunken(file, Version(self._original(digest), contents))
        clear_returned_columns(self.database, file.path, contents)
        has_lost_columns = is_changed and note_lost_columns(self.database, file.path, contents, is_window)
        if is_window:
            self._store_window(file, digest, contents, formerly)
        else:
            withdraw_rows(self.database, file.path)
            store_rows(self.database, file.path, contents)
        self.files_read.append(file.path)
        if is_changed and digest == file.accepted:
            self.files_accepted.append(file.path)
        if has_lost_columns or file.path in self.files_accepted:
            self.database.execute("INSERT INTO raw.kept_copies VALUES (?, ?)", [file.path, file.sha256])
        if is_changed or not file.gives_rows:
            file.loaded_in, file.accepted = self.run_id, None
        file.sha256, file.reading, file.status, file.remark = digest, self._reading(file), "loaded", None

    def _contents(self, file: File, digest: str) -> Contents:
        if not self._original(digest).exists():
            raise UnreadableError(say("it must be read again, but warehouse/originals has lost its copy"))
        return read_file(self._original(digest), file.path, self.settings.reading_of(file.path))

    def _refuse_shrunken(self, file: File, new: Version) -> None:
        """The former version is read again only where the count of rows leaves the question open."""
        query = "SELECT sum(rows_read) FROM raw.sources WHERE path = ? AND earlier_export IS NULL"
        rows_before = integer(self.database, query, file.path)
        if file.reading == self._reading(file) and not has_shrunk(rows_before, new.contents.rows_read):
            return
        try:
            former = Version(self._original(str(file.sha256)), self._contents(file, str(file.sha256)))
            cause = why_shrunken(former, new)
        except UnreadableError:  # its copy is lost, or the settings have changed along with the file
            cause = why_shrunken_by_count(rows_before, new.contents.rows_read)
        if cause:
            file.shrunk_to = new.copy.name
            raise UnreadableError(cause)

    def _store_window(self, file: File, digest: str, contents: Contents, formerly: File | None) -> None:
        """Under new settings or a new name, the earlier exports are read again first."""
        former_digest = file.sha256 if file.gives_rows and file.sha256 != digest else None
        if former_digest is None or file.reading != self._reading(file):
            digests = [*earlier_exports(self.database, (formerly or file).path), *filter(None, [former_digest])]
            exports = [(each, self._earlier_export(file, each)) for each in digests]
            withdraw_rows(self.database, file.path)
            former_digest = None
            for its_digest, its_contents in exports:
                add_export(self.database, file.path, its_contents, former_digest)
                former_digest = its_digest
        add_export(self.database, file.path, contents, former_digest)

    def _earlier_export(self, file: File, digest: str) -> Contents:
        try:
            return self._contents(file, digest)
        except UnreadableError as error:
            cause = say(
                "its earlier export warehouse/originals/{digest} no longer suits the settings ({cause}). "
                "If the layout has changed, save the new exports under another name",
                digest=digest,
                cause=str(error),
            )
            raise UnreadableError(cause) from None

    def _rename(self, old: File, new: File) -> None:
        withdraw_rows(self.database, old.path)
        if earlier_exports(self.database, new.path):
            self.database.execute("DELETE FROM raw.earlier_exports WHERE path = ?", [old.path])
        for table in _MEMORY:
            self.database.execute(f"UPDATE raw.{table} SET path = ? WHERE path = ?", [new.path, old.path])
        new.loaded_in = old.loaded_in
        old.reading, old.status, old.remark = None, "renamed", new.path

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

    def _keep_original(self, path: Path, digest: str, is_snapshot: bool) -> None:
        """Only this copy is ever parsed."""
        copy = self.workspace.scratch / "incoming"
        if is_snapshot:  # nobody else writes it
            shutil.copyfile(path, copy)
        else:
            self._copy_when_still(path, copy, digest)
        self.workspace.originals.mkdir(exist_ok=True)
        swap_in(copy, self._original(digest))

    def _copy_when_still(self, path: Path, copy: Path, digest: str) -> None:
        if self._being_written is None:
            self._being_written = open_for_writing()
        settle = self.settings.reading.settle_seconds
        try:
            time.sleep(min(max(path.stat().st_mtime + settle - time.time(), 0), settle))
            shutil.copyfile(path, copy)
        except FileNotFoundError:
            raise UnreadableError(say(_STILL_WRITTEN)) from None
        if str(path.resolve()) in self._being_written or digest_of(copy) != digest:
            raise UnreadableError(say(_STILL_WRITTEN))


def _no_format(suffix: str) -> str:
    return say("{suffix} is no format of records", suffix=suffix) if suffix else say("this is no format of records")


def _known_files(database: Connection) -> dict[str, File]:
    return {row[0]: File(*row) for row in database.execute("FROM raw.files").fetchall()}


def _save(database: Connection, files: list[File]) -> None:
    database.execute("DELETE FROM raw.files")
    append(
        database,
        "raw.files",
        pd.DataFrame(map(astuple, files), columns=list(File.__annotations__), dtype=object),
    )
