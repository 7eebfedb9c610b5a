"""The manual's examples run, and give the answers that it shows."""

import re
import runpy
import shlex

import pytest

from fleetlife.data.settings.file import parse_settings
from fleetlife.data.settings.parts import Part
from support import ROOT, Fleet, cli

PAGES = ["README.md", *(f"docs/{page.name}" for page in sorted((ROOT / "docs").glob("*.md")))]


def text(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)
    assert found
    return found


def replay(page, name, workspace):
    for transcript in blocks(page, "console"):
        replay_one(transcript, name, workspace)


def replay_one(transcript, name, workspace):
    """Each `$ fleetlife …` line must succeed, and print what follows it, if anything does."""
    for command, shown in re.findall(r"^\$ \S*fleetlife (.*)\n((?:[^$].*\n)*)", transcript, re.MULTILINE):
        result = cli(*(workspace if word == name else word for word in shlex.split(command)))
        assert result.exit_code == 0
        assert not shown or result.stdout == shown


def test_the_table_reference_is_current():
    assert text("docs/tables.md") == runpy.run_path(str(ROOT / "docs/generate.py"))["PAGE"], "run `make docs`"


def test_the_readme_shows_the_real_answer(demo_fleet):
    replay("README.md", "demo", demo_fleet.root)


@pytest.mark.parametrize("query", blocks("docs/queries.md", "sql"), ids=lambda query: query[7:40])
def test_each_query_has_an_answer_in_the_demo(demo_fleet, query):
    assert demo_fleet.rows(query)


@pytest.mark.slow
def test_the_walk_through_from_no_evidence_to_a_verified_dossier(fleet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    catalogue, before, after = blocks("docs/extensions.md", "csv")
    plan, start, *later = blocks("docs/extensions.md", "console")
    fleet.write("parts.csv", catalogue).write("valves.csv", before)
    for transcript in (plan, start):
        replay_one(transcript, "valves", fleet.root)
    assert fleet.rows("SELECT serial FROM ledger ORDER BY ALL") == [("V1",), ("V2",), ("V3",), ("V4",)]
    fleet.write("valves.csv", after)
    for transcript in later:
        replay_one(transcript, "valves", fleet.root)
    assert fleet.value("SELECT designated_resource FROM parts") == 3600


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    workspace = tmp_path / "pumps"
    start, *later = blocks("docs/tutorial.md", "console")
    replay_one(start, "pumps", workspace)
    fleet = Fleet(workspace).write("pump.csv", *blocks("docs/tutorial.md", "csv"))
    refusal = cli("inspect", workspace / "records" / "pump.csv")
    assert refusal.exit_code == 1
    assert '"Time on wing" = "age"' in refusal.stdout

    [settings] = blocks("docs/tutorial.md", "toml")
    (workspace / "fleetlife.toml").write_text(settings)
    assert "8 rows read, 0 rejected" in cli("inspect", workspace / "records" / "pump.csv").stdout
    for transcript in later:
        replay_one(transcript, "pumps", workspace)
    assert fleet.rows("SELECT kind, resource FROM ledger") == [("approval", 2300)]
    assert (workspace / "report.html").exists()


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_the_worked_repairs(fleet):
    for name, content in zip(("k7.csv", "parts.csv"), blocks("docs/repairs.md", "csv"), strict=True):
        fleet.write(name, content)
    fleet.settings("", *blocks("docs/repairs.md", "toml"))
    replay("docs/repairs.md", "plant", fleet.root)


@pytest.mark.slow
def test_the_worked_store(fleet):
    for number, content in enumerate(blocks("docs/storage.md", "csv")):
        fleet.write(f"{number}.csv", content)
    fleet.settings(*blocks("docs/storage.md", "toml"))
    replay("docs/storage.md", "store", fleet.root)
    assert fleet.rows("SELECT kind, rows_rejected FROM files") == [("tests", 0), ("lifetimes", 0), ("downtime", 0)]


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_the_example_records(fleet):
    for number, content in enumerate(blocks("docs/records.md", "csv")):
        fleet.write(f"{number}.csv", content)
    fleet.run("--strict")
    assert fleet.rows("SELECT kind FROM files") == [
        ("lifetimes",),
        ("installations",),
        ("events",),
        ("usage",),
        ("wear",),
        ("parts",),
    ]
    assert fleet.rows("SELECT serial, age FROM lifetimes WHERE part_type = 'pump'") == [("0017", 7.5), ("0042", 502)]


def test_the_example_settings_are_valid_and_every_part_setting_is_described():
    reading, systems = map(parse_settings, blocks("docs/settings.md", "toml"))
    assert (reading.reading_of("supplier/a.csv").date_order, len(systems.systems["radar"].elements)) == ("mdy", 3)
    assert [name for name in Part.model_fields if f"`{name}`" not in text("docs/settings.md")] == []


@pytest.mark.slow
def test_the_python_example():
    names = {}
    exec(*blocks("docs/models.md", "python"), names)
    assert (names["age"], len(names["four"]), len(names["fits"])) == (pytest.approx(493.04696), 4, 2)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)(?:#([^)]*))?\)", text(page)):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_the_notebook_example(empty_fleet, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    empty_fleet.copy(tmp_path / "myfleet").write("lives.csv", "part_type,age,failed\npump,10,0").write(
        "parts.csv", "part_type,designated_resource\npump,5"
    )
    names = {}
    exec(*blocks("docs/queries.md", "python"), names)
    assert set(names["actions"]["part_type"]) == {"pump"}
