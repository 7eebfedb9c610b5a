"""A user's SQL on the published copy. It can neither write nor reach other files."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from fleetlife.data.errors import UserError

from .publishing import published_state, reader, state_of
from .workspace import Workspace


@contextmanager
def answer(
    directory: Path, query: str, say: Callable[[str], None]
) -> Iterator[tuple[list[str], Iterator[tuple[object, ...]]]]:
    """The column names and the rows."""
    workspace = Workspace.at(directory)
    if published_state(workspace.published) is None:
        _bring_back(workspace, say)
    try:
        with reader(workspace.published) as published:
            published.execute("SET enable_progress_bar = false; SET lock_configuration = true")
            if not published.extract_statements(query):
                raise UserError("the query is empty.")
            result = published.execute(query)
            chunks = iter(lambda: result.fetchmany(10_000), [])
            yield [column[0] for column in result.description], (row for chunk in chunks for row in chunk)
    except duckdb.Error as error:
        raise UserError(str(error)) from None


def _bring_back(workspace: Workspace, say: Callable[[str], None]) -> None:
    with workspace.locked(say):
        with workspace.reading() as warehouse:
            if not state_of(warehouse)[0]:
                raise UserError("nothing is published yet. Use `fleetlife run` first.")
        workspace.republish()
    say(f"{workspace.published} was missing or unreadable, and has been published again")
