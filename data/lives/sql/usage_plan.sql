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
), both_clocks AS (
    SELECT asset, k.counts_time, nullif(c.in_last_year, 0) / nullif(h.in_last_year, 0) AS of_last_year,
           nullif(c.in_all, 0) / nullif(h.in_all, 0) AS of_all_years, coalesce(greatest(c.in_all, h.in_all), 0) = 0 AS is_new
    FROM (FROM counters WHERE counter = 'hours') k LEFT JOIN mean_rates h ON h.counter_id = k.counter_id
    LEFT JOIN (FROM counters JOIN mean_rates USING (counter_id) WHERE counter = 'cycles') c USING (asset)
), ratios AS (
    -- An asset that has stood still for a year keeps its earlier ratio, and a new one has that of the fleet.
    SELECT asset, coalesce(of_last_year, of_all_years, CASE WHEN is_new THEN median(of_all_years) OVER (PARTITION BY counts_time) END) AS cycles_per_hour
    FROM both_clocks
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
