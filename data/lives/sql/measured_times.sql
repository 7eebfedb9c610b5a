-- The mean times of each part type's checks, service and repairs. They stand in for the settings that are not set.

INSERT INTO measured_times BY NAME
WITH linked AS (
    -- A repair goes on where it starts just as an earlier repair, or the waiting after one, ends.
    SELECT *, reason IN ('repair', 'waiting') AND start = lag(stop) OVER in_turn
              AND lag(reason) OVER in_turn IN ('repair', 'waiting') AS goes_on
    FROM spells ANTI JOIN totals_of_months USING (source) WHERE part_type IS NOT NULL AND (stop > start OR NOT is_over)
    WINDOW in_turn AS (PARTITION BY part_type, asset ORDER BY start, stop, reason)
), numbered AS (
    SELECT *, count(CASE WHEN goes_on IS NOT true THEN 1 END) OVER (
                  PARTITION BY part_type, asset ORDER BY start, stop, reason ROWS UNBOUNDED PRECEDING) AS job
    FROM linked
), jobs AS (
    SELECT part_type, reason, CASE WHEN bool_and(is_finished) THEN sum(epoch_us(stop) - epoch_us(start)) END AS ticks
    FROM (SELECT *, bool_and(is_over) OVER (PARTITION BY part_type, asset, job) AS is_finished FROM numbered)
    WHERE reason <> 'waiting' GROUP BY part_type, asset, job, reason
)
SELECT part_type, reason || '_time' AS setting, sum(ticks) / count(ticks) / ticks_per_unit AS measured,
       count(ticks) AS jobs, count(*) - count(ticks) AS open_jobs,
       printf('%.9g', stddev_samp(ticks) / sqrt(count(ticks)) / ticks_per_unit)::DOUBLE AS standard_error,
       CASE reason WHEN 'check' THEN check_time WHEN 'repair' THEN repair_time
                   WHEN 'service' THEN CASE WHEN part_type IN (FROM stated_service_times) THEN service_time END END AS stated
FROM jobs JOIN clocks USING (part_type) JOIN parts USING (part_type) WHERE is_time
GROUP BY part_type, reason, ticks_per_unit, check_time, service_time, repair_time HAVING count(ticks) > 0 ORDER BY part_type, setting;

UPDATE parts SET check_time = coalesce(m.check_time, parts.check_time), service_time = coalesce(m.service_time, parts.service_time),
                 repair_time = coalesce(m.repair_time, parts.repair_time)
FROM (
    SELECT part_type, max(measured) FILTER (setting = 'check_time') AS check_time,
           max(measured) FILTER (setting = 'service_time') AS service_time, max(measured) FILTER (setting = 'repair_time') AS repair_time
    FROM measured_times WHERE stated IS NULL GROUP BY part_type
) m WHERE parts.part_type = m.part_type;
