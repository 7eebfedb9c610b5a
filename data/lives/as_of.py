"""The moment to which units are aged, and what that moment leaves out."""

import datetime
from collections.abc import Iterator

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.records import AsOfNotApplied, FutureDate, LaterRecordsHidden
from fleetlife.data.reading.vocabulary import FAILURE_EVENTS
from fleetlife.data.warehouse.database import Connection, scalar
from fleetlife.data.warehouse.store import utc_now

from .places import place
from .scripts import run_script

_DAY = datetime.timedelta(days=1)
#: A mistyped year would age every unit on the calendar clock, so a longer leap into the future is not followed.
_LONGEST_LEAP = 300
_DATED = """(SELECT source, line, date, event, date AS counts_from FROM raw.events
             UNION ALL SELECT source, line, date, NULL, CASE WHEN meter IS NULL THEN date::DATE ELSE date END
                       FROM raw.usage
             UNION ALL SELECT source, line, install_date, NULL, install_date FROM raw.installations
             UNION ALL SELECT source, line, removal_date, CASE WHEN failed THEN 'failure' END, removal_date
                       FROM raw.installations
             UNION ALL SELECT source, line, date, NULL, date FROM dates_of_downtime)
            SEMI JOIN distinct_sources USING (source)"""
UNDATED_FILES = """SELECT DISTINCT path FROM raw.sources WHERE kind IN ('lifetimes', 'wear')
                   OR source IN (SELECT source FROM raw.installations WHERE coalesce(install_date, removal_date) IS NULL
                                 UNION SELECT source FROM raw.tests WHERE date IS NULL) ORDER BY path"""
#: A test says nothing of how far the other records reach. So it does not move as_of, and only --as-of hides it.
_TESTS = """SELECT source, line, date AS counts_from, CASE WHEN failures > 0 THEN 'failure' END AS event
            FROM raw.tests SEMI JOIN distinct_sources USING (source) WHERE getvariable('as_of_is_given')"""


def settle_as_of(database: Connection) -> list[Finding]:
    """Record the moment in the latest run, and in the variable `as_of` for the scripts."""
    given = scalar(database, str, "SELECT as_of_given FROM runs ORDER BY run_id DESC LIMIT 1")
    # A run that is repeated from a dossier has the start of the original. The margins below cover any time zone.
    now = scalar(database, datetime.datetime, "SELECT arg_max(started_at, run_id) FROM runs") or utc_now()
    database.execute("SET VARIABLE now = ?::TIMESTAMP", [now])
    run_script(database, "dates_of_downtime")
    future = [] if given else _dates_from(database, now + 2 * _DAY)
    moment = _given(database, given) if given else _latest_before(database, now + 2 * _DAY)
    for date in future:
        if moment and (date - moment).days > _LONGEST_LEAP:
            break
        moment = date
    database.execute("UPDATE runs SET as_of = ? WHERE run_id = (SELECT max(run_id) FROM runs)", [moment])
    database.execute("SET VARIABLE as_of = ?::TIMESTAMP", [moment])
    database.execute("SET VARIABLE as_of_is_given = ?", [bool(given)])
    database.execute("SET VARIABLE tomorrow = ?::TIMESTAMP", [now + _DAY])
    findings = list(_left_out(database, given)) if given or future else []
    if future and moment:
        findings.append(FutureDate(None, _place_of(database, future[-1]), future[-1], moment))
    return findings


def _given(database: Connection, as_of: str) -> datetime.datetime:
    """A bare date takes in the whole of that day's records."""
    start = datetime.datetime.fromisoformat(as_of)
    within = _latest_before(database, start + _DAY) if len(as_of) <= 10 else None
    return max(start, within or start)


def _latest_before(database: Connection, end: datetime.datetime) -> datetime.datetime | None:
    return scalar(database, datetime.datetime, f"SELECT max(date) FROM {_DATED} WHERE date < ?", end)


def _dates_from(database: Connection, start: datetime.datetime) -> list[datetime.datetime]:
    rows = database.execute(f"SELECT DISTINCT date FROM {_DATED} WHERE date >= ? ORDER BY date", [start]).fetchall()
    return [date for (date,) in rows]


def _place_of(database: Connection, date: datetime.datetime) -> str:
    query = f"SELECT path, line FROM {_DATED} JOIN sources USING (source) WHERE date = ? ORDER BY ALL LIMIT 1"
    [(path, line)] = database.execute(query, [date]).fetchall()
    return place(path, None, line)


def _left_out(database: Connection, given: str | None) -> Iterator[Finding]:
    [(records, failures)] = database.execute(
        f"""SELECT count(DISTINCT (source, line)),
                   count(*) FILTER (list_contains(?, event))
            FROM (SELECT source, line, counts_from, event FROM {_DATED} UNION ALL {_TESTS})
            WHERE counts_from > getvariable('as_of')""",
        [list(FAILURE_EVENTS)],
    ).fetchall()
    if records and (given or failures):
        yield LaterRecordsHidden(None, given, records, failures)
    undated = database.execute(UNDATED_FILES).fetchall()
    if given and undated:
        yield AsOfNotApplied(None, given, [path for (path,) in undated])
