"""A PostgreSQL server of one's own on loopback, for tests and benchmarks. It needs the server's programs."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

PASSWORD = "Zq7-secret/@%x"


def programs():
    """The folder of `initdb`, or None. Debian keeps it off the path."""
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *filter(None, [shutil.which("initdb")])]
    return Path(found[0]).resolve().parent if found else None


class Server:
    def __init__(self, folder):
        self.folder = folder
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        #: Of an account that may write, so that tests can show what the product itself refuses.
        self.url = f"postgresql://keeper@127.0.0.1:{self.port}/postgres"

    def call(self, program, *arguments):
        """The server refuses to run as root."""
        user = "postgres" if os.geteuid() == 0 else None
        command = [programs() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, timeout=120)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -c fsync=off -c timezone=Europe/Kyiv -c datestyle=German"
        self.call("pg_ctl", "start", "-w", "-l", self.folder / "log", "-o", options)

    def stop(self):
        self.call("pg_ctl", "stop", "-w", "-m", "immediate")

    def connect(self):
        import psycopg

        return psycopg.connect(self.url, password=PASSWORD, autocommit=True)


@contextmanager
def running_server():
    with tempfile.TemporaryDirectory() as name:
        server = Server(Path(name))
        (server.folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:
            shutil.chown(server.folder, "postgres")
        account = ("-U", "keeper", "--pwfile", server.folder / "password", "-A", "scram-sha-256")
        server.call("initdb", *account, "-E", "UTF8", "--no-locale", "--no-sync")
        server.start()
        try:
            yield server
        finally:
            with suppress(subprocess.CalledProcessError):  # a test may have stopped it
                server.stop()
