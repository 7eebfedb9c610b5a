-- The log as the shops' verdicts leave it. A removal on suspicion is a failure until a shop finds no fault.

CREATE OR REPLACE TEMP TABLE unit_events AS
WITH judged AS (
    SELECT e.*, v.is_cleared AND v.failed AS was_no_failure, is_suspected, is_mended_in_place, v.date AS ended_at,
           coalesce(confirmation.failure_mode, v.failure_mode) AS mode_found,
           (e.date, e.turn, e.slot) = (v.date, v.turn, v.slot) AS is_first,
           is_failure AND count(CASE WHEN is_failure THEN 1 END) OVER (
               PARTITION BY unit, run ORDER BY e.date, e.turn, e.slot ROWS UNBOUNDED PRECEDING) > 1 AS is_further_failure
    FROM events_of_runs e LEFT JOIN verdicts v USING (unit, run)
)
SELECT * EXCLUDE (is_failure, run, was_no_failure, is_suspected, is_mended_in_place, ended_at, mode_found, is_first, is_further_failure)
         REPLACE (CASE WHEN was_no_failure AND is_failure THEN 'removal' ELSE event END AS event,
                  CASE WHEN was_no_failure AND is_failure THEN 'removal' ELSE logged_as END AS logged_as,
                  CASE WHEN is_failure AND NOT is_further_failure THEN mode_found ELSE failure_mode END AS failure_mode)
FROM judged
WHERE CASE
    -- With no fault, all that is left is one sound removal, or nothing if the unit never came off.
    WHEN was_no_failure AND (is_failure OR event = 'removal' OR logged_as = 'mending') THEN is_first AND NOT is_mended_in_place
    -- What the shop did with a suspected unit is the same failure, and does not put the unit back.
    WHEN is_suspected THEN NOT is_further_failure AND logged_as <> 'mending'
    ELSE true END
UNION ALL BY NAME
-- A fault in a unit that came off as sound is a failure found after its removal.
SELECT confirmation.source AS source, confirmation.line AS line, confirmation.failure_mode AS failure_mode, date, asset, part_type,
       position, serial, slot, unit, 'failure' AS event, 'failure' AS logged_as, turn + 0.5 AS turn
FROM verdicts WHERE is_confirmed AND NOT failed;
