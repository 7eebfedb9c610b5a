"""The records as they stood at past dates. This destroys the later ones, so it is only for a copy of a warehouse."""

import datetime
from collections.abc import Iterator

from fleetlife.data.settings.file import Settings
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.database import Connection, integer

from .build import build_lives
from .scripts import run_script

_UNDATED = """SELECT DISTINCT path FROM raw.sources WHERE kind IN ('lifetimes', 'wear')
              OR source IN (SELECT source FROM raw.installations WHERE install_date IS NULL) ORDER BY path"""


class Cuts:
    """Going through them builds the lives at the start of each period, the latest first, with work.later_service."""

    def __init__(self, database: Connection, settings: Settings, periods: int) -> None:
        self.database, self.settings = database, settings
        self.undated = [path for (path,) in database.execute(_UNDATED).fetchall()]
        database.execute(
            "DELETE FROM raw.lifetimes; DELETE FROM raw.wear; DELETE FROM raw.installations WHERE install_date IS NULL"
        )
        self.periods: list[tuple[datetime.datetime, datetime.datetime]] = []
        if integer(database, "SELECT EXISTS (FROM raw.events) OR EXISTS (FROM raw.installations)"):
            build_lives(database, settings, periods)
            database.execute(
                """CREATE TEMP TABLE outcomes AS
                    SELECT part_type, start_source, start_line, serial, period_start,
                           fsum(to_age - from_age) AS service, bool_or(served.failed) AS failed
                    FROM served JOIN numbered_lives USING (part_type, life) JOIN work.periods USING (period)
                    GROUP BY ALL"""
            )
            self.periods = database.execute(
                """SELECT period_start, period_end FROM work.periods
                   WHERE period <= 0 AND period_start >= (SELECT min(date) FROM steps) ORDER BY period DESC"""
            ).fetchall()

    def __iter__(self) -> Iterator[tuple[datetime.datetime, datetime.datetime]]:
        for start, end in self.periods:
            self.database.execute("SET VARIABLE cut = ?::TIMESTAMP", [start])
            run_script(self.database, "cut")
            store.start_run(self.database, "", "backtest", start.isoformat(" "))
            build_lives(self.database, self.settings)
            self.database.execute(
                """INSERT INTO work.later_service
                   SELECT l.part_type, life, coalesce(service, 0), coalesce(o.failed, false)
                   FROM numbered_lives l LEFT JOIN (FROM outcomes WHERE period_start = ?) o
                     ON l.part_type = o.part_type AND l.start_source = o.start_source AND l.start_line = o.start_line
                    AND l.serial IS NOT DISTINCT FROM o.serial
                   WHERE in_service ORDER BY life""",
                [start],
            )
            yield start, end
