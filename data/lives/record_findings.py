"""Findings about the records themselves: each doubt, where it arose, and how it was treated."""

from collections.abc import Iterator

from fleetlife.data.findings import Finding
from fleetlife.data.warehouse.database import Connection, scalar

_TREATMENTS = {
    "position_occupied": "An install on an occupied position. The unit already there is censored at that install, "
    "unless the log mentions it there later, and is evidence for an extension only up to its last event. If it had "
    "failed, that failure is missing: add it.",
    "position_shared": "Several units were installed in one position at once, so it is taken for a store, where an "
    "install displaces nothing. Give each unit its own position if that is wrong.",
    "serial_in_two_places": "A serial is installed again, or seen elsewhere, with no removal. It ages in one place "
    "at a time, where it was last installed.",
    "event_without_install": "An event concerns a unit that the log has not installed. It is rejected, and adds no "
    "time in service.",
    "failure_not_counted": "A failure has no install before it, or no time in service. It is rejected and missing "
    "from the fits, which are too hopeful until it is mended.",
    "failure_off_asset": "A unit was found failed while not installed. The failure counts, between its last install or "
    "check and its removal, or else at the age given.",
    "age_conflict": "A stated age disagrees with the log. At an install the greater counts, and any gap is time "
    "unobserved; at other events the log's age counts.",
    "repeated_rows": "A file gives the same thing twice. It counts once; if they are two, tell them apart by time, "
    "position or serial, or give a count.",
    "possible_double_count": "These lives seem to be recorded elsewhere too. Every failure counts unless it is plainly "
    "the same, and units in service count once towards an extension. If they are the same, remove them or "
    "`fleetlife forget` the older file. If not, tell them apart by serial or asset.",
    "unclear_life": "A serial is given as working, and also as failed or retired at that age or later. These may be "
    "one life, so the end counts and the time at work adds nothing. If the unit came back after repair, give both "
    "rows in one table, in the order of the lives.",
    "serial_returned": "A serial is in service, and has failed or been retired elsewhere at a greater age. Other "
    "serials of its table have plainly come back after repair, so it counts as a new life. If that table is older "
    "than the failures, the fits are too hopeful: replace it.",
    "several_readings": "A table gives one serial as working at several ages. They are taken for readings of one "
    "life, and the greatest counts. If they are separate lives, give the earlier ones in_service = no.",
    "age_went_back": "The latest file makes a unit younger than an earlier file did, and its age counts. If the "
    "files came out of order, the unit is nearer its limits than it seems: `fleetlife forget` the older export.",
    "meter_backwards": "A meter runs backwards. A lone low reading is rejected; a lasting drop is taken for a new "
    "meter, and that step adds no time.",
    "over_24_hours": "Usage exceeds 24 hours a day. It adds no time, so ages may be too low. Give totals for longer "
    "periods as meter readings.",
    "no_usage": "Units on the operating clock are installed on an asset with no usage. They do not age there, so "
    'their ages are too low. Add usage, or set clock = "calendar".',
    "usage_gap": "Units are installed over a month before their asset's usage begins or after it ends. They do not "
    "age in that time, so their ages may be too low.",
    "outlying_age": "An age is over ten times all the others. It stays in the fits, but no extension is proposed "
    "while it stands. Check it for a slip.",
}


def record_findings(database: Connection) -> Iterator[Finding]:
    yield from _files(database)
    yield from _rows(database)
    yield from _names(database)
    yield from _unseen(database)
    yield from _as_of(database)


def _files(database: Connection) -> Iterator[Finding]:
    for path, status, remark, rows in database.execute(
        "SELECT path, status, remark, sum(rows_read) FROM files GROUP BY ALL ORDER BY ALL"
    ).fetchall():
        if status == "set_aside":
            kept = " The rows that it gave before still count." if rows else ""
            yield Finding(None, "file_set_aside", f"{path}: {remark}.{kept}")
        elif status == "gone":
            yield Finding(None, "file_gone", f"{path} has gone. Its rows count until `fleetlife forget`.")
        elif status == "ignored":
            yield Finding(None, "file_ignored", f"{path} was not read: {remark}.")
    notes = (
        "SELECT NULL, code, message FROM raw.notes SEMI JOIN (FROM sources WHERE NOT is_copy) USING (path) ORDER BY ALL"
    )
    yield from map(Finding._make, database.execute(notes).fetchall())


def _rows(database: Connection) -> Iterator[Finding]:
    place = "path || coalesce(', sheet ' || sheet, '') || ', line ' || line"
    for part_type, count, first in database.execute(
        f"""SELECT part_type, count(*), arg_min({place} || ': ' || reason, (path, sheet, line))
            FROM rejected_rows GROUP BY part_type, path ORDER BY ALL"""
    ).fetchall():
        more = f" (and {count - 1:,} more in rejected_rows)" if count > 1 else ""
        yield Finding(part_type, "rows_rejected", f"{first}{more}.")
    for part_type, code, count, places, assets in database.execute(
        f"""SELECT part_type, code, count(*), arg_min({place}, (path, sheet, line), 3),
                   list(DISTINCT asset ORDER BY asset) FILTER (asset IS NOT NULL)
            FROM questioned_rows GROUP BY part_type, code ORDER BY part_type, code"""
    ).fetchall():
        more = f", and {count - 3:,} more in questioned_rows" if count > 3 else ""
        on = f" On {', '.join(assets[:3])}{' and others' if len(assets) > 3 else ''}." if assets else ""
        yield Finding(part_type, code, f"{_TREATMENTS[code]}{on} See {'; '.join(places)}{more}.")
    for part_type, path, stated, unit in database.execute(
        """SELECT DISTINCT name, path, stated_unit, unit
           FROM (SELECT source, part_type FROM raw.lifetimes UNION ALL SELECT source, part_type FROM raw.wear
                 UNION ALL SELECT source, part_type FROM raw.events
                 UNION ALL SELECT source, part_type FROM raw.parts) r
           JOIN (SELECT source, path, unnest(split(stated_unit, ' ')) AS stated_unit FROM sources) USING (source)
           JOIN part_names ON spelling = r.part_type JOIN parts p ON p.part_type = name
           WHERE stated_unit <> unit ORDER BY ALL"""
    ).fetchall():
        advice = f'Nothing is converted: set unit = "{stated}", or convert them.'
        yield Finding(
            part_type,
            "unit_mismatch",
            f"{path} gives times in {stated}, but the part's unit is {unit}. {advice}",
        )


def _unseen(database: Connection) -> Iterator[Finding]:
    """Where failures wait for a check, nothing is known of the time since a unit's last one."""
    for part_type, share, longest, unit, fitted_to_checks in database.execute(
        """WITH unseen AS (
               SELECT part_type, fsum(age - seen_working_age) / fsum(age - entry_age) AS share,
                      max(age - seen_working_age) AS longest, max(age) FILTER (age > seen_working_age) AS oldest
               FROM logged_lives GROUP BY part_type)
           SELECT part_type, share, longest, unit, hiding.fitted_to_checks
           FROM unseen JOIN hiding USING (part_type) JOIN parts USING (part_type)
           WHERE hides AND isfinite(share) AND (
               oldest > designated_resource
               OR share > 0.1 AND (hiding.fitted_to_checks OR NOT fails_in_use OR designated_resource IS NOT NULL))
           ORDER BY part_type"""
    ).fetchall():
        treatment = (
            "Neither the fits nor an extension count it."
            if fitted_to_checks
            else "The fits count it as working time, but an extension does not."
        )
        yield Finding(
            part_type,
            "not_seen_working",
            f"A failure may be waiting for a check, and {share:.0%} of the time in service came after units' last "
            f"checks, up to {longest:,.0f} {unit} for one unit. {treatment} If failures show at once, set "
            "hidden_failures = false.",
        )


def _as_of(database: Connection) -> Iterator[Finding]:
    given = scalar(database, "SELECT arg_max_null(as_of_given, run_id) FROM runs")
    [(hidden, failures)] = database.execute(
        """SELECT count(*), count(*) FILTER (event IN ('failure', 'found_failed'))
           FROM (SELECT source, date, event FROM raw.events
                 UNION ALL SELECT source, CASE WHEN meter IS NULL THEN date::DATE ELSE date END, NULL FROM raw.usage)
           SEMI JOIN distinct_sources USING (source) WHERE date > getvariable('as_of')"""
    ).fetchall()
    if hidden and (given or failures):
        yield Finding(
            None,
            "later_records_hidden",
            f"The run stops at {given or 'the last credible date'}, which hides later records: {hidden:,} in all, "
            f"with failures among them: {failures:,}. No extension can be approved on it without --force.",
        )
    undated = scalar(
        database, "SELECT list(DISTINCT path ORDER BY path) FROM sources WHERE kind IN ('lifetimes', 'wear')"
    )
    if given and undated:
        listed = ", ".join(undated[:3]) + ", …" * (len(undated) > 3)
        yield Finding(
            None,
            "as_of_not_applied",
            f"--as-of cannot apply to tables without dates, so all their rows count, even those from after {given}: "
            f"{listed}.",
        )


def _names(database: Connection) -> Iterator[Finding]:
    for part_type, field, groups in database.execute(
        """SELECT CASE field WHEN 'part_type' THEN name END, field, list(spellings ORDER BY name)
           FROM (SELECT field, name, list(spelling ORDER BY spelling) AS spellings
                 FROM names SEMI JOIN (FROM names WHERE name <> spelling) USING (field, name) GROUP BY ALL)
           GROUP BY ALL ORDER BY ALL"""
    ).fetchall():
        more = f" The same goes for {len(groups) - 1:,} more." if len(groups) > 1 else ""
        spellings = " and ".join(map(repr, groups[0]))
        difference = "differ only in case, spacing or look-alike letters"
        yield Finding(part_type, "names_merged", f"{spellings} {difference}, and count as one {field}.{more}")
    for (serials,) in database.execute(
        """SELECT list(DISTINCT name ORDER BY name) FROM serial_names GROUP BY ltrim(name, '0')
           HAVING min(name) <> max(name) ORDER BY ALL LIMIT 1"""
    ).fetchall():
        listed = " and ".join(map(repr, serials))
        yield Finding(
            None,
            "leading_zeros",
            f"Serials such as {listed} count as different units. Has a spreadsheet dropped zeros?",
        )
