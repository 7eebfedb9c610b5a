import gc
import os
from pathlib import Path

import pytest
from filelock import FileLock

os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false", OPENBLAS_NUM_THREADS="1")
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).parent.parent / "build" / "cache")
os.environ["PREFECT_PROFILES_PATH"] = str(Path(__file__).parent.parent / "build" / "no-profiles.toml")
for name in ("PREFECT_API_URL", "PREFECT_HOME", "PREFECT_PROFILE"):
    os.environ.pop(name, None)  # tests must never reach a developer's own server
gc.set_threshold(100_000)  # as the command line does
pytest.register_assert_rewrite("support")

from fleetlife.data.warehouse import database  # noqa: E402
from support import Fleet, cli, folder_of_all_workers, ordinary, remove_report, without_report  # noqa: E402

# On tables this small, threads only wait for each other. Tests that start a process still have them.
database.OFFLINE["threads"] = database._FRUGAL_THREADS = 1


def pytest_collection_finish():
    gc.freeze()  # a search for garbage then skips the modules


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """Starting workers takes longer than their work here, so only slow tests, and tests of the workers, have them."""
    if item.get_closest_marker("processes") or item.get_closest_marker("slow"):
        os.environ.pop("LOKY_MAX_CPU_COUNT", None)
    else:
        os.environ["LOKY_MAX_CPU_COUNT"] = "1"


@pytest.fixture(scope="session")
def empty_fleet(tmp_path_factory):
    return Fleet(tmp_path_factory.mktemp("empty"))


@pytest.fixture
def fleet(empty_fleet, tmp_path):
    return empty_fleet.copy(tmp_path / "fleet")


def made_once(name, make, tmp_path_factory):
    """A workspace that tests and their workers share, and so may only read or copy. `make` gets its path."""
    root = folder_of_all_workers(tmp_path_factory) / name
    finished = root.with_suffix(".finished")
    with FileLock(root.with_suffix(".lock")):
        if not finished.exists():
            assert make(root).exit_code == 0
            finished.touch()
    return Fleet(root)


@pytest.fixture(scope="session")
def demo_fleet(tmp_path_factory):
    return made_once("demo", lambda root: cli("demo", root, "--direct"), tmp_path_factory)


@pytest.fixture(scope="session")
def approved_fleet(empty_fleet, tmp_path_factory):
    """The `ordinary` fleet after one run and one approval, which shortens the pump's resource from 800 to 700."""

    @without_report()
    def make(root):
        fleet = ordinary(empty_fleet.copy(root))
        fleet.run()
        return fleet.approve("pump", 700)

    return made_once("approved", make, tmp_path_factory)


@pytest.fixture
def no_report(monkeypatch):
    """As `without_report`, for a test. `monkeypatch.undo()` brings the report back."""
    monkeypatch.setattr("fleetlife.flows.steps.write_report", remove_report)
