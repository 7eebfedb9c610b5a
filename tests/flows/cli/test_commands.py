import functools
import json
import subprocess
import sys

import pytest

from fleetlife.flows.cli.fit import fit_file
from fleetlife.flows.results.life_models import fits_of
from support import Fleet, cli, csv_table, ordinary

LIVES = "age;failed\n10,5;так\n20;так\n35;так\n50;ні\nскоро;так\n"
ODD_NAMES = ["=1+1", "@SUM(A1)", "-2+3", "a;=1+1", "x'); DROP TABLE parts; --", "\x1b[31m[bold]red"]


@pytest.fixture(scope="module")
def finished(empty_fleet, tmp_path_factory):
    """A fleet, and what its run gave. It has 602 ordinary rows, 4 sound rows in a code page, and 6 with odd names."""
    fleet = ordinary(empty_fleet.copy(tmp_path_factory.mktemp("commands") / "fleet"))
    fleet.write("насос.csv", LIVES.encode("cp1251"))
    fleet.write("odd.csv", "part_type,age,failed\n" + "".join(f'"{name}",5,1\n' for name in ODD_NAMES))
    return fleet, fleet.run()


def test_help_imports_nothing_heavy():
    script = (
        "import sys, fleetlife.flows.cli; print({'numpy', 'pandas', 'duckdb', 'prefect', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_a_new_workspace_has_examples_and_is_not_made_twice(tmp_path):
    assert cli("init", tmp_path / "new").exit_code == 0
    assert cli("inspect", tmp_path / "new" / "examples" / "lifetimes.csv").exit_code == 0
    assert cli("init", tmp_path / "new").exit_code == 1
    assert "nothing is published yet" in cli("sql", tmp_path / "new", "FROM parts").stderr


@pytest.mark.slow
def test_an_empty_workspace_runs_and_says_what_to_do(tmp_path):
    cli("init", tmp_path / "new")
    assert "Put your record files into" in Fleet(tmp_path / "new").run().stdout


@pytest.mark.slow
def test_results_go_to_standard_output_and_progress_to_standard_error(finished):
    _, result = finished
    assert all(
        word in result.stdout for word in ("612 rows loaded", "pump", "Needs attention", "fleet.duckdb", "report.html")
    )
    assert "Load records" in result.stderr
    assert "Load records" not in result.stdout


@pytest.mark.slow
def test_exit_statuses(fleet):
    assert "rows rejected: 1" in fleet.write("a.csv", LIVES).run(status=0).stderr
    assert "a.csv, line 6" in fleet.run("--strict", status=1).stderr
    assert "b.csv: line 2" in fleet.write("b.csv", "age,status\n1,1").run(status=3).stdout
    fleet.settings("[defaults]\nconfidence = 90").run(status=1)
    assert fleet.rows("SELECT run_id FROM runs") == [(1,), (2,)]


@pytest.mark.parametrize(
    "call",
    [
        ["run", "no such folder"],
        ["run", ".", "--as-of", "03/04/2025"],
        ["fit", "no such file"],
        ["serve", ".", "--cron", "nightly"],
        ["serve", ".", "--cron", "0 2 * * *", "--timezone", "Mars/Olympus"],
    ],
)
def test_a_wrong_call_gives_2(call):
    assert cli(*call).exit_code == 2


def test_fit_needs_no_workspace(tmp_path):
    (tmp_path / "pump.csv").write_text(LIVES, "utf-8")
    result = cli("fit", tmp_path / "pump.csv", "--format", "csv")
    assert csv_table(result.stdout).set_index("law").loc["exponential", "scale"] == pytest.approx(115.5 / 3)
    assert "line 6: rejected" in result.stderr


def test_a_folder_of_other_things_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").touch()
    assert [
        cli(*call).exit_code for call in (["demo", tmp_path], ["run", tmp_path], ["run", tmp_path, "--direct"])
    ] == [1, 1, 1]
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


@pytest.mark.slow
def test_fit_reads_as_a_run_does_in_every_format(finished, monkeypatch):
    fleet, _ = finished
    monkeypatch.setattr("fleetlife.flows.cli.fit.fit_file", functools.cache(fit_file))  # one fit for three formats
    path = fleet.workspace.records / "насос.csv"
    printed = cli("fit", path, "--format", "json")
    stored = cli("sql", fleet.root, "FROM fits WHERE part_type = 'насос'", "--format", "json")
    assert json.loads(printed.stdout) == json.loads(stored.stdout)
    assert "line 6: rejected: age is 'скоро'" in printed.stderr
    table = csv_table(cli("fit", path, "--format", "csv").stdout).set_index("law")
    assert (table.loc["exponential", "part_type"], table.loc["exponential", "scale"]) == (
        "насос",
        pytest.approx(115.5 / 3),
    )
    assert "38.5" in cli("fit", path).stdout


@pytest.mark.slow
def test_one_failing_part_type_stops_no_other_in_fit(fleet, monkeypatch):
    def failing(batch):
        if "valve" in batch.part_rows["part_type"].tolist():
            raise FloatingPointError("overflow")
        return fits_of(batch)

    monkeypatch.setattr("fleetlife.flows.results.fits.fits_of", failing)
    result = cli("fit", ordinary(fleet).workspace.records / "lives.csv", "--format", "csv")
    assert set(csv_table(result.stdout)["part_type"]) == {"pump"}
    assert "valve: Some of its results could not be computed, and are missing from these tables: fits." in result.stderr


@pytest.mark.slow
def test_fit_takes_settings_and_refuses_what_is_no_lifetimes_table(tmp_path):
    for name, text in {
        "a.csv": "age,status\n5,0\n",
        "b.csv": "part_type,check_time\na,1\n",
        "s.toml": '[values]\n0 = "failed"',
    }.items():
        (tmp_path / name).write_text(text)
    assert cli("fit", tmp_path / "a.csv").exit_code == cli("fit", tmp_path / "b.csv").exit_code == 1
    assert csv_table(cli("fit", tmp_path / "a.csv", "--settings", tmp_path / "s.toml", "--format", "csv").stdout)[
        "scale"
    ].max() == pytest.approx(5)


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM parts",
        "COPY parts TO '{}/out.csv'",
        "ATTACH '{}/new.duckdb'",
        "SELEKT",
        "",
        "SET enable_external_access = true",
    ],
)
def test_sql_is_read_only(demo_fleet, tmp_path, query):
    result = cli("sql", demo_fleet.root, query.format(tmp_path))
    assert (result.exit_code, result.stderr[:6], list(tmp_path.iterdir())) == (1, "error:", [])


@pytest.mark.slow
def test_users_text_stays_text(finished):
    fleet, result = finished
    query = "SELECT part_type, -5 AS number FROM parts"
    table, as_csv, as_json = (
        cli("sql", fleet.root, query, "--format", style).stdout for style in ("table", "csv", "json")
    )
    assert {row["part_type"] for row in json.loads(as_json)} == {*ODD_NAMES, "pump", "valve", "насос"}
    assert {"'=1+1,-5", "'@SUM(A1),-5", "'-2+3,-5", '"a;=1+1",-5'} <= set(as_csv.splitlines())
    assert r"\x1b[31m[bold]red" in table
    assert r"\x1b[31m[bold]red" in result.stdout
