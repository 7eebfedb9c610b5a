-- A log of breakdowns with no installs. A unit's first repair or overhaul ends a run of unknown age, which is left out,
-- and starts one of known age.

CREATE OR REPLACE TEMP TABLE first_repairs AS
WITH units AS (
    SELECT unit, part_type, min(date) AS date,
           unnest(arg_min({'logged_as': logged_as, 'asset': asset, 'source': source, 'line': line}, (date, turn, slot)))
    FROM unit_events WHERE event <> 'check' GROUP BY unit, part_type
    -- A stated age makes a life of each failure.
    HAVING count(stated_age) FILTER (logged_as = 'repair') = 0
), installs AS (
    SELECT part_type, asset, min(date) AS date, bool_or(logged_as <> 'replacement') AS is_registered
    FROM unit_events WHERE event = 'install' GROUP BY ALL
)
SELECT u.*, part_type IN (SELECT part_type FROM installs WHERE is_registered) AS has_register,
       repair <> 'full' AS needs_age_for_fit,
       coalesce(total_resource, calendar_limit_days, max_repairs) IS NOT NULL AS needs_age_for_limit
FROM units u JOIN parts USING (part_type)
WHERE (logged_as = 'repair' OR (logged_as = 'overhaul' AND part_type IN (SELECT part_type FROM unit_events WHERE logged_as = 'repair')))
  -- It may concern a unit that was installed on this asset under another position or serial.
  AND NOT EXISTS (FROM installs i WHERE i.part_type = u.part_type AND i.asset = u.asset AND i.date < u.date AND is_registered)
  -- Units of unknown age would pass for young ones among those of the register.
  AND NOT (has_register AND needs_age_for_fit);

INSERT INTO questioned
SELECT source, line, part_type, asset,
       CASE WHEN has_register OR needs_age_for_fit OR needs_age_for_limit THEN 'install_missing' ELSE 'first_run_left_out' END
FROM first_repairs;

DELETE FROM unit_events WHERE logged_as = 'repair' AND (unit, date) IN (SELECT (unit, date) FROM first_repairs);
UPDATE unit_events SET event = 'install', logged_as = 'first_repair'
WHERE event = 'overhaul' AND (unit, date) IN (SELECT (unit, date) FROM first_repairs);
