from fleetlife.data.warehouse.database import connect, integer


def test_a_connection_leaves_nothing_to_the_next_even_after_spilling_to_disk(tmp_path):
    with connect(tmp_path / "a.duckdb") as database:
        database.execute("SET memory_limit = '20MB'; SET threads = 1; SET VARIABLE as_of = 1")
        database.execute("CREATE TEMP TABLE large AS SELECT hash(range) FROM range(5000000)")
        assert integer(database, "SELECT count(*) FROM duckdb_temporary_files()")
    with connect(tmp_path / "b.duckdb") as database:
        assert database.execute("SELECT getvariable('as_of'), count(*) FROM duckdb_tables()").fetchall() == [(None, 0)]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.duckdb", "b.duckdb"]


def test_frugal_work_spills_and_the_next_work_has_room_again(tmp_path, monkeypatch):
    monkeypatch.setattr("fleetlife.data.warehouse.database.FRUGAL_MEMORY", "40MB")
    monkeypatch.setattr("fleetlife.data.warehouse.database._idle_engines", {False: [], True: []})
    with connect(tmp_path / "a.duckdb", frugal=True) as database:
        database.execute("CREATE TEMP TABLE large AS SELECT hash(range) FROM range(8000000)")
        assert integer(database, "SELECT count(*) FROM duckdb_temporary_files()")
    with connect(tmp_path / "a.duckdb") as database:
        assert integer(database, "SELECT len(list(range)) FROM range(8000000)") == 8_000_000  # a list cannot spill
