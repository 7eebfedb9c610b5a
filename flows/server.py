"""The Prefect server behind a flow: the user's, or one of ours on loopback.

Prefect's own temporary server starts only once the flow is called, and outlives a killed run. Ours is
this module run as a program. It starts while the caller is still importing, and ends when its
standard input closes, which happens however the caller dies.
"""

import os
import secrets
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock

from ..data.errors import UserError

_HOST = "127.0.0.1"
_START_SECONDS = 180
_INSTEAD = "`fleetlife run --direct` needs no server."


@contextmanager
def prefect_server(
    directory: Path, *, lasting: bool = False, port: int | None = None
) -> Iterator[Callable[[], str]]:
    """Point Prefect at a server. Yields a function that waits until it answers and returns its address.

    A `lasting` server also has the UI and the scheduler. Enter this before importing Prefect.
    """
    if not (directory / "fleetlife.toml").is_file():
        raise UserError(
            f"{directory} is no workspace: it has no fleetlife.toml. Make one with `fleetlife init`."
        )
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "WARNING" if lasting else "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    if url := os.environ.get("PREFECT_API_URL"):
        yield lambda: _reach(url)
        return

    home = Path(os.environ.setdefault("PREFECT_HOME", str(directory.resolve() / ".prefect")))
    home.mkdir(parents=True, exist_ok=True)
    port = _free_port(port or (4200 if lasting else 0), or_any=port is None)
    address = f"http://{_HOST}:{port}"
    os.environ["PREFECT_API_URL"] = f"{address}/api"
    for name in ("no_proxy", "NO_PROXY"):
        os.environ[name] = ",".join(filter(None, [os.environ.get(name), _HOST]))
    if not lasting:
        os.environ["PREFECT_API_AUTH_STRING"] = os.environ["PREFECT_SERVER_API_AUTH_STRING"] = (
            f"run:{secrets.token_hex()}"
        )

    with _Local(home, port, lasting, is_ours=home.parent == directory.resolve()) as server:
        yield lambda: server.wait() or address


class _Local:
    def __init__(self, home: Path, port: int, lasting: bool, is_ours: bool) -> None:
        self.home, self.port, self.lasting, self.is_ours = home, port, lasting, is_ours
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
            self.process.communicate(timeout=10)
        self.process.kill()

    def wait(self) -> None:
        from . import terminal

        with terminal.progress("Start Prefect"):
            is_up = self._comes_up()
            if not is_up and self.is_ours:
                # A kill during its first start leaves Prefect's database half made. It holds only run logs.
                self.process.kill()
                for file in self.home.glob("prefect.db*"):
                    file.replace(self.home / f"unusable-{file.name}")
                self._start()
                is_up = self._comes_up()
        self.starting.release()
        if not is_up:
            raise UserError(f"the local Prefect server did not start; see {self.log}. {_INSTEAD}")

    def _start(self) -> None:
        settings = {
            "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{_HOST}:{self.port}",
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(self.home / "ui"),
            "PREFECT_SERVER_UI_API_URL": "/api",
            "PREFECT_SERVER_UI_ENABLED": str(self.lasting),
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        }
        command = [
            sys.executable,
            "-P",
            "-m",
            __name__,
            str(self.port),
            "lasting" if self.lasting else "temporary",
        ]
        with self.log.open("w") as log:
            # In a session of its own, Ctrl+C reaches it only after the flow has had its last word.
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=os.environ | settings,
                start_new_session=True,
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
        raise UserError(
            f"no Prefect server answers at PREFECT_API_URL, {address} ({cause}). {_INSTEAD}"
        ) from None
    return address


def _serve(port: int, lasting: bool) -> None:
    import gc

    def end_with_caller() -> None:
        sys.stdin.buffer.read()
        if server:
            server.should_exit = True
            time.sleep(8)
        os._exit(0)

    server = None
    threading.Thread(target=end_with_caller, daemon=True).start()
    gc.disable()  # start-up makes millions of lasting objects and next to no garbage
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not lasting, final=True)
    gc.freeze()
    gc.enable()
    server = uvicorn.Server(uvicorn.Config(app, _HOST, port, log_level="error", timeout_graceful_shutdown=2))
    server.run()
    os._exit(0 if server.started else 1)  # tearing down so many objects takes a second, for nothing


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2] == "lasting")
