"""Temporary folders that a killed process does not leave behind for good."""

import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = ".fleetlife-scratch-"


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A new, empty folder. Its owner holds a lock beside it, so the next caller can clear away those of the dead.

    By default it is private, and lies in the system's temporary folder. In another `parent` it has that folder's
    permissions. `mkdtemp` would not do there: on Windows, files that are moved out of it stay private.
    """
    mode = 0o777 if parent else 0o700
    parent = parent or Path(tempfile.gettempdir())
    for lock in parent.glob(f"{_PREFIX}*.lock"):
        if lock.with_suffix("").exists():
            with suppress(OSError), _holding(lock):  # a timeout is an OSError too
                shutil.rmtree(lock.with_suffix(""), ignore_errors=True)
    folder = parent / f"{_PREFIX}{secrets.token_hex(8)}"
    with _holding(folder.with_suffix(".lock")):
        folder.mkdir(mode)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _holding(path: Path) -> Iterator[None]:
    lock = FileLock(path)
    lock.acquire(timeout=0)
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            path.unlink()
