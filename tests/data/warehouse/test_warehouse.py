import hashlib
import shutil

import duckdb
import pytest

from fleetlife.data.warehouse import migrations
from fleetlife.data.warehouse.database import connect
from support import cli, read_by_duckdb_1_1

#: Workspaces in the field were made by these very texts. Change the schema in a new file.
RELEASED = ["06edfdb77a7cf7a4"]


@pytest.fixture
def approved(approved_fleet, tmp_path):
    return approved_fleet.copy(tmp_path / "fleet")


def test_released_migrations_are_unchanged():
    assert [
        hashlib.sha256(script.encode()).hexdigest()[:16] for script in migrations.MIGRATIONS[: len(RELEASED)]
    ] == RELEASED


def test_every_published_table_and_column_has_a_comment(approved_fleet):
    described = (
        "SELECT table_name, comment FROM duckdb_tables() UNION ALL SELECT column_name, comment FROM "
        "duckdb_columns() WHERE NOT internal"
    )
    comments = approved_fleet.rows(described)
    assert len(comments) > 300
    assert [name for name, comment in comments if not comment] == []


@pytest.mark.slow
def test_a_migration_keeps_a_backup_and_the_ledger(approved, monkeypatch):
    before, present = approved.workspace.warehouse.read_bytes(), len(migrations.MIGRATIONS)
    change = "ALTER TABLE resource_changes ADD COLUMN witness VARCHAR; -- Who saw it."
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, change])
    approved.run()
    assert (approved.root / f"warehouse/backup-format-{present}.duckdb").read_bytes() == before
    assert approved.rows("SELECT new_resource, witness FROM resource_changes") == [(700, None)]
    assert approved.value("SELECT comment FROM duckdb_columns() WHERE column_name = 'witness'") == "Who saw it."


def start_at_format(database, number, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(migrations, "MIGRATIONS", migrations.MIGRATIONS[:number])
        migrations.migrate(database, 0)


@pytest.mark.slow
def test_format_16_keeps_the_ages_of_the_last_runs_replacements(monkeypatch):
    with connect() as database:
        start_at_format(database, 15, monkeypatch)
        database.execute("INSERT INTO work.fittings VALUES ('pump', 300)")
        migrations.migrate(database, 15)
        assert database.execute("SELECT age, total_age FROM work.fittings").fetchall() == [(300, 300)]


@pytest.mark.slow
def test_format_15_keeps_the_unrecorded_usage_of_the_last_run(monkeypatch):
    with connect() as database:
        start_at_format(database, 14, monkeypatch)
        database.execute(
            """INSERT INTO work.usage_rates (part_type, life, per_day, days_behind)
               VALUES ('pump', 1, 5, 60), ('pump', 2, 5, 60), ('pump', 3, 5, NULL);
               INSERT INTO work.other_clocks VALUES ('pump', 1, 'cycles', 0, true, 2, 60);
               INSERT INTO work.unit_counters (part_type, life, clock, counter_id, per_count, is_planned, unrecorded)
               VALUES ('pump', 2, 'own', 1, 1, true, 450)"""
        )
        migrations.migrate(database, 14)
        kept = database.sql("SELECT life, clock, in_resource FROM work.unrecorded_usage ORDER BY ALL").fetchall()
    assert kept == [(1, "cycles", 120), (1, "own", 300), (2, "own", 450)]


def test_a_newer_format_is_refused_untouched(fleet):
    with duckdb.connect(fleet.workspace.warehouse) as warehouse:
        warehouse.execute("UPDATE raw.format SET version = 999")
    before = fleet.workspace.warehouse.read_bytes()
    assert "from a newer fleetlife" in fleet.run(status=1).stderr
    assert fleet.workspace.warehouse.read_bytes() == before


@pytest.mark.parametrize("harm", ["deleted", "emptied", "overwritten", "truncated", "scribbled on"])
def test_a_lost_warehouse_is_reported_and_not_started_afresh(approved, harm):
    path, published = approved.workspace.warehouse, approved.workspace.published.read_bytes()
    content = path.read_bytes()
    if harm == "deleted":
        shutil.rmtree(path.parent)
    else:
        half = len(content) // 2
        spoilt = {
            "emptied": b"",
            "overwritten": b"junk" * 9999,
            "truncated": content[:half],
            "scribbled on": content[:20_000] + b"x" * len(content),
        }
        path.write_bytes(spoilt[harm])
    assert "Restore the folder warehouse/" in approved.run(status=1).stderr
    assert approved.workspace.published.read_bytes() == published


@pytest.mark.usefixtures("no_report")
def test_an_older_backup_cannot_silently_drop_an_approval(approved):
    backup = approved.workspace.warehouse.read_bytes()
    approved.approve("pump", 600)
    approved.workspace.warehouse.write_bytes(backup)
    assert "approvals that the warehouse lacks" in approved.run(status=1).stderr


def test_a_deleted_published_copy_comes_back(approved):
    before = approved.results()
    approved.workspace.published.unlink()
    assert cli("sql", approved.root, "SELECT count(*) AS n FROM parts", "--format", "csv").stdout == "n\n2\n"
    assert approved.results() == before
    assert not approved.workspace.published.stat().st_mode & 0o222


@pytest.mark.parametrize("file", ["published", "warehouse"])
def test_duckdb_1_1_reads_what_a_run_stores(approved, file):
    assert read_by_duckdb_1_1(getattr(approved.workspace, file)) == approved.value(
        "SELECT sum(estimated_size) FROM duckdb_tables()"
    )


def test_a_warehouse_from_a_newer_duckdb_is_not_called_damaged(approved, monkeypatch):
    def refuse(*_, **__):
        raise duckdb.IOException(
            "IO Error: Trying to read a database file with version number 999, but we can only read version 64."
        )

    monkeypatch.setattr("fleetlife.data.warehouse.workspace.connect", refuse)
    assert "stored by a newer DuckDB" in approved.run(status=1).stderr
