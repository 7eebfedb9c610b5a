import pytest


@pytest.fixture(autouse=True)
def no_settings_files(monkeypatch, tmp_path):
    """A developer's .env or prefect.toml may name a server, which tests must never reach."""
    monkeypatch.chdir(tmp_path)
