-- The achieved Kти and availability of each asset and of the fleet, by period.

-- The periods that the log covers. It has stopped if it has been silent for over twice as long as ever before,
-- which takes eight days with entries to tell. The periods that begin after that would pass for perfect ones.
CREATE OR REPLACE TEMP TABLE logged_periods AS
WITH days AS (
    SELECT day, day - lag(day) OVER (ORDER BY day) AS gap FROM (SELECT DISTINCT start::DATE AS day FROM spells)
), log AS (
    SELECT min(start) AS first_entry, max(stop) AS last_entry FROM spells
)
SELECT period_start, period_end FROM work.periods, log, (SELECT count(*) AS days, max(gap) AS longest_gap FROM days)
WHERE period <= 0 AND period_end > first_entry
  AND (period_start < last_entry OR days < 8 OR days_between(last_entry, getvariable('as_of')) <= 2 * longest_gap);

INSERT INTO achieved_kti BY NAME
WITH changes AS (
    SELECT asset, moment, sum(step * (reason = 'repair')::INTEGER) AS repairs,
           sum(step * (reason IN ('check', 'service'))::INTEGER) AS maintenance, sum(step) AS spells
    FROM (SELECT asset, reason, start AS moment, 1 AS step FROM spells UNION ALL SELECT asset, reason, stop, -1 FROM spells)
    GROUP BY ALL
), stretches AS (
    -- From one change to the next, an asset is in one state: repair, or else maintenance, or else waiting.
    SELECT asset, moment AS start, lead(moment) OVER so_far AS stop,
           CASE WHEN sum(repairs) OVER so_far > 0 THEN 'repair' WHEN sum(maintenance) OVER so_far > 0 THEN 'maintenance'
                WHEN sum(spells) OVER so_far > 0 THEN 'waiting' END AS state
    FROM changes WINDOW so_far AS (PARTITION BY asset ORDER BY moment)
), down AS (
    SELECT asset, period_start, state, epoch_us(least(stop, period_end)) - epoch_us(greatest(start, period_start)) AS ticks
    FROM stretches JOIN logged_periods ON start < period_end AND stop > period_start WHERE state IS NOT NULL
), arrivals AS (
    -- An asset that the other dated records know counts from its first record of any kind.
    SELECT name AS asset, min(date) AS arrival
    FROM (SELECT asset, date FROM raw.events UNION ALL SELECT asset, date FROM raw.usage
          UNION ALL SELECT asset, install_date FROM raw.installations)
    JOIN asset_names ON spelling = asset GROUP BY name
), covered AS (
    -- One table may reach further back than another, which says nothing of the other's assets.
    SELECT asset, min(start) AS first_spell, min(first_of_table) AS logged_from
    FROM (SELECT asset, start, min(start) OVER (PARTITION BY source) AS first_of_table FROM spells) GROUP BY asset
), of_assets AS (
    SELECT asset, period_start, period_end, epoch_us(period_end) - epoch_us(period_start) AS whole,
           coalesce(sum(ticks) FILTER (state = 'maintenance'), 0) AS maintenance,
           coalesce(sum(ticks) FILTER (state = 'repair'), 0) AS repair, coalesce(sum(ticks) FILTER (state = 'waiting'), 0) AS waiting
    FROM covered LEFT JOIN arrivals USING (asset)
    CROSS JOIN logged_periods LEFT JOIN down USING (asset, period_start)
    WHERE period_end > logged_from AND (arrival IS NULL OR period_end > least(arrival, first_spell))
    GROUP BY asset, period_start, period_end
)
SELECT asset, period_start, period_end, in_hours(sum(whole - maintenance - repair - waiting)) AS up_hours,
       in_hours(sum(maintenance)) AS maintenance_hours, in_hours(sum(repair)) AS repair_hours, in_hours(sum(waiting)) AS waiting_hours,
       up_hours / nullif(up_hours + maintenance_hours + repair_hours, 0) AS kti, up_hours / in_hours(sum(whole)) AS availability
FROM of_assets GROUP BY GROUPING SETS ((asset, period_start, period_end), (period_start, period_end))
ORDER BY asset NULLS FIRST, period_start;
