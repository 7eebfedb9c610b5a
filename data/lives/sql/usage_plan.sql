-- The planned usage of each counter on each day. Day 0 is the one after as_of, whose own usage is in the records.
-- Earlier days matter only for a counter that is silent.

-- A stretch includes its last day, unless the asset's next stretch starts on that day.
CREATE OR REPLACE TEMP TABLE planned_stretches AS
WITH named AS (
    SELECT source, line, precedence, p.asset AS written, name AS asset, start_date::DATE AS first_day, end_date::DATE AS end_day, hours, cycles
    FROM raw.usage_plan p JOIN distinct_sources USING (source)
    LEFT JOIN (SELECT DISTINCT name FROM asset_names) ON fold(name) = fold(p.asset)
), starts AS (
    SELECT DISTINCT source, asset, first_day AS end_day, true AS is_followed FROM named
)
SELECT named.*, CASE WHEN is_followed AND end_day > first_day THEN end_day - 1 ELSE end_day END AS last_day
FROM named LEFT JOIN starts USING (source, asset, end_day);

-- For a day, the last file counts. Within it, stretches that overlap add up.
CREATE OR REPLACE TEMP TABLE planned_days AS
WITH today AS (
    SELECT period_start::DATE AS today FROM work.periods WHERE period = 1
), ratios AS (
    SELECT asset, max(per_day) FILTER (counter = 'cycles') / nullif(max(per_day) FILTER (counter = 'hours'), 0) AS cycles_per_hour
    FROM counters JOIN yearly_usage USING (counter_id) GROUP BY asset
), spread AS (
    -- A plan on one clock moves the other as the two have run together.
    SELECT asset, precedence, unnest(range(greatest(first_day - today - 1, -(SELECT coalesce(max(days_silent), 0) FROM silent_counters)), least(last_day - today, getvariable('most_days')))) AS day,
           coalesce(hours, cycles / nullif(cycles_per_hour, 0)) / (last_day - first_day + 1) AS hours,
           coalesce(cycles, hours * cycles_per_hour) / (last_day - first_day + 1) AS cycles
    FROM planned_stretches LEFT JOIN ratios USING (asset), today WHERE asset IS NOT NULL
)
SELECT counter_id, day, fsum(amount ORDER BY amount) AS amount
FROM (FROM (UNPIVOT spread ON hours, cycles INTO NAME counter VALUE amount)
      QUALIFY precedence = max(precedence) OVER (PARTITION BY asset, counter, day))
JOIN counters USING (asset, counter) GROUP BY counter_id, day;
