"""Prefect's settings: the server that the user has named, and our own values for the length of a run."""

import os
import sys
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from fleetlife.data.errors import UserError


def named_server() -> str | None:
    """The API's address as Prefect finds it. Importing Prefect takes a second, so it is asked only if it may know."""
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    if "prefect.context" not in sys.modules and not _has_sources():
        return None
    try:
        from prefect.settings import Settings

        return Settings().api.url or None
    except ValueError as error:
        raise UserError(f"Prefect cannot read its settings: {error}") from None


def _has_sources() -> bool:
    """The places of `prefect.settings.sources`."""
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    files = (os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml", ".env", "prefect.toml")
    if "PREFECT_PROFILE" in os.environ or any(Path(file).exists() for file in files):
        return True
    try:
        return "prefect" in tomllib.loads(Path("pyproject.toml").read_text("utf-8")).get("tool", {})
    except (OSError, ValueError):
        return False


@contextmanager
def environment(values: Mapping[str, str | None]) -> Iterator[None]:
    """These variables, for Prefect here and in child processes. None unsets one."""
    before = {name: os.environ.get(name) for name in values}
    try:
        _apply(values)
        yield
    finally:
        _apply(before)


def _apply(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
    if "prefect.context" in sys.modules:  # which read the settings when it was imported
        from prefect.context import refresh_global_settings_context

        refresh_global_settings_context()
