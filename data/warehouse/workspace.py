"""A workspace's files, and the one way to change them: lock, work on a draft, swap it in.

The warehouse is never opened for writing. A writer copies it, changes the copy and renames that into
place, so whatever stops a writer, the warehouse is the old one or the new one, whole.
"""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

import duckdb

from fleetlife.data.errors import UserError
from fleetlife.data.settings.file import FILE_NAME

from . import migrations
from .database import Connection, connect, copy_database, integer, is_locked, row_counts
from .lock import acquire_lock
from .odd_paths import log_of
from .publishing import export, ledger_entries, published_state, state_of
from .scratch import scratch_folder
from .store import LASTING

#: Troubles of the machine and not of the input, which a second attempt may not meet.
PASSING_FAULTS = (
    OSError,
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
    duckdb.OutOfMemoryException,
)
_COPIES_IN_USE = """SELECT sha256 FROM raw.files WHERE reading IS NOT NULL UNION SELECT sha256 FROM raw.earlier_exports
                    UNION SELECT sha256 FROM raw.kept_copies UNION SELECT sha256 FROM raw.counted_failures
                    UNION SELECT sha256 FROM raw.kept_files"""
_RESTORE = "Restore the folder warehouse/ from a backup"


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def at(cls, directory: Path) -> "Workspace":
        workspace = cls(directory.resolve())
        if not workspace.settings.is_file():
            raise UserError(f"{directory} is no workspace: it has no fleetlife.toml. Make one with `fleetlife init`.")
        return workspace

    @classmethod
    def create(cls, directory: Path) -> "Workspace":
        workspace = cls(directory.resolve())
        if workspace.settings.exists():
            raise UserError(f"{directory} is a workspace already.")
        workspace.records.mkdir(parents=True, exist_ok=True)
        template = resources.files("fleetlife.data.settings").joinpath("fleetlife.toml")
        with workspace.locked():
            workspace.settings.write_bytes(template.read_bytes())
        return workspace

    @property
    def settings(self) -> Path:
        return self.root / FILE_NAME

    @property
    def records(self) -> Path:
        return self.root / "records"

    @property
    def published(self) -> Path:
        return self.root / "fleet.duckdb"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse" / "warehouse.duckdb"

    @property
    def originals(self) -> Path:
        """The bytes of each loaded file, so that it can be read again after it has gone."""
        return self.root / "warehouse" / "originals"

    @property
    def scratch(self) -> Path:
        return self.root / "warehouse" / "scratch"

    @property
    def draft(self) -> Path:
        return self.scratch / "draft.duckdb"

    @contextmanager
    def locked(self, say: Callable[[str], None] = lambda _: None) -> Iterator[None]:
        """Be the only writer of a sound warehouse."""
        lock = acquire_lock(self.root, say)
        try:
            self._clear_scratch()
            if not self.warehouse.exists():
                self._start_warehouse(say)
            self._check_warehouse()
            self.scratch.mkdir(exist_ok=True)
            yield
        except duckdb.Error as error:
            if is_locked(error):
                raise self._held() from None
            if "orrupt" in str(error) or isinstance(error, duckdb.SerializationException):
                raise self._damaged(error) from None
            if isinstance(error, PASSING_FAULTS) or "No space left" in str(error):
                raise UserError(f"{str(error).splitlines()[0]}. Nothing was changed.") from error
            raise
        finally:
            self._clear_scratch()
            lock.release()

    @contextmanager
    def sandbox(self) -> Iterator["Workspace"]:
        """Locked: one with these records and settings, whose warehouse is a copy that is thrown away."""
        with scratch_folder() as folder:
            copy = _Sandbox(folder, self)
            if self.warehouse.exists():
                shutil.copytree(
                    self.warehouse.parent, copy.warehouse.parent, ignore=shutil.ignore_patterns("scratch", "backup-*")
                )
            with copy.locked():
                yield copy

    @contextmanager
    def last_run_in_copy(self) -> Iterator[Connection]:
        """A copy that is thrown away. It takes no lock, as a writer only ever replaces the warehouse whole."""
        if not self.published.exists() or not self.warehouse.exists():
            raise UserError(f"{self.root} has no results yet. Run it first.")
        with scratch_folder() as folder, connect(shutil.copyfile(self.warehouse, folder / "copy.duckdb")) as copy:
            if migrations.format_of(copy) != len(migrations.MIGRATIONS):
                raise UserError(f"the results in {self.root} are from another version of fleetlife. Run it first.")
            copy.begin()
            yield copy

    def begin(self) -> None:
        """Make the draft, in the present format. Before a migration, keep the warehouse as it was."""
        copy_database(self.warehouse, self.draft)
        with connect(self.draft) as draft:
            version = migrations.format_of(draft)
            if version < len(migrations.MIGRATIONS):
                shutil.copyfile(self.warehouse, self.scratch / "backup")
                swap_in(self.scratch / "backup", self.warehouse.with_name(f"backup-format-{version}.duckdb"))
                migrations.migrate(draft, version)

    @contextmanager
    def editing(self, *, frugal: bool = False) -> Iterator[Connection]:
        """One transaction on the draft, so that a step that fails can be tried again."""
        with connect(self.draft, frugal=frugal) as draft:
            draft.begin()
            yield draft
            draft.commit()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with connect(self.warehouse, read_only=True, frugal=True) as warehouse:
            yield warehouse

    @contextmanager
    def reading_as_current(self) -> Iterator[Connection]:
        """Locked: as `reading`, but a warehouse of an earlier format is migrated first, in a copy."""
        with self.reading() as warehouse:
            version = migrations.format_of(warehouse)
            if version == len(migrations.MIGRATIONS):
                yield warehouse
                return
        copy_database(self.warehouse, self.draft)
        with connect(self.draft) as draft:
            migrations.migrate(draft, version)
            yield draft

    def rows_in_draft(self) -> dict[str, int]:
        """By table, of the records and of this run's results. Empty once the draft is committed."""
        if not self.draft.exists():
            return {}
        with connect(self.draft, read_only=True) as draft:
            counts = row_counts(draft)
        return {table: rows for table, rows in counts.items() if table not in ("raw.format", *LASTING)}

    def commit(self) -> None:
        """Everything that needs space is written first, so that a full disk changes nothing."""
        if not self.draft.exists():  # an earlier attempt stored the draft, and failed to publish it
            self.republish()
            return
        with connect(self.draft) as draft:
            draft.execute("CHECKPOINT")
            in_use = {digest for (digest,) in draft.execute(_COPIES_IN_USE).fetchall()}
        copy = self._export(self.draft)
        swap_in(self.draft, self.warehouse)
        try:
            self._publish(copy)
        except OSError as error:
            raise UserError(
                f"the change is stored, but {self.published} could not be replaced ({error.strerror}). "
                "Close the programs that hold it; the next run publishes it."
            ) from error
        self._delete_originals(but=in_use)

    def store_draft(self) -> None:
        """For a workspace that has had no run, and so has nothing to publish."""
        swap_in(self.draft, self.warehouse)

    def _delete_originals(self, but: set[str]) -> None:
        for original in self.originals.glob("*"):
            if original.name not in but:
                original.unlink()

    def finish_commit(self) -> bool:
        """Publish what a killed writer had stored, and say whether analysts had not seen it yet."""
        was_behind = not self.is_published()
        if was_behind:
            self.republish()
        with self.reading() as warehouse:
            if migrations.format_of(warehouse) == len(migrations.MIGRATIONS):
                self._delete_originals(but={digest for (digest,) in warehouse.execute(_COPIES_IN_USE).fetchall()})
        return was_behind

    @property
    def has_stale_report(self) -> bool:
        return self.report.is_file() and self.report.stat().st_mtime_ns < self.published.stat().st_mtime_ns

    def is_published(self) -> bool:
        """Whether analysts see what the warehouse holds."""
        with self.reading() as warehouse:
            return state_of(warehouse) == (published_state(self.published) or (0, 0))

    def republish(self) -> None:
        copy = self._export(self.warehouse)
        try:
            self._publish(copy)
        except PermissionError as error:
            raise UserError(
                f"{self.published} could not be replaced ({error.strerror}). Close the programs that hold it."
            ) from error

    def _clear_scratch(self) -> None:
        for left in self.scratch.glob("*.duckdb"):
            with suppress(OSError):
                left.chmod(0o600)  # Windows deletes no read-only file
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _export(self, source: Path) -> Path:
        copy = self.scratch / "published.duckdb"
        export(source, copy)
        return copy

    def _publish(self, copy: Path) -> None:
        # The log of someone who opened the old copy for writing would be replayed on the new one.
        log = log_of(self.published)
        log.unlink(missing_ok=True)
        try:
            swap_in(copy, self.published)
        except PermissionError:
            if not self.published.exists():
                raise
            self.published.chmod(self.published.stat().st_mode | 0o200)  # Windows replaces no read-only file
            swap_in(copy, self.published)
        finally:
            with suppress(OSError):  # some disks keep no permissions
                self.published.chmod(self.published.stat().st_mode & 0o444)
        log.unlink(missing_ok=True)

    def _start_warehouse(self, say: Callable[[str], None]) -> None:
        if any(trace.exists() for trace in (self.published, self.report, self.originals)):
            raise UserError(
                f"{self.warehouse} is missing, and with it the approvals. {_RESTORE}. "
                "To start afresh instead, move warehouse/, fleet.duckdb and report.html away."
            )
        say(f"Starting a new, empty warehouse in {self.warehouse.parent}")
        self.scratch.mkdir(parents=True, exist_ok=True)
        with connect(self.draft) as draft:
            migrations.migrate(draft, 0)
        swap_in(self.draft, self.warehouse)

    def _check_warehouse(self) -> None:
        try:
            with self.reading() as warehouse:
                version = migrations.format_of(warehouse)
                if version > len(migrations.MIGRATIONS):
                    raise UserError(
                        f"{self.warehouse} has format {version}, from a newer fleetlife; this one reads up to "
                        f"{len(migrations.MIGRATIONS)}. Nothing was changed. Upgrade fleetlife."
                    )
                integer(warehouse, "SELECT count(hash(COLUMNS(*))) FROM resource_changes")  # so that damage shows
                entries = ledger_entries(warehouse)
        except duckdb.Error as error:
            if is_locked(error):
                raise self._held() from None
            if "Cannot open file" in str(error) or "Could not set lock" in str(error):
                raise UserError(f"{str(error).splitlines()[0].rstrip('. ')}. Nothing was changed.") from None
            if "newer version of DuckDB" in str(error) or "with version number" in str(error):
                raise UserError(
                    f"{self.warehouse} was stored by a newer DuckDB than this one, {duckdb.__version__}. Nothing was "
                    "changed. Upgrade the package duckdb and run once; from then on older versions can open it."
                ) from None
            raise self._damaged(error) from None
        if entries < (published_state(self.published) or (0, 0))[1]:
            raise UserError(
                f"{self.published} lists acceptances or approvals that the warehouse lacks, so the warehouse is an "
                "older one. Note them with `fleetlife sql DIR 'FROM ledger'`, move fleet.duckdb away, run, and record "
                "them again."
            )

    def _held(self) -> UserError:
        return UserError(
            f"another program has a database in {self.warehouse.parent} open. Close it; query fleet.duckdb instead."
        )

    def _damaged(self, error: Exception) -> UserError:
        cause = str(error).partition("\n")[0]
        return UserError(f"{self.warehouse} is damaged ({cause}). Nothing was changed. {_RESTORE}.")


@dataclass(frozen=True)
class _Sandbox(Workspace):
    source: Workspace

    @property
    def settings(self) -> Path:
        return self.source.settings

    @property
    def records(self) -> Path:
        return self.source.records


def swap_in(new: Path, place: Path) -> None:
    """Rename a finished file into place, so that it also survives a loss of power."""
    _flush(new)
    new.replace(place)
    _flush(place.parent)


def _flush(path: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
