import importlib.util

import pytest
from database_server import PASSWORD, programs, running_server

from support import needs


@pytest.fixture
def server(monkeypatch):
    """Its password is in the environment variable DATABASE_PASSWORD."""
    needs(programs() and importlib.util.find_spec("psycopg"), "needs the programs of a PostgreSQL server, and psycopg")
    monkeypatch.setenv("DATABASE_PASSWORD", PASSWORD)
    with running_server() as server:
        yield server
