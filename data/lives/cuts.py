"""The records as they stood at past dates. This destroys the later ones, so it is only for a copy of a warehouse."""

import datetime
from typing import NamedTuple

from fleetlife.data.settings.file import Settings
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection, integer

from .as_of import UNDATED_FILES
from .build import build_lives
from .scripts import run_script


class Period(NamedTuple):
    start: datetime.datetime
    end: datetime.datetime


def drop_undated(database: Connection) -> list[str]:
    """Records with no dates may tell of any time. Returns their files."""
    undated = [path for (path,) in database.execute(UNDATED_FILES).fetchall()]
    database.execute(
        """DELETE FROM raw.lifetimes; DELETE FROM raw.wear; DELETE FROM raw.tests WHERE date IS NULL;
           DELETE FROM raw.installations WHERE coalesce(install_date, removal_date) IS NULL"""
    )
    return undated


def note_outcomes(database: Connection, settings: Settings, periods: int) -> list[Period]:
    """Keep what each life went on to do in so many past periods. Returns those that have records, the latest first."""
    if not integer(database, "SELECT EXISTS (FROM raw.events) OR EXISTS (FROM raw.installations)"):
        return []
    build_lives(database, settings, periods)
    database.execute(
        """CREATE SCHEMA backtest;
           CREATE TABLE backtest.outcomes AS
           SELECT part_type, start_source, start_line, serial, period_start,
                  fsum(to_age - from_age) AS service, bool_or(served.failed) AS failed
           FROM served JOIN numbered_lives USING (part_type, life) JOIN work.periods USING (period)
           GROUP BY ALL;
           CREATE TABLE backtest.checks AS
           SELECT part_type, start_source, start_line, serial, period_start, c.age
           FROM work.checks c JOIN numbered_lives USING (part_type, life) JOIN work.periods USING (period)"""
    )
    rows = database.execute(
        """SELECT period_start, period_end FROM work.periods
           WHERE period <= 0 AND period_start >= (SELECT min(date) FROM steps) ORDER BY period DESC"""
    ).fetchall()
    return [Period(*row) for row in rows]


def cut_at(database: Connection, start: datetime.datetime) -> None:
    """Forget all that came later, and empty the results."""
    database.execute("SET VARIABLE cut = ?::TIMESTAMP", [start])
    run_script(database, "cut")
    store.start_run(database, "", "backtest", start.isoformat(" "))


def build_at_cut(database: Connection, settings: Settings, start: datetime.datetime) -> None:
    """The lives as they stood then, with work.later_service and work.later_checks."""
    build_lives(database, settings)
    database.execute(
        """INSERT INTO work.later_service
           SELECT l.part_type, life, coalesce(service, 0), coalesce(o.failed, false)
           FROM numbered_lives l LEFT JOIN (FROM backtest.outcomes WHERE period_start = ?) o
             ON l.part_type = o.part_type AND l.start_source = o.start_source AND l.start_line = o.start_line
            AND l.serial IS NOT DISTINCT FROM o.serial
           WHERE in_service ORDER BY life""",
        [start],
    )
    database.execute(
        """INSERT INTO work.later_checks
           SELECT l.part_type, life, greatest(c.age - l.age, 0) AS service
           FROM numbered_lives l JOIN (FROM backtest.checks WHERE period_start = ?) c
             ON l.part_type = c.part_type AND l.start_source = c.start_source AND l.start_line = c.start_line
            AND l.serial IS NOT DISTINCT FROM c.serial
           WHERE in_service ORDER BY life, service""",
        [start],
    )
