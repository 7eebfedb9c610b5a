"""A user's SQL on the published copy. It can neither write nor reach other files."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from fleetlife.data.errors import UserError

from .database import Connection
from .publishing import published_state, reader, state_of
from .workspace import Workspace

#: DuckDB hands a new connection the instance that is still open on its path, even if the file has been replaced.
_one_at_a_time = threading.Lock()
#: Kinds of statement that write no file. The database is read-only, so CREATE and its like can touch only what is
#: temporary. A PIVOT needs that, and is a MULTI.
_WRITES_NO_FILE = {
    *("SELECT", "EXPLAIN", "CALL", "PRAGMA", "SET", "TRANSACTION", "MULTI", "PREPARE", "EXECUTE"),
    *("CREATE", "INSERT", "UPDATE", "DELETE", "DROP"),
}
#: A COPY can hide inside a statement of any kind, and DuckDB always allows it beside the database. So no file may be
#: opened at all, even to spill to disk.
_SEALED = "SET enable_progress_bar = false; SET disabled_filesystems = 'LocalFileSystem'; SET lock_configuration = true"


@contextmanager
def answer(
    directory: Path, query: str, say: Callable[[str], None]
) -> Iterator[tuple[list[str], Iterator[tuple[object, ...]]]]:
    """The column names and the rows."""
    with _executed(directory, query, say) as result:
        chunks = iter(lambda: result.fetchmany(10_000), [])
        yield [column[0] for column in result.description], (row for chunk in chunks for row in chunk)


def answer_frame(directory: Path, query: str, say: Callable[[str], None]) -> pd.DataFrame:
    with _one_at_a_time, _executed(directory, query, say) as result:
        return result.df()


def published_copy(workspace: Workspace, say: Callable[[str], None]) -> Path:
    """Published again first, if it has been lost."""
    if published_state(workspace.published) is None:
        _bring_back(workspace, say)
    return workspace.published


@contextmanager
def _executed(directory: Path, query: str, say: Callable[[str], None]) -> Iterator[Connection]:
    path = published_copy(Workspace.at(directory), say)
    try:
        with reader(path) as published:
            published.execute(_SEALED)
            _check_that_it_reads(published, query)
            yield published.execute(query)
    except duckdb.Error as error:
        raise UserError(str(error)) from None


def _check_that_it_reads(database: Connection, query: str) -> None:
    statements = database.extract_statements(query)
    if not statements:
        raise UserError("the query is empty.")
    for statement in statements:
        if statement.type.name not in _WRITES_NO_FILE:
            raise UserError(
                f"{statement.type.name} is refused, as only statements that read are allowed. "
                "To save results, use --format csv or `fleetlife export`."
            )


def _bring_back(workspace: Workspace, say: Callable[[str], None]) -> None:
    with workspace.locked(say):
        with workspace.reading() as warehouse:
            if not state_of(warehouse)[0]:
                raise UserError("nothing is published yet. Use `fleetlife run` first.")
        workspace.republish()
    say(f"{workspace.published} was missing or unreadable, and has been published again")
