"""Fixtures that spare the tests a build of their own. tests/shared_fleets.py says how to use `built`."""

import itertools
from zlib import crc32

import pytest

from fleetlife.data.reading.loading import load_records
from fleetlife.data.settings.file import parse_settings
from fleetlife.flows import steps
from shared_fleets import outcomes_of
from support import folder_of_all_workers


def pytest_configure(config):
    config.addinivalue_line("markers", "scenario: the files that a test brings to a shared workspace")


def scenario_of(test):
    mark = test.get_closest_marker("scenario")
    return mark.args[0] if mark else None


@pytest.fixture(scope="session")
def outcomes():
    """Of each `SharedFleet` that a test has asked for so far."""
    by_fleet = {}
    yield by_fleet
    for nights in by_fleet.values():
        for outcome in nights:
            outcome.connection.close()


@pytest.fixture
def after_each_night(request, outcomes, empty_fleet, tmp_path_factory, no_report):
    """The outcome of each night of this test's scenario."""
    own = scenario_of(request.node)
    if own.shared_fleet not in outcomes:
        outcomes[own.shared_fleet] = []  # so that a build that fails is not tried again for every test
        selected = dict.fromkeys(filter(None, map(scenario_of, request.session.items)))
        scenarios = [scenario for scenario in selected if scenario.shared_fleet == own.shared_fleet]
        folder = folder_of_all_workers(tmp_path_factory) / f"nights_{crc32(repr(own.shared_fleet).encode())}"
        outcomes[own.shared_fleet] = outcomes_of(scenarios, empty_fleet, folder)
    assert outcomes[own.shared_fleet], "The shared workspace could not be built. The first error says why."
    return outcomes[own.shared_fleet][-len(own.nights) :]


@pytest.fixture
def built(after_each_night):
    """The outcome of the last night."""
    return after_each_night[-1]


@pytest.fixture
def load_only():
    """A night that loads the files and publishes, for tests that need no lives from it."""

    def load_only(fleet):
        job = steps.Job(fleet.root)
        with fleet.workspace.locked():
            steps.load(job)
            steps.publish(job)
        return fleet

    return load_only


@pytest.fixture
def load_again(fleet):
    """Loads the files of `fleet` as one more night would, and gives the draft. Nothing is built or stored."""
    workspace, nights = fleet.workspace, itertools.count(1)

    def load_again():
        load_records(draft, workspace, parse_settings(workspace.settings.read_text("utf-8")), next(nights))
        return draft

    with workspace.locked():
        workspace.begin()
        with workspace.editing() as draft:
            yield load_again
