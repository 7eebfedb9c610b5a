"""The rows of one file that a run would reject. Some show only beside the other records, so lives are built to see."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fleetlife.data.lives.build import build_lives
from fleetlife.data.settings.file import parse_settings
from fleetlife.data.sources.pulling import pulls_of
from fleetlife.data.warehouse import migrations, store
from fleetlife.data.warehouse.database import Connection, connect, frame, scalar
from fleetlife.data.warehouse.workspace import Workspace

from .loading import load_contents, load_records
from .tables.read import Contents


class Trial(NamedTuple):
    #: Of all its tables: `sheet`, `line`, `reason` and `outcome`.
    rejected: pd.DataFrame
    #: Why a run would set the file aside although it can be read, as when it has been cut off.
    set_aside: str | None
    #: It was tried with no other file beside it.
    is_alone: bool


def depends_on_other_rows(contents: Contents) -> bool:
    """Otherwise each row is judged by itself as it is read, and no lives need be built."""
    return any(
        table.header.kind not in ("lifetimes", "wear", "assets") or "made_date" in table.columns_used
        for table in contents.tables
    )


def try_alone(name: str, contents: Contents, settings_text: str) -> Trial:
    with connect() as database:
        migrations.migrate(database, 0)
        load_contents(database, name, contents)
        return _outcome(database, name, settings_text, is_alone=True)


def try_in_workspace(workspace: Workspace, name: str, snapshot: Path | None, settings_text: str) -> Trial:
    """On a copy of the warehouse. `snapshot` is that of the source `name`. Other sources keep the rows they gave."""
    settings = parse_settings(settings_text)
    with _draft_of(workspace) as (copy, database):
        if snapshot:
            shutil.copyfile(snapshot, pulls_of(copy, settings)[name].snapshot)
        load_records(database, copy, settings, store.start_run(database, settings_text, "run", None), pulls=[name])
        return _outcome(database, name, settings_text, is_alone=False)


@contextmanager
def _draft_of(workspace: Workspace) -> Iterator[tuple[Workspace, Connection]]:
    with workspace.sandbox() as copy:
        copy.begin()
        with copy.editing() as database:
            yield copy, database


def _outcome(database: Connection, name: str, settings_text: str, is_alone: bool) -> Trial:
    cause = scalar(database, str, "SELECT remark FROM raw.files WHERE path = ? AND status = 'set_aside'", name)
    build_lives(database, parse_settings(settings_text))
    # A file with the same bytes as another has no rows of its own.
    rejected = frame(
        database,
        """SELECT sheet, line, reason, outcome FROM refused JOIN sources USING (source) JOIN raw.files USING (path)
           WHERE earlier_export IS NULL AND sha256 = (SELECT sha256 FROM raw.files WHERE path = ?)
           ORDER BY source, line""",
        [name],
    )
    return Trial(rejected, cause, is_alone)
