"""The lock that lets one command at a time write to a workspace. The system frees it when its holder dies."""

from collections.abc import Callable
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from fleetlife.data.errors import UserError

#: How long a second writer waits for the first.
WAIT_SECONDS = 30.0
_NAME = ".fleetlife.lock"


def acquire_lock(root: Path, say: Callable[[str], None]) -> BaseFileLock:
    lock = FileLock(root / _NAME)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say("Waiting for another fleetlife command to finish in this workspace")
        try:
            lock.acquire(timeout=WAIT_SECONDS)
        except Timeout:
            raise UserError(f"another fleetlife command is writing to {root}; try again when it is done.") from None
    return lock


def is_free(root: Path) -> bool:
    """No writer is at work just now."""
    try:
        with FileLock(root / _NAME, timeout=0):
            return True
    except Timeout:
        return False
