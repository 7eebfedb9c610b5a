"""The program that prefect_server.py starts: a Prefect server on loopback that ends with its caller.

It ends when its standard input closes, which happens however the caller dies.
Arguments: the port, and `lasting`, `recording` or `throwaway`.
"""

import asyncio
import gc
import os
import shutil
import sqlite3
import sys
import threading
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path


def main(port: int, mode: str) -> None:
    def leave() -> None:
        if mode == "throwaway":
            shutil.rmtree(home, ignore_errors=True)
        os._exit(0)  # tearing down so many objects would take a second, for nothing

    def end_with_caller() -> None:
        os.read(caller, 1)
        if mode == "throwaway":
            leave()
        is_made.wait()  # a migration cut short would leave a lasting database half made
        server.should_exit = True

    home, is_made = Path(os.environ["PREFECT_HOME"]).expanduser(), threading.Event()
    # On Windows, a read that waits on standard input can stall the loading of libraries.
    caller = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=end_with_caller, daemon=True).start()
    gc.disable()  # start-up makes millions of lasting objects and next to no garbage
    import uvicorn
    from prefect.server.api.server import create_app

    if mode != "recording" and not (home / "prefect.db").exists():
        _make_database(home / "prefect.db")
    app = create_app(ephemeral=mode != "lasting", final=True)
    gc.freeze()
    gc.enable()
    server = uvicorn.Server(uvicorn.Config(app, "127.0.0.1", port, log_level="error", timeout_graceful_shutdown=2))
    is_made.set()
    server.run()
    if server.started:
        leave()


def _make_database(path: Path) -> None:
    """Prefect takes ten seconds to migrate an empty database, so the result is kept in the user's cache."""
    from platformdirs import user_cache_path
    from prefect.server.database import provide_database_interface

    template = user_cache_path("fleetlife") / f"empty-prefect-{version('prefect')}.db"
    with suppress(OSError):
        shutil.copyfile(template, path)
        return
    asyncio.run(provide_database_interface().create_db())
    if path.exists():  # or else the user has pointed Prefect at another database
        with suppress(OSError, sqlite3.Error), closing(sqlite3.connect(path)) as database:
            template.parent.mkdir(parents=True, exist_ok=True)
            unfinished = template.with_suffix(f".{os.getpid()}")
            database.execute("VACUUM INTO ?", [str(unfinished)])
            unfinished.replace(template)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
