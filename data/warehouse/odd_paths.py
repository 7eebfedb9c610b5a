"""Database files whose paths DuckDB cannot take.

It puts its log's suffix before a `?`, takes a backslash for a separator, and refuses bytes that are not UTF-8.
It also resolves symbolic links, so such a file is opened through a hard link or a copy in the temporary folder.
"""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fleetlife.data.errors import UserError

from .scratch import scratch_folder

_ODD = re.compile(r"[?\\\ud800-\udfff]")


@contextmanager
def plain_path(path: Path, *, read_only: bool = False) -> Iterator[Path]:
    """A path to give DuckDB for this database, which need not exist yet. Close the database before leaving."""
    if not _is_odd(path):
        yield path
        return
    with scratch_folder() as folder:
        stand_in = folder / "database.duckdb"
        if _is_odd(stand_in):
            raise UserError(f"DuckDB cannot open files in {folder.parent}. Set TMPDIR to a plainer path.")
        _mirror(path, stand_in)
        _mirror(log_of(path), log_of(stand_in))
        try:
            yield stand_in
        finally:
            if not read_only:
                _mirror(stand_in, path)
                _mirror(log_of(stand_in), log_of(path))


def log_of(path: Path) -> Path:
    """DuckDB's write-ahead log."""
    return path.with_name(f"{path.name}.wal")


def _is_odd(path: Path) -> bool:
    return any(map(_ODD.search, path.resolve().parts[1:]))  # a Windows drive is spelt with backslashes


def _mirror(source: Path, target: Path) -> None:
    if not source.exists():
        target.unlink(missing_ok=True)
    elif not (target.exists() and target.samefile(source)):
        unfinished = target.with_name(f"{target.name}.part")
        unfinished.unlink(missing_ok=True)
        try:
            os.link(source, unfinished)
        except OSError:  # another disk, or one without hard links
            shutil.copyfile(source, unfinished)
        unfinished.replace(target)
