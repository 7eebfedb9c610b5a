"""The two promises: what a release offered is still there, and what it stored still opens."""

import json
import runpy
import tarfile
from pathlib import Path

import duckdb
import pytest
from packaging.version import Version

from support import ROOT, Fleet, cli, needs, read_by_duckdb_1_1

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/interface.json"))
LASTING = ("runs", "resource_changes", "history.fits", "history.optimal_intervals", "history.extension_proposals")


@pytest.mark.parametrize("release", RELEASES)
def test_the_interface_of_a_release_is_still_there(approved_fleet, release):
    record = runpy.run_path(str(HERE / "record.py"))
    present = record["interface"](approved_fleet.workspace.published)
    present += record["codes"]((ROOT / "docs" / "tables.md").read_text("utf-8"))
    released = json.loads((HERE / release / "interface.json").read_text())
    assert len(released) > 800
    assert sorted(set(released) - set(present)) == []


@pytest.fixture(params=RELEASES)
def stored(request, tmp_path):
    if request.param == "ac31941":
        needs(int(duckdb.__version__.partition(".")[0]) >= 2, "needs DuckDB 2, in whose file format it was stored")
    with tarfile.open(HERE / request.param / "workspace.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return Fleet(tmp_path / "fleet")


def contents(fleet, *tables):
    return {name: fleet.table(f"FROM {name} ORDER BY ALL") for name in tables}


@pytest.mark.slow
def test_the_workspace_of_a_release_opens_whole(stored):
    before = contents(stored, *LASTING, "history.laws_in_use", "lifetimes", "wear", "files", "rejected_rows")
    warehouse = stored.workspace.warehouse.read_bytes()
    assert cli("sql", stored.root, "SELECT count(*) AS n FROM resource_changes", "--format", "csv").stdout == "n\n2\n"
    stored.run()
    for name, old in before.items():
        new = stored.table(f"SELECT {', '.join(old.columns)} FROM {name} ORDER BY ALL")
        assert len(old) > 0
        assert (new.query("run_id < 3") if "run_id" in new else new).equals(old), name
    assert stored.value("SELECT status FROM files WHERE path = 'old.csv'") == "gone"
    assert stored.rows("SELECT part_type, lives, designated_resource FROM parts WHERE designated_resource > 0") == [
        ("pump", 30, 1200),
        ("клапан", 4, 600),
    ]
    assert stored.value("SELECT count(*) FROM duckdb_columns() WHERE NOT internal AND comment IS NULL") == 0
    assert [path.read_bytes() for path in stored.root.glob("warehouse/backup-format-*")] == [warehouse]


@pytest.mark.slow
def test_its_approvals_are_in_the_ledger_and_its_version_is_not_todays(stored):
    stored.run()
    assert stored.rows("SELECT entry_id, kind, part_type, resource, made_by, reason, run_id, forced FROM ledger") == [
        (1, "approval", "pump", 1200, "chief engineer", "30 leaders", 1, False),
        (2, "approval", "клапан", 600, "головний інженер", "наказ", 1, True),
    ]
    assert stored.rows("SELECT made_at FROM ledger") == stored.rows("SELECT approved_at FROM resource_changes")
    released, _, present = (Version(each) for (each,) in stored.rows("SELECT version FROM runs ORDER BY run_id"))
    assert released < present, "raise the version in pyproject.toml after each release"


@pytest.mark.slow
def test_its_warehouse_moves_to_the_pinned_storage_version(stored):
    stored.run()
    assert read_by_duckdb_1_1(stored.workspace.warehouse) == read_by_duckdb_1_1(stored.workspace.published) > 100


@pytest.mark.slow
def test_its_proposals_are_not_approved_without_a_new_run_but_shortening_is(stored):
    assert stored.value("SELECT proposed_resource FROM extension_proposals WHERE part_type = 'pump'") == 1500
    assert "weighed by an earlier release" in stored.approve("pump", 1300).stderr
    assert stored.approve("pump", 1100).exit_code == 0
    assert stored.rows("SELECT DISTINCT resource_left FROM unit_outlook WHERE part_type = 'pump'") == [(-500,)]
    stored.run()
    assert stored.approve("pump", 1300).exit_code == 0


@pytest.mark.slow
def test_its_approval_has_a_dossier_of_what_can_still_be_had(stored, tmp_path):
    before = cli("dossier", stored.root, 1, tmp_path / "before.zip")
    assert "The list of leaders and their failures is missing" in before.stderr
    stored.run()
    for path in list(stored.workspace.records.iterdir()):
        cli("forget", stored.root, path.name)
    after = cli("dossier", stored.root, 1, tmp_path / "after.zip")
    assert after.stdout.splitlines()[1] == before.stdout.splitlines()[1]  # the fingerprint
    told = cli("verify", tmp_path / "after.zip").stdout
    assert "The proposal was made by fleetlife 0.1" in told
    assert ["proposed_resource", "1250", "1250", "yes"] in [line.split() for line in told.splitlines()]
