import errno
import os
import sys
import tempfile

import pytest

from fleetlife.data.errors import UserError
from fleetlife.data.warehouse.database import connect
from fleetlife.data.warehouse.odd_paths import log_of, plain_path
from fleetlife.flows.nightly import nightly
from fleetlife.flows.steps import Job
from support import Fleet, cli

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems forbid some of these names")


@pytest.fixture(params=["same disk", "another disk"])
def temporary(request, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    if request.param == "another disk":
        monkeypatch.setattr("fleetlife.data.warehouse.odd_paths.os.link", refuse)
    return folder


@pytest.mark.parametrize("name", ["why?", "a\\b", os.fsdecode("борт".encode("cp1251"))], ids=ascii)
@pytest.mark.slow
def test_a_workspace_works_under_any_name(tmp_path, temporary, name):
    fleet = Fleet(tmp_path / name).write("pump.csv", "age,failed\n10,1\n20,0")
    nightly(Job(fleet.root))
    assert fleet.workspace.report.exists()
    assert cli("sql", fleet.root, "SELECT sum(age) AS n FROM lifetimes", "--format", "csv").stdout == "n\n30.0\n"
    assert (set(tmp_path.iterdir()), list(temporary.iterdir())) == ({fleet.root, temporary}, [])


def test_a_link_to_an_odd_folder_is_odd_too(tmp_path, temporary):
    (tmp_path / "why?").mkdir()
    (tmp_path / "plain").symlink_to("why?")
    for statement in ("CREATE TABLE t AS SELECT 1", "INSERT INTO t VALUES (2)"):
        with connect(tmp_path / "plain" / "a.duckdb") as database:
            database.execute(statement)
    with connect(tmp_path / "why?" / "a.duckdb", read_only=True) as database:
        assert database.execute("FROM t").fetchall() == [(1,), (2,)]


def test_a_log_stays_with_its_database_until_it_is_replayed(tmp_path, temporary):
    path = tmp_path / "why?.duckdb"
    with plain_path(path) as plain:
        log_of(plain).write_text("committed")
    with plain_path(path) as plain:
        assert log_of(plain).read_text() == "committed"
        log_of(plain).unlink()
    assert not log_of(path).exists()


def test_an_odd_temporary_folder_is_named(tmp_path, monkeypatch):
    (folder := tmp_path / "why?").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with pytest.raises(UserError, match="Set TMPDIR"), connect(folder / "a.duckdb"):
        pass
