import datetime
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from fleetlife.flows import UserError, query, run

LOG = """date,event,part_type,serial,asset
         2024-01-01,install,pump,1,A
         2024-03-01,failure,pump,1,A"""
LATEST = "SELECT max(run_id) FROM runs"


@pytest.fixture
def pumps(fleet, no_report):
    return fleet.settings('[defaults]\nclock = "calendar"\nunit = "days"').write("log.csv", LOG)


@pytest.mark.parametrize("read_only", [True, False])
@pytest.mark.slow
def test_a_query_sees_the_latest_run_though_an_earlier_one_is_open(pumps, read_only):
    assert run(pumps.root, as_of=datetime.date(2024, 2, 1)) == 1
    assert query(pumps.root, "SELECT failed FROM lifetimes")["failed"].tolist() == [False]
    pumps.workspace.published.chmod(0o644)
    with duckdb.connect(pumps.workspace.published, read_only=read_only) as earlier:
        assert run(str(pumps.root), "01.04.2024") == 2
        assert query(str(pumps.root), "SELECT age, failed FROM lifetimes").to_dict("records") == [
            {"age": 60, "failed": True}
        ]
        assert earlier.execute(LATEST).fetchall() == [(1,)]


def test_queries_from_several_threads(demo_fleet):
    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(lambda _: query(demo_fleet.root, LATEST).squeeze(), range(6))) == {1}


@pytest.mark.slow
@pytest.mark.parametrize(("language", "words"), [("en", "files set aside: 1"), ("uk", "відкладено.*: 1")])
def test_a_file_set_aside_gives_a_warning(fleet, no_report, language, words):
    with pytest.warns(UserWarning, match=f"(?i){words}"):
        run(fleet.settings(f'language = "{language}"').write("other.csv", "a,b\n1,2").root)


@pytest.mark.parametrize("sql", ["DELETE FROM findings", "FROM nowhere", "FROM read_csv('README.md')"])
def test_a_query_only_reads_the_results(demo_fleet, sql):
    with pytest.raises(UserError):
        query(demo_fleet.root, sql)


@pytest.mark.parametrize("direct", [True, False])
def test_faults_are_raised(tmp_path, direct):
    with pytest.raises(UserError, match="is no workspace"):
        run(tmp_path, direct=direct)
    with pytest.raises(UserError, match="write a date as"):
        run(tmp_path, "yesterday", direct)


@pytest.mark.processes
def test_a_run_through_prefect(pumps):
    assert run(pumps.root, "2024-02-01", direct=False) == 1
    assert query(pumps.root, "SELECT age FROM lifetimes").squeeze() == 31
