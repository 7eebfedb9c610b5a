"""Windows' rules for files, and DuckDB's words there, imitated on any system."""

import errno
import os
from pathlib import Path

import duckdb
import pytest

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse.publishing import published_state

LOCKS = [
    'IO Error: Cannot open file "C:\\corrupt\\a.duckdb": The process cannot access the file because it is being used '
    "by another process.",
    'IO Error: Cannot open file "C:\\a.duckdb": Процес не має доступу до файлу.\n\nFile is already open in \n'
    "C:\\dbeaver.exe (PID 7)",
]


@pytest.fixture
def held(monkeypatch):
    """The files that some program has open. Neither they nor read-only ones can be deleted or replaced."""
    paths, unlink, replace = set(), os.unlink, os.replace

    def check(path, dir_fd=None):
        if Path(path) in paths or (
            os.access(path, os.F_OK, dir_fd=dir_fd) and not os.stat(path, dir_fd=dir_fd).st_mode & 0o200
        ):
            raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "unlink", lambda path, dir_fd=None: check(path, dir_fd) or unlink(path, dir_fd=dir_fd))
    monkeypatch.setattr(os, "replace", lambda source, target: check(target) or replace(source, target))
    return paths


@pytest.mark.slow
def test_a_blocked_publish_stops_no_later_run(fleet, held):
    published = fleet.build().workspace.published
    held.add(published)
    with pytest.raises(UserError, match="the change is stored"):
        fleet.build()
    with pytest.raises(UserError, match="Close the programs"), fleet.workspace.locked():
        fleet.workspace.republish()
    assert (published_state(published), published.stat().st_mode & 0o222) == ((1, 0), 0)
    held.clear()
    fleet.build()
    assert (published_state(published), published.stat().st_mode & 0o222) == ((3, 0), 0)


def test_a_read_only_draft_that_was_left_is_cleared(fleet, held, load_only):
    fleet.workspace.scratch.mkdir()
    (fleet.workspace.scratch / "published.duckdb").touch(0o444)
    assert published_state(load_only(fleet).workspace.published) == (1, 0)
    assert not fleet.workspace.scratch.exists()


def refusing(words):
    def refuse(*_, **__):
        raise duckdb.IOException(words)

    return refuse


@pytest.mark.parametrize("words", LOCKS)
@pytest.mark.parametrize("where", ["connect", "copy_database"])
def test_a_lock_is_not_called_damage(fleet, monkeypatch, where, words):
    monkeypatch.setattr(f"fleetlife.data.warehouse.workspace.{where}", refusing(words))
    assert "another program has" in fleet.run(status=1).stderr


def test_nor_is_a_file_that_may_not_be_opened(fleet, monkeypatch):
    words = 'IO Error: Cannot open file "C:\\a.duckdb": Відмовлено в доступі.'
    monkeypatch.setattr("fleetlife.data.warehouse.workspace.connect", refusing(words))
    assert fleet.run(status=1).stderr == f"error: {words} Nothing was changed.\n"


@pytest.mark.parametrize("words", LOCKS)
def test_a_locked_published_copy_is_read_from_a_private_one(approved_fleet, monkeypatch, words):
    published, connect = approved_fleet.workspace.published, duckdb.connect
    monkeypatch.setattr(
        duckdb, "connect", lambda path, **options: (refusing(words) if path == published else connect)(path, **options)
    )
    assert published_state(published) == (1, 1)
