"""Workspaces that many tests of the records share, as a build takes a second however few the records are.

A test brings its own files, and gets the fixture `built` to read the outcome from:

    @USUAL.given({"worn seal.csv": "age,failed\\n10,1"})
    def test_a_failure_is_counted(built):
        assert built.value("SELECT failures FROM parts WHERE part_type = 'worn seal'") == 1

The files of all selected tests go through one workspace, so each test needs file names, part types and assets of
its own, and asks only about those. A test that is selected alone has the workspace to itself. To check what holds
for a whole workspace, or to give it a command, use the fixture `fleet` instead.
"""

import json
import shutil
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock

from support import ROOT, Fleet, cli

CASES = ROOT / "tests" / "cases"
CALENDAR = '[defaults]\nclock = "calendar"\nunit = "days"\n'
#: Among a test's files, this name holds its `[reading.files.…]` sections of the settings.
READING = "fleetlife.toml"
#: As the content of a file, this deletes the file.
GONE = object()


@dataclass(frozen=True)
class SharedFleet:
    settings: str = ""
    as_of: str | None = None
    #: The last night is then a whole run. Other nights only build the lives.
    ends_with_run: bool = False

    def given(self, *nights):
        """Mark a test with the files that it writes on each night: names, and what `Fleet.write` takes or a path.

        The last nights of all tests coincide. The fixture `after_each_night` has the outcome of the earlier ones too.
        """
        return pytest.mark.scenario(Scenario(self, nights))


@dataclass(frozen=True, eq=False)
class Scenario:
    shared_fleet: SharedFleet
    nights: tuple[dict, ...]


#: The default settings. Its moment is the latest date of any test, so no test may rely on that moment.
USUAL = SharedFleet(ends_with_run=True)
#: Its moment is the latest date in the records. Each test that relies on it has 2024-01-11, and none has a later one.
UNTIL_JANUARY_11 = SharedFleet(CALENDAR)
AS_OF_DECEMBER_31 = SharedFleet(CALENDAR, as_of="2024-12-31")


class Outcome(Fleet):
    """A copy of a shared workspace after one night, only to be read."""

    def __init__(self, root, exit_code):
        super().__init__(root)
        #: Of the night's run. None if the night only built the lives.
        self.exit_code = exit_code
        self.connection = duckdb.connect(self.workspace.published, read_only=True, config={"threads": 1})

    @contextmanager
    def _published(self):
        yield self.connection

    def findings(self, code, part_type=None):
        """A mistyped part type would have no findings, and so would pass a test that expects none."""
        assert part_type is None or self.rows(f"FROM parts WHERE part_type = $${part_type}$$")
        return super().findings(code, part_type)

    def findings_naming(self, code, path):
        """For findings about a file, which have no part type."""
        assert self.rows(f"FROM files WHERE starts_with(path, $${path}$$)")
        return [message for message in self.findings(code) if path in message]

    def statuses(self, folder):
        """Of the files in this folder of records/, by their names within it."""
        rows = self.rows(f"SELECT path, status FROM files WHERE starts_with(path, $${folder}/$$)")
        return {path.removeprefix(f"{folder}/"): status for path, status in rows}


def files_of_case(name, folder):
    """The records of a workspace under tests/cases/, to go into a folder of their own."""
    return {f"{folder}/{path.name}": path for path in (CASES / name / "records").iterdir()}


def outcomes_of(scenarios, empty_fleet, folder):
    """Each night's `Outcome`, for the scenarios of one `SharedFleet`. The first worker to ask builds them for all."""
    exit_codes = folder / "exit codes.json"
    with FileLock(folder.with_suffix(".lock")):
        if not exit_codes.exists():
            shutil.rmtree(folder, ignore_errors=True)
            outcomes = _go_through_nights(empty_fleet.copy(folder / "fleet"), scenarios, folder)
            exit_codes.write_text(json.dumps({str(each.root): each.exit_code for each in outcomes}))
            return outcomes
    return [Outcome(Path(root), exit_code) for root, exit_code in json.loads(exit_codes.read_text()).items()]


def _go_through_nights(fleet, scenarios, folder):
    shared_fleet = scenarios[0].shared_fleet
    reading, outcomes = {}, []
    for night in range(-max(len(scenario.nights) for scenario in scenarios), 0):  # the last night is -1
        for scenario in scenarios:
            if len(scenario.nights) >= -night:
                files = dict(scenario.nights[night])
                if READING in files:
                    reading[scenario] = files.pop(READING)
                _write(fleet, files)
        fleet.settings(shared_fleet.settings, "\n".join(reading.values()))
        exit_code = None
        if night == -1 and shared_fleet.ends_with_run:
            exit_code = _run(fleet, shared_fleet.as_of)
        else:
            fleet.build(shared_fleet.as_of)
        outcomes.append(Outcome(fleet.copy(folder / f"night {night}").root, exit_code))
        _assert_kept_apart(outcomes[-1], scenarios)
    return outcomes


def _write(fleet, files):
    for name, content in files.items():
        if content is GONE:
            (fleet.workspace.records / name).unlink()
        else:
            fleet.write(name, content.read_bytes() if isinstance(content, Path) else content)


def _run(fleet, as_of):
    """With the checks of `Fleet.run` and of `Fleet.build`. The status depends on which tests are selected."""
    result = cli("run", fleet.root, "--direct", *(["--as-of", as_of] if as_of else []))
    assert result.exit_code in (0, 3), result.output
    assert result.exit_code == (3 if fleet.rows("FROM files WHERE status = 'set_aside'") else 0)
    assert "could not be written" not in result.output
    assert not fleet.findings("step_failed")
    assert not fleet.rows(
        "FROM files WHERE rows_loaded < 0 OR rows_read <> rows_loaded + rows_rejected + rows_duplicate"
    )
    assert fleet.value("SELECT count(*) FROM rejected_rows") == fleet.value(
        "SELECT coalesce(sum(rows_rejected), 0) FROM files"
    )
    return result.exit_code


def _assert_kept_apart(outcome, scenarios):
    """No two scenarios may share a file's name, its bytes (one would be read as a copy), a part type or an asset."""
    users, owners = defaultdict(set), {}
    for scenario in scenarios:
        for name in {name for night in scenario.nights for name in night} - {READING}:
            owners[name] = scenario
            users["file", name].add(scenario)
            if (path := outcome.workspace.records / name).exists():
                users["bytes", path.read_bytes()].add(scenario)
    for path, part_type, asset in outcome.rows("SELECT DISTINCT path, part_type, asset FROM lifetimes"):
        users["part type", part_type].add(owners[path])
        if asset is not None:
            users["asset", asset].add(owners[path])
    clashes = [thing for thing, its_users in users.items() if len(its_users) > 1]
    assert not clashes, f"Several tests use {clashes}. Give each test its own."
    respelled = outcome.rows("SELECT message FROM findings WHERE code = 'names_merged' AND part_type IS NULL")
    assert not respelled, f"A workspace keeps one spelling of each serial, so spell it as other tests do: {respelled}"
