"""The main figures of each part type, run by run, and what happened between two runs."""

import datetime
from typing import NamedTuple

import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.settings.file import Settings, parse_settings
from fleetlife.data.settings.parts import Part
from fleetlife.data.warehouse.database import Connection, frame, integer, literal, quoted, scalar
from fleetlife.data.warehouse.relations import relation


def _stated(setting: str) -> str:
    """As a person gave it. `parts` may have an approved resource, a step that follows it, and measured times."""
    if setting == "designated_resource":
        return "catalogue_resource"
    if setting == "extension_step":
        return "CASE WHEN part_type NOT IN (FROM work.default_steps) THEN extension_step END"
    if setting.endswith("_time"):
        measured = f"SELECT part_type FROM measured_times WHERE setting = {literal(setting)} AND stated IS NULL"
        unset = Part.model_fields[setting].default
        return f"CASE WHEN part_type IN ({measured}) THEN {'NULL' if unset is None else unset} ELSE {setting} END"
    return quoted(setting)


_SETTINGS = ", ".join(f"{literal(setting)}: {_stated(setting)}" for setting in Part.model_fields)
#: Merging into an empty object drops the settings that are NULL.
_SETTINGS_AS_JSON = f"json_merge_patch('{{}}', to_json({{{_SETTINGS}}}))::VARCHAR"
#: With the columns of raw.run_figures.
_PRESENT = f"""SELECT m.*, settings, gamma_life, advised_interval, kti, advised_age, units_due,
                      failures AS failures_expected, pool_needed, order_quantity
               FROM {relation("main_figures")} m JOIN {relation("planning_figures")} USING (part_type)
               JOIN (SELECT part_type, {_SETTINGS_AS_JSON} AS settings FROM parts) USING (part_type)"""


class Run(NamedTuple):
    run_id: int
    started_at: datetime.datetime
    as_of: datetime.datetime | None
    version: str
    settings: Settings


class Events(NamedTuple):
    """What happened to one part type after a run."""

    has_new_records: bool = False
    has_corrected_records: bool = False
    #: The entries of the ledger that were made, or have ended.
    entries: tuple[int, ...] = ()


def keep_figures(database: Connection) -> None:
    database.execute(
        f"""DELETE FROM raw.run_figures WHERE run_id = (SELECT max(run_id) FROM runs);
            INSERT INTO raw.run_figures BY NAME
            SELECT (SELECT max(run_id) FROM runs) AS run_id, * FROM ({_PRESENT}) ORDER BY part_type"""
    )


def run_numbered(database: Connection, run_id: int) -> Run:
    query = "SELECT run_id, started_at, as_of, version, settings FROM runs WHERE run_id = ?"
    if not (rows := database.execute(query, [run_id]).fetchall()):
        raise UserError(f"there is no run {run_id}. The runs are numbered from 1 to {latest_run_id(database)}.")
    [(run_id, started_at, as_of, version, settings)] = rows
    return Run(run_id, started_at, as_of, version, parse_settings(settings or ""))


def is_of_earlier_release(database: Connection, run_id: int) -> bool:
    return bool(integer(database, "SELECT count(*) FROM raw.earlier_runs WHERE run_id = ?", run_id))


def latest_run_id(database: Connection) -> int:
    return integer(database, "SELECT max(run_id) FROM runs")


def run_id_on(database: Connection, day: datetime.date) -> int:
    """The last run that had started by the end of that day.

    If the day is before every run, it is a date of the records: the last of the runs that went furthest up to it.
    """
    query = """SELECT coalesce(max(run_id) FILTER (started_at::DATE <= $1),
                               arg_max(run_id, (as_of, run_id)) FILTER (as_of::DATE <= $1)) FROM runs"""
    if (run_id := scalar(database, int, query, day)) is None:
        raise UserError(f"there was no run by {day}. `fleetlife sql DIR 'FROM runs'` lists the runs.")
    return run_id


def figures_then_and_now(database: Connection, run_id: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two tables with the columns of raw.run_figures. Both have a row for each part type of either, by its name."""
    then = frame(
        database,
        """SELECT f.* EXCLUDE (run_id) REPLACE (coalesce(p.part_type, f.part_type) AS part_type)
           FROM raw.run_figures f LEFT JOIN parts p ON fold(p.part_type) = fold(f.part_type) WHERE run_id = ?""",
        [run_id],
    )
    now = frame(database, _PRESENT)
    names = sorted({*then["part_type"], *now["part_type"]})
    return then.set_index("part_type").reindex(names), now.set_index("part_type").reindex(names)


def events_since(database: Connection, run: Run) -> dict[str, Events]:
    """By part type, in the spelling of `figures_then_and_now`. An entry of the ledger comes after the run it names."""
    rows = database.execute(
        """WITH names AS (
               SELECT part_type FROM parts UNION SELECT part_type FROM raw.run_figures WHERE run_id = $1
           ), records AS (
               SELECT part_type AS folded, bool_or(has_new) AS has_new, bool_or(has_corrected) AS has_corrected
               FROM raw.record_changes WHERE run_id > $1 GROUP BY ALL
           ), entries AS (
               SELECT fold(l.part_type) AS folded, list(DISTINCT entry_id ORDER BY entry_id) AS entries
               FROM ledger l LEFT JOIN work.entries USING (entry_id)
               WHERE run_id >= $1 OR status = 'lapsed' AND ends_on > $2::DATE GROUP BY ALL
           )
           SELECT part_type, has_new IS true, has_corrected IS true, coalesce(entries, [])
           FROM (SELECT *, fold(part_type) AS folded FROM names)
           LEFT JOIN records USING (folded) LEFT JOIN entries USING (folded)""",
        [run.run_id, max(run.started_at, run.as_of or run.started_at)],
    ).fetchall()
    return {name: Events(is_new, is_corrected, tuple(entries)) for name, is_new, is_corrected, entries in rows}
