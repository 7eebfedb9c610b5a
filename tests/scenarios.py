"""Many scenarios in one run. A run costs about two seconds, however few its records are.

A scenario is a function that fills an empty workspace, and does not run it. Its name becomes a fixture, which answers
queries as if that workspace had been run alone:

    @UNDATED.scenario
    def old_pump(fleet):
        fleet.settings("[defaults]\\ndesignated_resource = 1000")
        fleet.write("pump.csv", "age,failed\\n1200,no")

    def test_a_unit_may_be_past_its_resource(old_pump):
        assert old_pump.value("SELECT resource_left FROM unit_outlook") == -200

The scenarios of all selected tests are copied into one workspace. Each gets a tag, such as `s007_`, on the names of its
files, part types, assets, serials and systems, and its `[defaults]` become rows of a catalogue. A query sees no rows of
the other scenarios, and no tag. To see a scenario run alone, select only its test. Records must be plain CSV files.

A test needs a run of its own if it patches the product, reads what the run prints, or depends on the whole fleet.
The control of false discoveries depends on the whole fleet: a p-value that counts when alone may not count among many.
"""

import csv
import json
import shutil
import tomllib
from contextlib import nullcontext

import duckdb
import pandas as pd
import pytest
from filelock import FileLock

from fleetlife.data.settings.parts import Part
from fleetlife.flows import steps
from support import Fleet, case, folder_of_all_workers

_ANY_TAG = r"s\d{3}_"
_PART_TYPE_HEADERS = {"part_type", "P/N"}


class SharedRun:
    """One run, with what all of its scenarios must have in common: the date, and the settings of the whole fleet."""

    def __init__(self, name, as_of=None, settings=""):
        self.name = name
        self.options = ("--as-of", as_of) if as_of else ()
        self.settings = tomllib.loads(settings)
        self._scenarios = []
        self._outcomes = {}

    def scenario(self, fill):
        """Make a fixture of a function that fills a workspace."""
        self._scenarios.append(fill)

        @pytest.fixture(scope="module", name=fill.__name__)
        def results(request, empty_fleet, tmp_path_factory):
            if fill not in self._outcomes:
                self._run(_selected(self._scenarios, request.session), empty_fleet, tmp_path_factory)
            outcome = self._outcomes[fill]
            if isinstance(outcome, BaseException):
                raise outcome
            return outcome

        return results

    def _run(self, scenarios, empty_fleet, tmp_path_factory):
        root = folder_of_all_workers(tmp_path_factory) / f"shared_{self.name}"
        tags = {fill: f"s{number:03}_" for number, fill in enumerate(scenarios)}
        workspaces = {}
        for fill, tag in tags.items():
            own = empty_fleet.copy(tmp_path_factory.mktemp("scenario") / fill.__name__)
            try:
                fill(own)
            except (Exception, pytest.skip.Exception, pytest.fail.Exception) as error:
                self._outcomes[fill] = error  # it concerns only the tests of that scenario
            else:
                workspaces[tag] = own
        try:
            with FileLock(root.with_suffix(".lock")):
                if not (root / "finished").exists():  # by another worker
                    shutil.rmtree(root, ignore_errors=True)
                    fleet = _join(empty_fleet.copy(root), workspaces, self.settings)
                    fleet.run(*self.options)
                    (root / "finished").touch()
        except Exception as error:
            self._outcomes = dict.fromkeys(scenarios, error)  # so that no later test repeats the run
            return
        text_columns = _text_columns(Fleet(root))
        database = duckdb.connect(Fleet(root).workspace.published, read_only=True, config={"threads": 1})
        for fill, tag in tags.items():
            self._outcomes.setdefault(fill, ScenarioResults(root, tag, text_columns, database))


#: For records without dates.
UNDATED = SharedRun("undated")
#: For logs and usage up to the end of 2025, and for forecasts by the months of the calendar.
END_OF_2025 = SharedRun("end_of_2025", as_of="2025-12-31")
#: For forecasts by the year, from records without dates.
THREE_YEARS = SharedRun("three_years", settings='[forecast]\nperiod = "year"\nperiods = 3')


class ScenarioResults(Fleet):
    """One scenario's share of a finished workspace. It is only to be read, unless it is a copy."""

    def __init__(self, root, tag, text_columns, database=None):
        super().__init__(root)
        self.tag = tag
        self._text_columns = text_columns
        self._database = database

    def copy(self, root):
        return ScenarioResults(shutil.copytree(self.root, root), self.tag, self._text_columns)

    def approve(self, part_type, resource, *options):
        return super().approve(self.tag + part_type, resource, *options)

    def rows(self, query):
        return super().rows(self._narrowed(query))

    def table(self, query):
        return super().table(self._narrowed(query))

    def _published(self):
        """The shared results stay open, as opening takes longer than a query. A copy may change, so it does not."""
        return nullcontext(self._database) if self._database else super()._published()

    def _narrowed(self, query):
        tables = [f"{table} AS ({self._own_rows(table)})" for table in self._text_columns if table in query.split()]
        assert tables, f"no result table is named, with spaces around it, in: {query}"
        return f"WITH {', '.join(tables)} {query}"

    def _own_rows(self, table):
        """A row that names no scenario is shown to all, so that a finding about the whole fleet is never missed."""
        columns = [f'"{column}"' for column in self._text_columns[table]]
        without_tag = ", ".join(f"replace({column}, '{self.tag}', '') AS {column}" for column in columns)
        text = f"concat_ws(' ', {', '.join(columns)})"
        return f"""SELECT * REPLACE ({without_tag}) FROM fleet.main.{table}
                   WHERE contains({text}, '{self.tag}') OR NOT regexp_matches({text}, '{_ANY_TAG}')"""


def copy_case(name, fleet):
    """Fill an empty workspace from a folder under tests/cases/."""
    return case(name, fleet.root)


def compute_only(fleet, *results):
    """Build the lives and compute just these results. It serves a workspace that cannot share a run."""
    job = steps.Job(fleet.root)
    with fleet.workspace.locked():
        for step in (steps.load, steps.build, steps.Compute(*results), steps.publish):
            step(job)
    assert not fleet.findings("step_failed")
    return fleet


def _selected(scenarios, session):
    wanted = {
        (test.module.__name__, fixture) for test in session.items for fixture in getattr(test, "fixturenames", ())
    }
    return [fill for fill in scenarios if (fill.__module__, fill.__name__) in wanted]


def _text_columns(fleet):
    query = """SELECT table_name, list(column_name) FROM duckdb_columns()
               WHERE database_name = 'fleet' AND schema_name = 'main' AND data_type = 'VARCHAR' GROUP BY ALL"""
    return dict(fleet.rows(query))


def _join(fleet, workspaces, common_settings):
    """Fill an empty workspace with the records and settings of all these, which are given by their tags."""
    catalogue, systems, files = [], {}, {}
    for tag, own in workspaces.items():
        settings = tomllib.loads(own.workspace.settings.read_text("utf-8"))
        defaults = settings.pop("defaults", {})
        for part_type, row in _copy_records(own, fleet, tag).items():
            if defaults or row:
                catalogue.append({"part_type": tag + part_type} | defaults | row)
        for name, system in settings.pop("systems", {}).items():
            systems[tag + name] = system | {"elements": [_tagged(each, tag) for each in system["elements"]]}
        reading = settings.pop("reading", {})
        assert reading.keys() <= {"files", "settle_seconds"}, f"{own.root.name}: set the reading of each file"
        files |= {tag + name: options for name, options in reading.get("files", {}).items()}
        for section, values in settings.items():
            assert values.items() <= common_settings.get(section, {}).items(), (
                f"{own.root.name}: its [{section}] is not that of the shared run"
            )
    if catalogue:
        fleet.write("parts.csv", pd.DataFrame(catalogue, dtype=object))
    sections = common_settings | {"systems": systems}
    text = "\n".join(f"{section} = {_toml(values)}" for section, values in sections.items())
    return fleet.settings(text, reading=f"files = {_toml(files)}")


def _copy_records(own, fleet, tag):
    """Copy all files but the catalogues. Returns each part type, with the settings that a catalogue gives it."""
    parts = {}
    for path in sorted(own.workspace.records.iterdir()):
        header, *rows = csv.reader(path.read_text("utf-8").splitlines())
        if set(header) - {"part_type"} <= set(Part.model_fields):
            for row in rows:
                cells = {name: cell for name, cell in zip(header, row, strict=False) if cell}
                parts.setdefault(cells.pop("part_type"), {}).update(cells)
            continue
        is_of_assets = ("date" in header and "event" not in header) or bool({"reason", "planned_hours"} & set(header))
        if not is_of_assets and not _PART_TYPE_HEADERS & set(header):
            parts.setdefault(path.stem, {})  # the file's name serves
        for row in rows:
            for column, (name, cell) in enumerate(zip(header, row, strict=False)):
                if name in _PART_TYPE_HEADERS:
                    parts.setdefault(cell, {})
                if cell and name in (*_PART_TYPE_HEADERS, "asset"):
                    row[column] = tag + cell
                if cell and name == "serial":
                    row[column] = cell + tag  # at the end, as leading zeros have a meaning
        with (fleet.workspace.records / (tag + path.name)).open("w", encoding="utf-8", newline="") as copy:
            csv.writer(copy).writerows([header, *rows])
    return parts


def _tagged(element, tag):
    return {key: tag + value if key in ("part_type", "system") else value for key, value in element.items()}


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
