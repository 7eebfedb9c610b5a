import gc
import os
from pathlib import Path

import pytest

os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false", OPENBLAS_NUM_THREADS="1")
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).parent.parent / "build" / "cache")
for name in ("PREFECT_API_URL", "PREFECT_HOME"):
    os.environ.pop(name, None)  # tests must never reach a developer's own server
gc.set_threshold(100_000)  # as the command line does
pytest.register_assert_rewrite("support")

from support import Fleet, cli  # noqa: E402


@pytest.fixture(scope="session")
def empty_fleet(tmp_path_factory):
    return Fleet(tmp_path_factory.mktemp("empty"))


@pytest.fixture
def fleet(empty_fleet, tmp_path):
    return empty_fleet.copy(tmp_path / "fleet")


@pytest.fixture(scope="session")
def demo_fleet(tmp_path_factory):
    """Shared between tests, so only to be read."""
    root = tmp_path_factory.mktemp("demo")
    assert cli("demo", root, "--direct").exit_code == 0
    return Fleet(root)
