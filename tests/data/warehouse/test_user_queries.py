import pytest

from support import cli


@pytest.fixture(scope="module")
def folder(approved_fleet, tmp_path_factory):
    return approved_fleet.copy(tmp_path_factory.mktemp("queried") / "fleet").root


@pytest.mark.parametrize(
    "query",
    [
        "EXPORT DATABASE '{folder}/fleet.duckdb.tmp'",
        "COPY parts TO '{folder}/fleet.duckdb'",
        "SELECT 1; COPY parts TO '{folder}/fleet.duckdb.wal'",
        "EXPLAIN ANALYZE COPY parts TO '{folder}/fleet.duckdb'",
        "/* пояснення */ explain (analyze, format json) EXPORT DATABASE '{folder}/fleet.duckdb.tmp'",
        "WITH saved AS (COPY parts TO '{folder}/fleet.duckdb.tmp') SELECT 1",
        "COPY (PIVOT fits ON law USING min(aic)) TO '{folder}/fleet.duckdb.tmp'",
        "PREPARE later AS COPY parts TO '{folder}/fleet.duckdb'; EXECUTE later",
        "ATTACH '{folder}/fleet.duckdb.wal' AS other",
        "CREATE PERSISTENT SECRET kept (TYPE http)",
        "FROM query('COPY parts TO ''{folder}/fleet.duckdb''')",
        "CALL enable_logging(storage = 'file', storage_path = '{folder}/fleet.duckdb.tmp'); FROM parts",
        "CREATE TABLE mine AS FROM parts",
        "DELETE FROM parts",
    ],
)
def test_no_statement_writes(folder, query):
    def contents():
        return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}

    before = contents()
    assert cli("sql", folder, query.format(folder=folder)).exit_code == 1
    assert contents() == before


@pytest.mark.parametrize(
    "query",
    [
        "DESCRIBE parts",
        "SUMMARIZE fits",
        "SHOW TABLES",
        "-- x = a saved query\nFROM parts",
        "PREPARE of_law AS FROM fits WHERE law = ?; EXECUTE of_law('dn')",
        "PRAGMA table_info('parts')",
        "EXPLAIN ANALYZE (SELECT 'COPY' AS export FROM parts)",
        "PIVOT fits ON law USING min(aic) GROUP BY part_type",
        "CREATE TEMP TABLE mine AS FROM parts; SET VARIABLE least = 1; FROM mine WHERE units > getvariable('least')",
    ],
)
def test_statements_that_read_are_answered(approved_fleet, query):
    result = cli("sql", approved_fleet.root, query, "--format", "csv")
    assert (result.exit_code, len(result.stdout.splitlines()) > 1) == (0, True), result.stderr
