"""From the raw tables to parts, lives and wear, with every row accounted for. The SQL is in sql/."""

import datetime
import json
from collections.abc import Iterator

import pandas as pd
from pydantic import ValidationError

from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.settings.file import Settings, complaint
from fleetlife.data.settings.parts import HOURS_IN, Part
from fleetlife.data.warehouse.database import Connection, append, scalar
from fleetlife.data.warehouse.ledger import apply_ledger

from .record_findings import record_findings
from .scripts import run_script
from .snapshots import discount_snapshots

_TICKS_IN_AN_HOUR = 3.6e9


def build_lives(database: Connection, settings: Settings) -> None:
    """Fill the tables that describe the records, as of the moment that the latest run asks for."""
    run_script(database, "names")
    append(database, "parts", pd.DataFrame(_parts(database, settings.defaults)))
    apply_ledger(database)
    database.execute(
        """CREATE OR REPLACE TEMP TABLE clocks AS
           SELECT part_type, clock = 'calendar' AS by_calendar, hours IS NOT NULL AS is_time,
                  coalesce(hours, 1) * ? AS ticks_per_unit
           FROM parts LEFT JOIN (SELECT unnest(?) AS unit, unnest(?) AS hours) USING (unit)""",
        [_TICKS_IN_AN_HOUR, list(HOURS_IN), list(HOURS_IN.values())],
    )
    moment, questioned = _moment(
        database, scalar(database, "SELECT as_of_given FROM runs ORDER BY run_id DESC LIMIT 1")
    )
    database.execute("UPDATE runs SET as_of = ? WHERE run_id = (SELECT max(run_id) FROM runs)", [moment])
    database.execute("SET VARIABLE as_of = ?::TIMESTAMP", [moment])
    database.execute("SET VARIABLE tomorrow = ?::TIMESTAMP", [datetime.datetime.now() + datetime.timedelta(days=1)])
    for script in ("tables", "event_order", "operating_clock", "logged_lives", "overlapping_rows"):
        run_script(database, script)
    discount_snapshots(database)
    run_script(database, "totals")
    append(database, "findings", findings_table([*questioned, *record_findings(database)]))


def _parts(database: Connection, defaults: Part) -> Iterator[dict[str, object]]:
    rows = database.execute(
        """SELECT part_type, source, line, settings FROM (SELECT DISTINCT name AS part_type FROM part_names)
           LEFT JOIN (FROM catalogue WHERE counts) USING (part_type) ORDER BY part_type"""
    ).fetchall()
    known, refused = {None: defaults.model_dump()}, []
    for part_type, source, line, given in rows:
        try:
            if given not in known:
                known[given] = defaults.overridden(json.loads(given)).model_dump()
        except ValidationError as error:
            refused.append([source, line, part_type, None, complaint(error), f"{part_type} | {given}"])
        part = known.get(given, known[None])
        yield {"part_type": part_type, **part, "catalogue_resource": part["designated_resource"]}
    append(
        database,
        "refused",
        pd.DataFrame(refused, columns=["source", "line", "part_type", "asset", "reason", "content"]),
    )


def _moment(database: Connection, as_of: str | None) -> tuple[datetime.datetime | None, list[Finding]]:
    dated = """(SELECT source, line, date FROM raw.events UNION ALL SELECT source, line, date FROM raw.usage)
               SEMI JOIN distinct_sources USING (source)"""
    latest = f"SELECT max(date) FROM {dated} WHERE date < ?"
    if as_of:
        # A bare date takes in the whole of that day's records.
        start = datetime.datetime.fromisoformat(as_of)
        within = scalar(database, latest, start + datetime.timedelta(days=1)) if len(as_of) <= 10 else None
        return max(start, within or start), []

    tomorrow = datetime.datetime.now() + datetime.timedelta(days=2)
    moment = scalar(database, latest, tomorrow)
    future = database.execute(f"SELECT DISTINCT date FROM {dated} WHERE date >= ? ORDER BY date", [tomorrow]).fetchall()
    if not future:
        return moment, []
    # A mistyped year would age every unit on the calendar clock, so a leap into the future is not followed.
    for (date,) in future:
        if moment and (date - moment).days > 300:
            break
        moment = date
    last = future[-1][0]
    place = scalar(
        database,
        f"SELECT min(path || ', line ' || line) FROM {dated} JOIN sources USING (source) WHERE date = ?",
        last,
    )
    treatment = "Units are aged to it." if last == moment else f"Records after {moment:%Y-%m-%d} are left out."
    return moment, [
        Finding(None, "future_date", f"{place} is dated {last:%Y-%m-%d}. {treatment} Correct it, or give --as-of.")
    ]
