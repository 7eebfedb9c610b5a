"""What a person should know about the records themselves: files, rows, names and time unseen."""

from collections.abc import Iterator

from fleetlife.data.findings import extension, files, forecast, losses, storage
from fleetlife.data.findings import records as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.language import say
from fleetlife.data.warehouse.database import Connection

from .places import place

_PLACE = "{'path': path, 'sheet': sheet, 'line': line}"


def record_findings(database: Connection) -> Iterator[Finding]:
    yield from _no_records(database)
    yield from _files(database)
    yield from _rows(database)
    yield from _lopsided(database)
    yield from _units(database)
    yield from _names(database)
    yield from _unseen(database)
    yield from _usage_behind(database)
    for row in database.execute(
        "SELECT part_type, count(*), max(days) FROM uncounted_shelf_time GROUP BY 1 ORDER BY 1"
    ).fetchall():
        yield storage.ShelfTimeNotCounted(*row)
    for part_type, has_limit in database.execute("FROM unchecked_wear ORDER BY part_type").fetchall():
        yield (extension.NoMeasurements if has_limit else extension.NoLimitForMeasurements)(part_type)
    for part_type, last_entry in database.execute("FROM unlogged_service ORDER BY part_type").fetchall():
        yield losses.LogSilent(part_type, last_entry)


def _usage_behind(database: Connection) -> Iterator[Finding]:
    assets = database.execute(
        """SELECT asset, max(days_behind) AS days
           FROM (SELECT asset, days_behind FROM work.usage_rates JOIN lifetimes USING (part_type, life)
                 UNION ALL FROM former_assets_behind)
           WHERE days_behind > 0 GROUP BY asset ORDER BY days DESC, asset"""
    ).fetchall()
    if assets:
        yield forecast.UsageBehind(None, assets)


def _no_records(database: Connection) -> Iterator[Finding]:
    """A catalogue, a plan or a list of assets is no record of service, so its rows do not make up for the others."""
    statuses = {status for (status,) in database.execute("SELECT DISTINCT status FROM files").fetchall()}
    if statuses.isdisjoint({"loaded", "copy", "set_aside"}) and ("gone" in statuses or "forgotten" not in statuses):
        yield losses.NoFiles(None, has_earlier_rows="gone" in statuses)
    [(paths, loaded)] = database.execute(
        """SELECT list(DISTINCT path ORDER BY path) FILTER (rows_rejected > 0),
                  sum(rows_loaded) FILTER (kind NOT IN ('parts', 'assets', 'usage_plan') OR NOT has_service)
           FROM (SELECT *, bool_or(kind NOT IN ('parts', 'assets', 'usage_plan')) OVER () AS has_service
                 FROM files WHERE status <> 'gone' AND rows_read > 0)"""
    ).fetchall()
    if paths and not loaded:
        yield losses.AllRowsRejected(None, [*paths[:3], "…"] if len(paths) > 3 else paths)


def _files(database: Connection) -> Iterator[Finding]:
    for path, sheet, names in database.execute(
        "SELECT path, sheet, list(DISTINCT name ORDER BY name) FROM raw.lost_columns GROUP BY ALL ORDER BY ALL"
    ).fetchall():
        table = say("{path}, sheet {sheet!r}", path=path, sheet=sheet) if sheet else path
        yield losses.ColumnsLost(None, table, [*names[:10], "…"] if len(names) > 10 else names)
    for path, status, remark, rows, last_good in database.execute(
        """SELECT path, r.status, r.remark, sum(rows_read),
                  CASE WHEN shrunk_to IS NOT NULL THEN r.sha256 END
           FROM files JOIN raw.files r USING (path) GROUP BY ALL ORDER BY ALL"""
    ).fetchall():
        if status == "set_aside":
            yield files.FileSetAside(None, path, remark, rows > 0, last_good)
        elif status == "gone":
            yield files.FileGone(None, path)
        elif status == "ignored":
            yield files.FileIgnored(None, path, remark)
    for code, message in database.execute(
        "SELECT code, message FROM raw.notes SEMI JOIN (FROM sources WHERE NOT is_copy) USING (path) ORDER BY ALL"
    ).fetchall():
        yield files.Remembered(None, code, message)


def _rows(database: Connection) -> Iterator[Finding]:
    for part_type, rows, (first, reason), failures, is_downtime in database.execute(
        f"""SELECT part_type, count(*), arg_min(({_PLACE}, reason), (path, sheet, line)),
                   coalesce(sum(count) FILTER (outcome = 'failed'), 0), bool_or(kind = 'downtime')
            FROM refused JOIN sources USING (source) GROUP BY part_type, path ORDER BY ALL"""
    ).fetchall():
        yield found.RowsRejected(part_type, first["path"], rows, place(**first), reason, failures, is_downtime)
    for part_type, code, rows, places, assets in database.execute(
        f"""SELECT part_type, code, count(*), arg_min({_PLACE}, (path, sheet, line), 3),
                   list(DISTINCT asset ORDER BY asset) FILTER (asset IS NOT NULL)
            FROM questioned_rows GROUP BY part_type, code ORDER BY part_type, code"""
    ).fetchall():
        yield found.RowsQuestioned(part_type, code, rows, [place(**each) for each in places], assets or [])


def _lopsided(database: Connection) -> Iterator[Finding]:
    """Part types whose fits lack most of their failures or of their survivors."""
    for row in database.execute(
        """SELECT part_type, coalesce(sum(count) FILTER (outcome = 'failed'), 0) AS failures_lost,
                  coalesce(sum(count) FILTER (outcome = 'working'), 0) AS survivors_lost,
                  coalesce(sum(count) FILTER (outcome = 'unknown'), 0) AS unknown_lost,
                  failures, lives - failures AS survivors
           FROM refused JOIN parts USING (part_type) WHERE lives > 0 GROUP BY part_type, failures, lives
           HAVING failures_lost + unknown_lost > failures OR survivors_lost + unknown_lost > survivors
           ORDER BY part_type"""
    ).fetchall():
        yield found.BiasedFit(*row)
    for part_type, failures in database.execute(
        """SELECT part_type, failures FROM parts ANTI JOIN logged_lives USING (part_type)
           ANTI JOIN (FROM questioned_rows WHERE code = 'no_survivors') USING (part_type)
           WHERE failures = lives AND failures >= 5 ORDER BY part_type"""
    ).fetchall():
        yield found.NoSurvivors(part_type, failures)


def _units(database: Connection) -> Iterator[Finding]:
    for row in database.execute("FROM unit_mismatches ORDER BY ALL").fetchall():
        yield found.UnitMismatch(*row)


def _names(database: Connection) -> Iterator[Finding]:
    for part_type, column, groups in database.execute(
        """SELECT CASE field WHEN 'part_type' THEN name END, field, list(spellings ORDER BY name)
           FROM (SELECT field, name, list(spelling ORDER BY spelling) AS spellings
                 FROM names SEMI JOIN (FROM names WHERE name <> spelling) USING (field, name) GROUP BY ALL)
           GROUP BY ALL ORDER BY ALL"""
    ).fetchall():
        is_factor = column.startswith("factor ")
        named = say("factor {name}", name=column.removeprefix("factor ")) if is_factor else column
        yield found.NamesMerged(part_type, named, groups[0], other_names=len(groups) - 1)
    for (serials,) in database.execute(
        """SELECT list(DISTINCT name ORDER BY name) FROM serial_names GROUP BY unpadded(name)
           HAVING min(name) <> max(name) ORDER BY ALL LIMIT 1"""
    ).fetchall():
        yield found.LeadingZeros(None, serials)


def _unseen(database: Connection) -> Iterator[Finding]:
    """Where failures wait for a check, nothing is known of the time since a unit's last one."""
    for part_type, share, longest, unit, fitted_to_checks in database.execute(
        """WITH unseen AS (
               SELECT part_type, fsum(age - seen_working_age) / fsum(age - entry_age) AS share,
                      max(age - seen_working_age) AS longest, max(age) FILTER (age > seen_working_age) AS oldest
               FROM lifetimes SEMI JOIN (FROM hiding WHERE hides) USING (part_type) GROUP BY part_type)
           SELECT part_type, share, longest, unit, hiding.fitted_to_checks
           FROM unseen JOIN hiding USING (part_type) JOIN parts USING (part_type)
           WHERE isfinite(share) AND (
               oldest > designated_resource
               OR share > 0.1 AND (hiding.fitted_to_checks OR NOT fails_in_use OR designated_resource IS NOT NULL))
           ORDER BY part_type"""
    ).fetchall():
        yield found.NotSeenWorking(part_type, share, longest, unit, fitted_to_checks)
