"""Failures that an earlier run counted and this one does not. They are listed until they return or are accepted."""

import dataclasses

import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.losses import FailuresWithdrawn
from fleetlife.data.lives.places import place
from fleetlife.data.lives.scripts import run_script
from fleetlife.data.warehouse.database import Connection, append

from .pairing import Failure, lost_failures

_CHANGED = """
    SELECT number, fold(changed.part_type) AS part_type,
           unpadded(fold(serial)) AS serial, coalesce(fold(asset), '') AS asset,
           age, date, concat_ws(':', path, sheet, line) AS place, sha256, count AS unpaired, is_withdrawn,
           coalesce(resource_age > least(designated_resource, catalogue_resource), false) AS is_past_resource,
           coalesce(date > (SELECT as_of FROM runs ORDER BY run_id DESC LIMIT 1 OFFSET 1), false) AS is_recent
    FROM changed_failures changed LEFT JOIN parts p ON fold(p.part_type) = fold(changed.part_type)
    WHERE was_counted = ? ORDER BY number"""


def follow_renamed_parts(database: Connection) -> None:
    """Both watches then know a renamed part type by its new name."""
    run_script(database, "renamed_parts", __package__)


def watch_failures(database: Connection) -> list[Finding]:
    """Fill `withdrawn_failures`, and bar the extensions for which they matter."""
    run_script(database, "changed_failures", __package__)
    gone = _changed(database, was_counted=True)
    lost = lost_failures(gone, _changed(database, was_counted=False)) if gone else []
    database.execute("CREATE OR REPLACE TEMP TABLE lost (number BIGINT, count BIGINT)")
    append(database, "lost", pd.DataFrame([(each.number, each.unpaired) for each in lost], columns=["number", "count"]))
    run_script(database, "withdrawn_failures", __package__)
    losses = database.execute("FROM losses ORDER BY part_type").fetchall()
    return [
        FailuresWithdrawn(part_type, count, past_resource, before, bars, [place(**each) for each in places], copy)
        for part_type, count, past_resource, before, bars, places, copy in losses
    ]


def excuse_losses(database: Connection, paths: list[str], no_other_file_changed: bool) -> None:
    """A person has chosen to do without the rows of these files, so the failures that go with them are no loss.

    A failure in another file may go too, for want of its usage. Only if nothing else changed is that surely the cause.
    """
    settings = database.execute("SELECT settings FROM runs ORDER BY run_id DESC LIMIT 2").fetchall()
    has_same_settings = len(set(settings)) == 1
    database.execute(
        """DELETE FROM raw.counted_failures
           WHERE list_contains($paths, path) OR NOT is_withdrawn AND (list_contains($paths, start_path) OR $all)""",
        {"paths": paths, "all": no_other_file_changed and has_same_settings},
    )


def _changed(database: Connection, was_counted: bool) -> list[Failure]:
    columns = ", ".join(field.name for field in dataclasses.fields(Failure))
    return [Failure(*row) for row in database.execute(f"SELECT {columns} FROM ({_CHANGED})", [was_counted]).fetchall()]
