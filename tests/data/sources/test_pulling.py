"""Records from SQLite, and from a PostgreSQL server of the test's own."""

import datetime
import json
import os
import sqlite3
import threading
import zipfile
from contextlib import closing
from urllib.parse import quote

import pytest
import sqlalchemy
from database_server import PASSWORD
from simulated_operator.engines import Airline, operate

from decided import table_of
from support import Fleet, cli, csv_table, eventually, process

pytestmark = pytest.mark.usefixtures("no_report")

FROM_ENVIRONMENT = 'password_env = "DATABASE_PASSWORD"'


def source(name, url, query, more=""):
    return f'[sources.{name}]\nurl = "{url}"\nquery = {json.dumps(query)}\n{more}\n'


def fill_sqlite(fleet, **tables):
    with closing(sqlite3.connect(fleet.root / "mro.db")) as connection:
        for name, table in tables.items():
            table.to_sql(name, connection, index=False, if_exists="replace")


def status_of(fleet):
    return fleet.rows("SELECT status, rows_loaded FROM files")[0]


def remark_of(fleet):
    return fleet.value("SELECT remark FROM files")


@pytest.mark.slow
def test_the_same_lives_from_files_sqlite_and_postgresql(server, tmp_path):
    operations = operate(Airline(), days=700, seed=1)
    tables = operations.tables()
    fleets = {name: Fleet(tmp_path / name) for name in ("files", "sqlite", "postgresql")}
    for name, table in tables.items():
        fleets["files"].write(f"{name}.csv", table)
    fill_sqlite(fleets["sqlite"], **tables)
    url = sqlalchemy.make_url(server.url).set(drivername="postgresql+psycopg", password=PASSWORD)
    for name, table in tables.items():
        types = {"date": sqlalchemy.Date, "hours": sqlalchemy.Numeric(10, 3)}
        table.to_sql(name, sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool), index=False, dtype=types)
    fleets["sqlite"].settings("".join(source(name, "sqlite:///mro.db", f"SELECT * FROM {name}") for name in tables))
    fleets["postgresql"].settings(
        "".join(source(name, server.url, f"TABLE {name}", FROM_ENVIRONMENT) for name in tables)
    )

    findings = tables["shop"]["finding"].value_counts()
    assert min(findings["NFF"], findings["fault confirmed"], len(tables["engines"])) > 10
    for fleet in fleets.values():
        fleet.run("--strict")
        query = (
            "SELECT serial, age, failed, CASE WHEN in_service THEN asset END FROM lifetimes WHERE part_type = 'pump'"
        )
        assert sorted(fleet.rows(query), key=lambda life: life[:3]) == sorted(
            operations.lives, key=lambda life: life[:3]
        )


@pytest.mark.slow
def test_a_snapshot_is_compared_kept_for_a_dossier_and_forgotten(fleet, tmp_path):
    lives = csv_table(table_of({f"L{number}": 1300.125 + number for number in range(60)}))
    fill_sqlite(fleet, lives=lives)
    query = "SELECT * FROM lives WHERE serial NOT LIKE '%:x' -- 100% of :them"
    more = 'select = "SELECT * FROM file"\n[defaults]\ndesignated_resource = 1000'
    fleet.settings(source("lives", "sqlite:///mro.db", query, more), 'decimal = ","')
    assert "lifetimes; 60 rows read" in cli("inspect", fleet.root / "sources" / "lives").stdout
    fleet.run()
    assert fleet.rows("SELECT path, min(age), min(line) FROM lifetimes GROUP BY path") == [
        ("sources/lives", 1300.125, 2)
    ]
    assert fleet.approve("pump", 1250).exit_code == 0

    fill_sqlite(fleet, lives=lives.head(20))
    fleet.run(status=3)
    assert status_of(fleet) == ("set_aside", 60)
    assert "cut off" in remark_of(fleet)

    (fleet.root / "mro.db").unlink()
    fleet.run(status=3)
    assert status_of(fleet) == ("set_aside", 60)
    assert not (fleet.root / "mro.db").exists()

    assert cli("forget", fleet.root, "sources/lives").exit_code == 0
    assert status_of(fleet) == ("forgotten", 0)
    assert cli("dossier", fleet.root, 1, tmp_path / "pump.zip").exit_code == 0
    assert cli("verify", tmp_path / "pump.zip").exit_code == 0


def test_a_number_among_texts_with_decimal_commas_keeps_its_value(fleet):
    fill_sqlite(fleet, unused=csv_table("age\n1"))
    query = "SELECT 1.125 AS age, 1 AS failed UNION ALL SELECT '2,5', 0"
    fleet.settings(source("mixed", "sqlite:///mro.db", query)).build()
    assert fleet.rows("SELECT age FROM lifetimes ORDER BY age") == [(1.125,), (2.5,)]


@pytest.mark.slow
def test_a_slow_source_is_set_aside(fleet):
    fill_sqlite(fleet, lives=csv_table("age\n1"))
    endless = "WITH RECURSIVE n(age) AS (SELECT 1 UNION ALL SELECT age + 1 FROM n) SELECT max(age) FROM n"
    fleet.settings(source("slow", "sqlite:///mro.db", endless, "timeout_seconds = 0.3")).build()
    assert "timeout_seconds" in remark_of(fleet)


@pytest.mark.slow
def test_the_types_of_postgresql(server, fleet):
    query = """SELECT 12345678901234567890123::NUMERIC(30, 2) AS serial, 'a "b"' || chr(10) || '5%:c' AS asset,
                      '2025-03-01 00:00 Europe/Kyiv'::TIMESTAMPTZ AS install_date, 'infinity'::DATE AS removal_date,
                      false AS failed, 1.234::NUMERIC AS entry_age, INTERVAL '1 day 90 minutes' AS install_meter"""
    fleet.settings(source("stays", server.url, query, FROM_ENVIRONMENT), 'timezone = "Europe/Kyiv"').build()
    with fleet.workspace.reading() as warehouse:
        stored = warehouse.sql(
            "SELECT serial, asset, install_date, in_service, entry_age, install_meter FROM raw.installations"
        )
        assert stored.fetchall() == [
            ("12345678901234567890123", 'a "b"\n5%:c', datetime.datetime(2025, 3, 1), True, 1.234, 25.5)
        ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        "WITH gone AS (DELETE FROM lives RETURNING *) SELECT * FROM gone",
        "SELECT wipe()",
        r"SELECT E'\''; COMMIT; DELETE FROM lives; SELECT '",
    ],
)
def test_a_query_cannot_write(server, fleet, query):
    with server.connect() as connection:
        connection.execute("CREATE TABLE lives AS SELECT 5 AS age, 1 AS failed")
        connection.execute("CREATE FUNCTION wipe() RETURNS INT AS 'DELETE FROM lives RETURNING age' LANGUAGE sql")
        fleet.settings(source("lives", server.url, query, FROM_ENVIRONMENT)).build()
        assert status_of(fleet) == ("set_aside", 0)
        assert connection.execute("SELECT count(*) FROM lives").fetchall() == [(1,)]


@pytest.mark.slow
def test_a_server_that_stops_in_mid_query_loses_nothing(server, fleet):
    with server.connect() as connection:
        connection.execute("CREATE TABLE lives AS SELECT n AS age, n % 2 AS failed FROM generate_series(1, 50000) n")
        # The first chunks arrive, and then the query waits at the row of age 0.
        query = "SELECT age, failed FROM lives WHERE age > 0 OR pg_sleep(100) IS NULL"
        fleet.settings(source("lives", server.url, query, FROM_ENVIRONMENT)).build()
        connection.execute("INSERT INTO lives VALUES (0, 0)")

        def stop_when_it_waits():
            eventually(lambda: connection.execute("SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'").rowcount)
            server.stop()

        stopping = threading.Thread(target=stop_when_it_waits)
        stopping.start()
        fleet.run(status=3)
        stopping.join()
    assert status_of(fleet) == ("set_aside", 50000)
    assert "could not be pulled" in remark_of(fleet)
    assert fleet.value("SELECT failures FROM parts") == 25000
    assert not fleet.findings("failures_withdrawn")


@pytest.mark.processes
def test_prefect_tries_again_and_no_password_is_kept_or_shown(server, fleet, tmp_path):
    lives = "SELECT 'pump' AS part_type, 'L' || n AS serial, 1300 + n AS age, 0 AS failed FROM generate_series(1, 60) n"
    spelled = quote(PASSWORD, safe="")
    sources = [
        source("lives", f"{server.url}?password={spelled}", lives),
        source("refused", server.url.replace("keeper", f"nobody:{spelled}"), lives),
        source("quoted", server.url, "SELECT * FROM nothing", FROM_ENVIRONMENT),
    ]
    fleet.settings("".join([*sources, "[defaults]\ndesignated_resource = 1000"]))
    done = process("run", fleet.root, cwd=tmp_path, env=os.environ | {"PREFECT_HOME": str(fleet.root / "prefect")})
    assert done.returncode == 3
    assert (server.folder / "log").read_text().count('authentication failed for user "nobody"') == 3
    assert (server.folder / "log").read_text().count('"nothing" does not exist') == 1
    assert fleet.approve("pump", 1250, "--force").exit_code == 0
    assert cli("dossier", fleet.root, 1, tmp_path / "pump.zip").exit_code == 0

    with zipfile.ZipFile(tmp_path / "pump.zip") as dossier:
        written = [dossier.read(name) for name in dossier.namelist()]
    written += [path.read_bytes() for path in fleet.root.rglob("*") if path.is_file() and path.suffix != ".toml"]
    written += [(done.stdout + done.stderr + str(fleet.rows("FROM runs")) + str(fleet.results())).encode()]
    assert list(fleet.root.rglob("prefect.db"))
    assert not [each for each in written if PASSWORD[:10].encode() in each]
