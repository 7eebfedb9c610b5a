-- Removals on suspicion, and what a shop found. Such a removal is a failure until a shop finds no fault.

-- A run is a unit's service from an install or a repair in place. Each event has the number of the run that it ends or lies in.
CREATE OR REPLACE TEMP TABLE events_of_runs AS
SELECT * REPLACE (turn::DOUBLE AS turn), event IN ('failure', 'found_failed') AS is_failure,
       count(*) FILTER (event = 'install' OR logged_as = 'mending') OVER (
           PARTITION BY unit ORDER BY date, turn, slot ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS run
FROM unit_events;

-- How each run ended. Several rows may tell of that: the removal, and later the shop's failure or repair.
CREATE OR REPLACE TEMP TABLE endings AS
WITH told AS (
    SELECT unit, run, part_type, serial,
           arg_min({'date': date, 'turn': turn, 'source': source, 'line': line, 'slot': slot, 'asset': asset, 'position': position,
                    'logged_as': logged_as, 'event': event}, (date, turn, slot)) FILTER (is_failure OR event = 'removal') AS first,
           bool_or(is_failure) AS failed, bool_or(logged_as = 'unscheduled_removal') AS is_suspected,
           coalesce(max(date::DATE) FILTER (is_failure AND logged_as <> 'unscheduled_removal')
                    > min(date::DATE) FILTER (logged_as = 'unscheduled_removal'), false) AS is_confirmed_in_log,
           arg_max(failure_mode, (date, turn)) FILTER (is_failure) AS failure_mode,
           list(date) FILTER (event = 'overhaul') AS renewals,
           max(date) FILTER (event = 'install' OR logged_as = 'mending') AS back_at
    FROM events_of_runs GROUP BY ALL HAVING first IS NOT NULL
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

-- A finding concerns the last time that its serial came off, or with no serial the last unit to leave that position.
-- If the unit has been back for over 90 days, the removal that is meant is missing, and an older failure must not go in its place.
CREATE OR REPLACE TEMP TABLE matched_shop_rows AS
WITH candidates AS (
    SELECT f.source, f.line, e.* EXCLUDE (source, line) FROM shop_rows f
    JOIN endings e ON e.serial = f.serial AND e.date < f.known_before AND coalesce(e.part_type = f.part_type, true)
    UNION ALL
    SELECT f.source, f.line, e.* EXCLUDE (source, line) FROM (FROM shop_rows WHERE serial IS NULL) f
    JOIN endings e ON e.asset = f.asset AND e.position = f.position AND e.part_type = f.part_type AND e.date < f.known_before
), latest AS (
    FROM candidates WINDOW of_row AS (PARTITION BY source, line)
    QUALIFY row_number() OVER (of_row ORDER BY date DESC, run DESC, unit) = 1 AND min(part_type) OVER of_row = max(part_type) OVER of_row
)
SELECT f.*, unit, run FROM shop_rows f
LEFT JOIN latest e ON e.source = f.source AND e.line = f.line
      AND f.date <= coalesce(back_at, CASE WHEN written(e.serial) IS NULL THEN e.date END, f.date) + INTERVAL 90 DAY;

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

INSERT INTO cleared_removals BY NAME SELECT unit, part_type, written(serial) AS serial, date FROM verdicts WHERE is_cleared;

INSERT INTO questioned
SELECT f.source, f.line, coalesce(v.part_type, f.part_type), NULL, 'no_fault_not_applied'
FROM matched_shop_rows f LEFT JOIN verdicts v USING (unit, run) WHERE f.event = 'no_fault' AND is_cleared IS NOT true;
INSERT INTO refused
SELECT source, line, part_type, asset, worded('confirmed_without_removal'), concat_ws(' | ', date, asset, part_type, serial, event), 'failed', 1
FROM matched_shop_rows WHERE event = 'fault_confirmed' AND unit IS NULL;

-- A unit that is back in service with no word from the shop may be older than its new life says.
INSERT INTO questioned
SELECT source, line, part_type, NULL, 'shop_finding_missing'
FROM (FROM verdicts
      QUALIFY run = max(run) FILTER (failed AND NOT is_cleared OR is_renewed) OVER (PARTITION BY unit)
          AND arg_max_null(back_at, run) OVER (PARTITION BY unit) IS NOT NULL)
SEMI JOIN (FROM parts WHERE designated_resource IS NOT NULL AND repair = 'full') USING (part_type)
WHERE is_suspected AND NOT is_confirmed AND NOT is_renewed;

CREATE OR REPLACE TEMP TABLE unit_events AS
WITH judged AS (
    SELECT e.*, v.is_cleared AND v.failed AS is_cleared, is_suspected, is_mended_in_place, v.date AS ended_at,
           coalesce(confirmation.failure_mode, v.failure_mode) AS mode_found,
           (e.date, e.turn, e.slot) = (v.date, v.turn, v.slot) AS is_first,
           is_failure AND count(*) FILTER (is_failure) OVER (
               PARTITION BY unit, run ORDER BY e.date, e.turn, e.slot ROWS UNBOUNDED PRECEDING) > 1 AS is_further_failure
    FROM events_of_runs e LEFT JOIN verdicts v USING (unit, run)
)
SELECT * EXCLUDE (is_failure, run, is_cleared, is_suspected, is_mended_in_place, ended_at, mode_found, is_first, is_further_failure)
         REPLACE (CASE WHEN is_cleared AND is_failure THEN 'removal' ELSE event END AS event,
                  CASE WHEN is_cleared AND is_failure THEN 'removal' ELSE logged_as END AS logged_as,
                  CASE WHEN is_failure AND NOT is_further_failure THEN mode_found ELSE failure_mode END AS failure_mode)
FROM judged
WHERE CASE
    -- With no fault, all that is left is one sound removal, or nothing if the unit never came off.
    WHEN is_cleared AND (is_failure OR event = 'removal' OR logged_as = 'mending') THEN is_first AND NOT is_mended_in_place
    -- What the shop did with a suspected unit is the same failure, and does not put the unit back.
    WHEN is_suspected THEN NOT is_further_failure AND logged_as <> 'mending'
    ELSE true END
UNION ALL BY NAME
-- A fault in a unit that came off as sound is a failure found after its removal.
SELECT confirmation.source AS source, confirmation.line AS line, confirmation.failure_mode AS failure_mode, date, asset, part_type,
       position, serial, slot, unit, 'failure' AS event, 'failure' AS logged_as, turn + 0.5 AS turn
FROM verdicts WHERE is_confirmed AND NOT failed;
