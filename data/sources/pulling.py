"""One attempt to pull a source. It leaves a whole snapshot or the cause of its failure, for the step that loads."""

import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path

from fleetlife.data.errors import UnreadableError
from fleetlife.data.language import say
from fleetlife.data.settings.file import Settings
from fleetlife.data.settings.sources import PREFIX, SourceSettings
from fleetlife.data.warehouse.workspace import Workspace


class SourceDownError(OSError):
    """The source is down, slow or cut off. Another attempt may succeed."""


class Pull:
    """Tonight's pull of one source. Its outcome lies in the scratch folder, as each step of a run starts afresh."""

    def __init__(self, name: str, source: SourceSettings, folder: Path, scratch: Path) -> None:
        """`folder` is where a relative path to a database starts."""
        self.source = source
        self.folder = folder
        self.scratch = scratch
        self.snapshot = scratch / f"source-{name.encode().hex()}.parquet"
        self.fault = self.snapshot.with_suffix(".fault")

    def attempt(self) -> None:
        """Raises `SourceDownError` if it is worth trying again. Any other fault is only noted."""
        from sqlalchemy.exc import InterfaceError, OperationalError  # slow to import, like the modules below

        try:
            self._fetched_in_time().replace(self.snapshot)
            return
        except Exception as error:  # each driver fails in its own way
            cause = self._cause(error)
            may_pass = isinstance(error, OSError | OperationalError | InterfaceError)
        self.fault.write_text(cause, "utf-8")
        if may_pass:
            # Outside the handler, so that the driver's own error, which may quote a password, is not chained to it.
            raise SourceDownError(cause)

    def outcome(self) -> Path:
        """The snapshot. The source is tried now if no earlier step has done so."""
        if not self.snapshot.exists() and not self.fault.exists():
            with suppress(SourceDownError):
                self.attempt()
        if not self.snapshot.exists():
            raise UnreadableError(self.fault.read_text("utf-8"))
        return self.snapshot

    def _fetched_in_time(self) -> Path:
        """No driver can be stopped while it waits for a silent server. So a thread fetches, and may be left behind."""
        from .connecting import answer_of
        from .snapshot import write_snapshot

        target = Path(tempfile.mkdtemp(dir=self.scratch)) / "rows.parquet"
        fetched: Future[Path] = Future()
        is_abandoned = threading.Event()
        deadline = time.monotonic() + self.source.timeout_seconds

        def while_wanted(chunks: Iterator[Sequence[Sequence[object]]]) -> Iterator[Sequence[Sequence[object]]]:
            for chunk in chunks:
                if is_abandoned.is_set():
                    raise TimeoutError
                yield chunk

        def fetch() -> None:
            try:
                with answer_of(self.source, self.folder) as answer:
                    write_snapshot(answer._replace(chunks=while_wanted(answer.chunks)), target)
                fetched.set_result(target)
            except Exception as error:
                fetched.set_exception(error)

        # The copied context carries the workspace's language.
        threading.Thread(target=copy_context().run, args=(fetch,), daemon=True).start()
        is_done = bool(wait([fetched], self.source.timeout_seconds).done)
        # The database may have stopped the query first, with a message of its own.
        if not is_done or (fetched.exception() and time.monotonic() >= deadline):
            is_abandoned.set()
            raise TimeoutError(
                say(
                    "it took longer than timeout_seconds, which is {seconds:exactly}",
                    seconds=self.source.timeout_seconds,
                )
            )
        return fetched.result()

    def _cause(self, error: Exception) -> str:
        from .connecting import secrets_of

        if isinstance(error, UnreadableError):
            return str(error)
        # SQLAlchemy adds the query and a link to the driver's own message.
        message = str(getattr(error, "orig", None) or error)
        for secret in secrets_of(self.source):
            message = message.replace(secret, "***")
        first_line = message.strip().partition("\n")[0].rstrip(".") or type(error).__name__
        return say("it could not be pulled ({cause})", cause=first_line)


def pulls_of(workspace: Workspace, settings: Settings) -> dict[str, Pull]:
    """By the path under which each source stands among the files."""
    folder = workspace.settings.parent
    return {PREFIX + name: Pull(name, source, folder, workspace.scratch) for name, source in settings.sources.items()}
