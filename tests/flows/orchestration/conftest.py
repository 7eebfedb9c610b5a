import pytest


@pytest.fixture(autouse=True)
def no_profiles(monkeypatch, tmp_path):
    """A developer's profile may name a server, which tests must never reach."""
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(tmp_path / "no-profiles.toml"))
    monkeypatch.delenv("PREFECT_PROFILE", raising=False)
    monkeypatch.chdir(tmp_path)
