-- The achieved Kти of each part type, on its own clock as the model counts it. Each row of downtime is one unit's.

INSERT INTO achieved_part_kti BY NAME
WITH span AS (
    SELECT min(period_start) AS period_start, max(period_end) AS period_end FROM logged_periods
), down AS (
    SELECT part_type, period_start, period_end, reason = 'waiting' AS is_waiting,
           epoch_us(least(stop, period_end)) - epoch_us(greatest(start, period_start)) AS ticks
    FROM spells JOIN span ON start < period_end AND stop > period_start
), service AS (
    -- A store may log its units' downtime under their serials.
    SELECT part_type, sum((to_age - from_age)::DECIMAL(38, 12))::DOUBLE AS service
    FROM served JOIN work.periods USING (period) SEMI JOIN logged_periods USING (period_start) JOIN lifetimes USING (part_type, life)
    WHERE fold(asset) IN (SELECT fold(asset) FROM spells) OR fold(serial) IN (SELECT fold(asset) FROM spells) GROUP BY part_type
)
-- The calendar runs on while a unit is down.
SELECT part_type, period_start, period_end, coalesce(sum(ticks) FILTER (NOT is_waiting), 0) / ticks_per_unit AS down_time,
       service - CASE WHEN by_calendar THEN sum(ticks) / ticks_per_unit ELSE 0 END AS up_time, up_time / (up_time + down_time) AS kti
FROM down JOIN service USING (part_type) JOIN clocks USING (part_type) WHERE is_time
GROUP BY part_type, period_start, period_end, service, by_calendar, ticks_per_unit HAVING up_time > 0 ORDER BY part_type;
