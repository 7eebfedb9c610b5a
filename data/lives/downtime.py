"""What a log of downtime gives: the achieved Kти, and the measured times of checks and repairs."""

from collections.abc import Iterator
from itertools import groupby

from fleetlife.data.findings.downtime import MeasuredTime, TimeDiffers, TimesMeasured
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.database import Connection

from .scripts import run_script

#: A setting is far from what was measured if the two differ by over this factor, and by two standard errors.
_FAR = 1.5


def measure_downtime(database: Connection, has_log: bool) -> list[Finding]:
    """After downtime.sql has made the spells, and once the lives are built."""
    run_script(database, "achieved_kti")
    run_script(database, "measured_times")
    if has_log:
        run_script(database, "achieved_part_kti")
    return list(_findings(database))


def _findings(database: Connection) -> Iterator[Finding]:
    in_use = database.execute(
        """SELECT part_type, unit, setting, measured, jobs, open_jobs FROM measured_times JOIN parts USING (part_type)
           WHERE stated IS NULL ORDER BY ALL"""
    ).fetchall()
    for (part_type, unit), rows in groupby(in_use, lambda row: row[:2]):
        yield TimesMeasured(part_type, unit, [MeasuredTime(*row[2:]) for row in rows])
    differing = database.execute(
        """SELECT part_type, unit, setting, measured, jobs, stated FROM measured_times JOIN parts USING (part_type)
           WHERE greatest(measured, stated) > ? * least(measured, stated)
             AND abs(measured - stated) > 2 * standard_error ORDER BY ALL""",
        [_FAR],
    ).fetchall()
    for row in differing:
        yield TimeDiffers(*row)
