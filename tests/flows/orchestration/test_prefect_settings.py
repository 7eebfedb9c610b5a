import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from fleetlife.data.errors import UserError
from fleetlife.flows.orchestration import prefect_server, prefect_settings
from support import cli

URL = "http://127.0.0.1:1/api"  # never called


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    monkeypatch.delenv("PREFECT_PROFILES_PATH")
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("profiles.toml", f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{URL}"'),
        (".env", f"PREFECT_API_URL={URL}"),
        ("prefect.toml", f'api.url = "{URL}"'),
        ("pyproject.toml", f'[tool.prefect]\napi.url = "{URL}"'),
    ],
    ids=lambda value: value[:14],
)
def test_each_of_prefects_sources_can_name_the_server(tmp_path, monkeypatch, file, text):
    (tmp_path / file).write_text(text)
    monkeypatch.setattr(prefect_settings, "sys", SimpleNamespace(modules={}))  # as before Prefect is imported
    assert prefect_settings.named_server() == URL


def test_with_no_source_prefect_is_not_even_imported(tmp_path):
    (tmp_path / "pyproject.toml").write_text('[project]\ndependencies = ["prefect"]')
    script = f"import sys, {prefect_settings.__name__} as it; print(it.named_server(), 'prefect' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "None False\n"


def test_settings_that_prefect_cannot_read_are_the_users_to_mend(tmp_path):
    (tmp_path / "prefect.toml").write_text("api.url = ")
    with pytest.raises(UserError, match="Prefect cannot read its settings"):
        prefect_settings.named_server()


@pytest.fixture
def started(monkeypatch):
    """The options of each server that would have been started."""
    calls = []

    def start(_command, **options):
        calls.append(options)
        return SimpleNamespace(communicate=lambda timeout: None, kill=lambda: None)

    monkeypatch.setattr(subprocess, "Popen", start)
    return calls


def test_our_server_is_prefects_only_while_it_runs(fleet, started):
    from prefect.settings import get_current_settings

    before = dict(os.environ)
    for _ in range(2):
        with prefect_server.prefect_server(fleet.root):
            assert get_current_settings().api.url == started[-1]["env"]["PREFECT_API_URL"]
    assert (len(started), get_current_settings().api.url, dict(os.environ)) == (2, None, before)


def test_on_windows_the_server_is_out_of_the_reach_of_ctrl_c(fleet, started, monkeypatch):
    monkeypatch.setattr(prefect_server, "sys", SimpleNamespace(platform="win32", executable="python", modules={}))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    with prefect_server.prefect_server(fleet.root):
        assert started[0]["creationflags"] == 0x200


@pytest.mark.parametrize(
    ("cron", "is_taken"), [("0 2 * * SAT-SUN", True), ("@daily", True), ("0 2 LW * *", False), ("0 2 30 2 *", False)]
)
def test_prefect_judges_the_cron_before_anything_starts(tmp_path, cron, is_taken):
    result = cli("serve", tmp_path, "--cron", cron)
    assert ("is no workspace" if is_taken else "Prefect cannot schedule that") in result.stderr


@pytest.fixture
def server_process(monkeypatch):
    """Stands for each process that is started. It listens on its port, unless it has been given `last_words`."""
    process = SimpleNamespace(starts=0, last_words=None, communicate=lambda timeout: None, kill=lambda: None)
    process.poll = lambda: None if process.listener else 1

    def start(command, stdout, **_options):
        process.starts += 1
        print(process.last_words, file=stdout)
        process.listener = None if process.last_words else socket.create_server(("127.0.0.1", int(command[-2])))
        return process

    monkeypatch.setattr(subprocess, "Popen", start)
    yield process
    if process.listener:
        process.listener.close()


def test_a_server_that_has_died_is_started_again_and_one_that_cannot_start_says_why(fleet, server_process):
    with prefect_server.prefect_server(fleet.root) as wait:
        assert wait() == wait() == f"http://127.0.0.1:{server_process.listener.getsockname()[1]}"
        assert server_process.starts == 1
        server_process.listener.close()
        server_process.listener, server_process.last_words = None, "the disk is full"
        with pytest.raises(UserError, match=r"did not start \(the disk is full\)"):
            wait()
        assert server_process.starts == 2


def test_a_port_that_the_user_named_is_never_swapped_for_another(fleet, started):
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(UserError, match="cannot be used"),
        prefect_server.prefect_server(fleet.root, lasting=True, port=taken.getsockname()[1]),
    ):
        pass
    assert not started
