"""The Prefect server behind a flow: the user's, or one of ours on loopback.

Prefect's own temporary server starts only once the flow is called, and outlives a killed run. Ours
starts while the caller is still importing, and ends with it.
"""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock

from fleetlife.data.errors import UserError

from .prefect_settings import environment, named_server

_HOST = "127.0.0.1"
_START_SECONDS = 180
_INSTEAD = "`fleetlife run --direct` needs no server."


@contextmanager
def prefect_server(directory: Path, *, lasting: bool = False, port: int | None = None) -> Iterator[Callable[[], str]]:
    """Point Prefect at a server. Yields a function that waits until it answers and returns its address.

    A `lasting` server also has the UI and the scheduler. Any other keeps its records only if the user
    has set PREFECT_HOME. Leaving puts Prefect's settings back as they were.
    """
    if not (directory / "fleetlife.toml").is_file():
        raise UserError(f"{directory} is no workspace: it has no fleetlife.toml. Make one with `fleetlife init`.")
    quiet = {
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING" if lasting else "CRITICAL",
        "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    }
    with ExitStack() as stack:
        stack.enter_context(environment({name: os.environ.get(name, level) for name, level in quiet.items()}))
        if url := named_server():
            yield lambda: _reach(url)
            return

        port = _free_port(port or (4200 if lasting else 0), or_any=port is None)
        values: dict[str, str | None] = {"PREFECT_API_URL": f"http://{_HOST}:{port}/api"}
        for name in ("no_proxy", "NO_PROXY"):
            values[name] = ",".join(filter(None, [os.environ.get(name), _HOST]))
        if not lasting:
            values["PREFECT_API_AUTH_STRING"] = values["PREFECT_SERVER_API_AUTH_STRING"] = f"run:{secrets.token_hex()}"
        if theirs := os.environ.get("PREFECT_HOME"):
            home, mode = Path(theirs).expanduser(), "lasting" if lasting else "recording"
        else:
            home = directory.resolve() / ".prefect" if lasting else Path(tempfile.mkdtemp(prefix="fleetlife-"))
            mode = "lasting" if lasting else "throwaway"
            values["PREFECT_PROFILE"] = None  # it is not to be found in this home
        server = _Local(home, port, mode)
        values["PREFECT_HOME"] = str(stack.enter_context(_fit_for_url(home)))
        stack.enter_context(environment(values))
        yield stack.enter_context(server).wait


@contextmanager
def _fit_for_url(home: Path) -> Iterator[Path]:
    """Prefect puts its home into a database's URL unquoted, so one with such signs is reached through a link."""
    if sys.platform == "win32" or not set(str(home)) & set("?%"):
        yield home
        return
    with tempfile.TemporaryDirectory(prefix="fleetlife-") as folder:
        (link := Path(folder, "home")).symlink_to(home.resolve())
        yield link


class _Local:
    def __init__(self, home: Path, port: int, mode: str) -> None:
        home.mkdir(parents=True, exist_ok=True)
        self.home, self.port, self.mode = home, port, mode
        self.log = home / "fleetlife-server.log"
        # Two servers must not create or migrate one database together.
        self.starting = FileLock(home / "fleetlife-server.lock")

    def __enter__(self) -> "_Local":
        self.starting.acquire()
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self.starting.release()
        _flush_to_prefect()
        with suppress(subprocess.TimeoutExpired):
            self.process.communicate(timeout=60)
        self.process.kill()
        if self.mode == "throwaway":
            shutil.rmtree(self.home, ignore_errors=True)

    def wait(self) -> str:
        """Once the server has been waited for, this also starts it again if it has died."""
        from fleetlife.flows import terminal

        if not self.starting.is_locked:
            if self.process.poll() is None:
                return f"http://{_HOST}:{self.port}"
            self.starting.acquire()
            self._start(log_mode="a")  # the log says why it died
        with terminal.progress("Start Prefect"):
            is_up = self._comes_up()
        self.starting.release()
        if not is_up:
            cause = "".join(self.log.read_text(errors="replace").strip().splitlines()[-1:])
            remedy = (
                "" if self.mode == "throwaway" else f" If it was killed while starting, delete {self.home}/prefect.db."
            )
            raise UserError(f"the local Prefect server did not start ({cause}).{remedy} {_INSTEAD}")
        return f"http://{_HOST}:{self.port}"

    def _start(self, log_mode: str = "w") -> None:
        settings = {
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{_HOST}:{self.port}",
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(self.home / "ui"),
            "PREFECT_SERVER_UI_API_URL": "/api",
            "PREFECT_SERVER_UI_ENABLED": str(self.mode == "lasting"),
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        }
        command = [sys.executable, "-P", "-m", f"{__package__}.prefect_server_process", str(self.port), self.mode]
        flags = 0
        if sys.platform == "win32":  # which ignores start_new_session
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
        with self.log.open(log_mode) as log:
            # In a process group of its own, Ctrl+C reaches it only after the flow has had its last word.
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=os.environ | settings,
                start_new_session=True,
                creationflags=flags,
            )

    def _comes_up(self) -> bool:
        deadline = time.monotonic() + _START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection((_HOST, self.port), timeout=1):
                return True
            time.sleep(0.05)
        return False


def _flush_to_prefect() -> None:
    """Task states and logs are sent in the background, and would be lost with the server."""
    if "prefect.events.worker" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        for worker in (EventsWorker, APILogWorker):
            worker.drain_all(timeout=5)


def _free_port(wanted: int, *, or_any: bool) -> int:
    try:
        with socket.create_server((_HOST, wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        if or_any and wanted:
            return _free_port(0, or_any=False)
        raise UserError(f"port {wanted} cannot be used: {error.strerror}") from None


def _reach(url: str) -> str:
    from prefect.client.orchestration import get_client

    parts = urlsplit(url)
    address = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()  # without a password
    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except Exception as error:  # whatever keeps the server from answering, the remedy is the same
        cause = str(error).partition("\n")[0].replace(url, address)
        raise UserError(f"no Prefect server answers at PREFECT_API_URL, {address} ({cause}). {_INSTEAD}") from None
    return address
