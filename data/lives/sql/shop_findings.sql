-- Removals on suspicion, and what a shop found. Each ending of a run gets a verdict, which shop_verdicts.sql applies.

-- A run is a unit's service from an install or a repair in place. Each event has the number of the run that it ends or lies in.
CREATE OR REPLACE TEMP TABLE events_of_runs AS
SELECT * REPLACE (turn::DOUBLE AS turn), event IN ('failure', 'found_failed') AS is_failure,
       count(CASE WHEN event = 'install' OR logged_as = 'mending' THEN 1 END) OVER (
           PARTITION BY unit ORDER BY date, turn, slot ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS run
FROM unit_events;

-- How each run ended. Several rows may tell of that: the removal, and later the shop's failure or repair.
CREATE OR REPLACE TEMP TABLE endings AS
WITH open_runs AS (
    SELECT * REPLACE (run + 1 AS run) FROM events_of_runs e
    WHERE (event = 'install' OR logged_as = 'mending')
      AND NOT EXISTS (FROM events_of_runs o WHERE o.unit = e.unit AND o.run = e.run + 1 AND (o.is_failure OR o.event = 'removal'))
), displacements AS (
    -- A unit also comes off when another takes its place. Its turn lies before that of any event.
    SELECT r.* REPLACE (i.date AS date, i.source AS source, i.line AS line, 0.5 AS turn, 'removal' AS event, 'removal' AS logged_as)
    FROM open_runs r ASOF JOIN (FROM events_of_runs WHERE event = 'install') i ON i.slot = r.slot AND r.date < i.date
    WHERE i.unit <> r.unit AND i.logged_as <> 'stay_anywhere'
), told AS (
    SELECT unit, run, part_type, serial,
           arg_min({'date': date, 'turn': turn, 'source': source, 'line': line, 'slot': slot, 'asset': asset, 'position': position,
                    'logged_as': logged_as, 'event': event}, (date, turn, slot)) FILTER (is_failure OR event = 'removal') AS first,
           bool_or(is_failure) AS failed, bool_or(logged_as = 'unscheduled_removal') AS is_suspected,
           coalesce(max(date::DATE) FILTER (is_failure AND logged_as <> 'unscheduled_removal')
                    > min(date::DATE) FILTER (logged_as = 'unscheduled_removal'), false) AS is_confirmed_in_log,
           arg_max(failure_mode, (date, turn)) FILTER (is_failure) AS failure_mode,
           list(date) FILTER (event = 'overhaul') AS renewals,
           max(date) FILTER (event = 'install' OR logged_as = 'mending') AS back_at
    FROM (FROM events_of_runs UNION ALL FROM displacements) GROUP BY ALL HAVING first IS NOT NULL
)
SELECT * EXCLUDE (first, renewals), unnest(first), renewals IS NOT NULL AS is_renewed,
       first.event <> 'removal' AND NOT is_suspected AND list_contains(renewals, first.date) IS true AS is_mended_in_place
FROM told;

CREATE OR REPLACE TEMP TABLE shop_rows AS
SELECT source, line, date, event, failure_mode, p.name AS part_type, s.name AS serial, a.name AS asset,
       coalesce(o.name, p.name) AS position,
       -- A date with no time takes in that whole day.
       CASE WHEN date = date::DATE THEN date + INTERVAL 1 DAY ELSE date + INTERVAL 1 MICROSECOND END AS known_before
FROM raw.events e SEMI JOIN distinct_sources USING (source)
LEFT JOIN part_names p ON p.spelling = e.part_type LEFT JOIN serial_names s ON s.spelling = e.serial
LEFT JOIN asset_names a ON a.spelling = e.asset LEFT JOIN position_names o ON o.spelling = e.position
WHERE event IN ('no_fault', 'fault_confirmed') AND date <= getvariable('as_of');

-- The endings that each finding could concern: those of its serial, or with no serial those in its position.
-- An ending that lies far back is not meant. Then the right removal is missing, and an older failure must not go in its place.
CREATE OR REPLACE TEMP TABLE candidate_endings AS
WITH named AS (
    SELECT f.source, f.line, f.date AS found_at, e.* EXCLUDE (source, line) FROM shop_rows f
    JOIN endings e ON e.serial = f.serial AND e.date < f.known_before AND coalesce(e.part_type = f.part_type, true)
    UNION ALL
    SELECT f.source, f.line, f.date, e.* EXCLUDE (source, line) FROM (FROM shop_rows WHERE serial IS NULL) f
    JOIN endings e ON e.asset = f.asset AND e.position = f.position AND e.part_type = f.part_type AND e.date < f.known_before
), ranked AS (
    SELECT *, row_number() OVER (PARTITION BY source, line ORDER BY date DESC, run DESC, unit) = 1 AS is_latest,
           count(DISTINCT part_type) OVER (PARTITION BY source, line) AS part_types_named,
           CASE WHEN back_at IS NOT NULL THEN back_at + INTERVAL 90 DAY
                WHEN written(serial) IS NULL THEN date + INTERVAL 90 DAY
                ELSE date + INTERVAL 2 YEAR END AS last_credible_finding
    FROM named
)
-- An earlier ending is still open if no finding came while it was the latest.
SELECT *, failed AND NOT is_confirmed_in_log AND NOT bool_or(is_latest) OVER (PARTITION BY unit, run) AS is_open
FROM ranked WHERE part_types_named = 1 AND found_at <= last_credible_finding;

-- A finding goes to the latest ending. It passes over a sound removal only to reach an open removal on suspicion.
CREATE OR REPLACE TEMP TABLE matched_shop_rows AS
WITH chosen AS (
    SELECT source, line, unit, run,
           bool_or(is_open AND is_suspected) OVER of_row OR (NOT failed AND bool_or(is_open) OVER of_row) AS is_unclear
    FROM candidate_endings WINDOW of_row AS (PARTITION BY source, line)
    QUALIFY row_number() OVER (of_row ORDER BY is_latest AND failed DESC, is_open AND is_suspected DESC, date DESC, run DESC, unit) = 1
)
FROM shop_rows LEFT JOIN chosen USING (source, line);

-- Where the shops disagree, the failure stands.
CREATE OR REPLACE TEMP TABLE verdicts AS
WITH reports AS (
    SELECT unit, run, bool_or(event = 'no_fault') AS finds_no_fault,
           arg_max({'source': source, 'line': line, 'failure_mode': failure_mode}, (date, source, line))
               FILTER (event = 'fault_confirmed') AS confirmation
    FROM matched_shop_rows GROUP BY ALL
)
SELECT e.*, confirmation, is_confirmed_in_log OR confirmation IS NOT NULL AS is_confirmed,
       finds_no_fault IS true AND NOT is_confirmed AS is_cleared
FROM endings e LEFT JOIN reports USING (unit, run);

INSERT INTO cleared_removals BY NAME SELECT unit, part_type, written(serial) AS serial, asset, date FROM verdicts WHERE is_cleared;

INSERT INTO questioned
SELECT f.source, f.line, coalesce(v.part_type, f.part_type), NULL, 'no_fault_not_applied'
FROM matched_shop_rows f LEFT JOIN verdicts v USING (unit, run) WHERE f.event = 'no_fault' AND is_cleared IS NOT true;
INSERT INTO questioned
SELECT f.source, f.line, v.part_type, NULL, 'shop_finding_unclear' FROM matched_shop_rows f JOIN verdicts v USING (unit, run) WHERE is_unclear;
INSERT INTO refused
SELECT source, line, part_type, asset, worded('confirmed_without_removal'), concat_ws(' | ', date, asset, part_type, serial, event), 'failed', 1
FROM matched_shop_rows WHERE event = 'fault_confirmed' AND unit IS NULL;

-- A unit that is back in service with no word from the shop may be older than its new life says.
INSERT INTO questioned
SELECT source, line, part_type, NULL, 'shop_finding_missing'
FROM (SELECT *, run = max(run) FILTER ((failed AND NOT is_cleared) OR is_renewed) OVER (PARTITION BY unit) AS began_present_life,
             arg_max_null(back_at, run) OVER (PARTITION BY unit) IS NOT NULL AS is_in_service
      FROM verdicts)
SEMI JOIN (FROM parts WHERE designated_resource IS NOT NULL AND repair = 'full') USING (part_type)
WHERE began_present_life AND is_in_service AND is_suspected AND NOT is_confirmed AND NOT is_renewed;
