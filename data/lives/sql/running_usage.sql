-- Each counter's running total at each of its records, in hours or cycles.

CREATE OR REPLACE TEMP TABLE running_usage AS
WITH gains AS (
    SELECT counter_id, day::TIMESTAMP AS date, gain FROM days WHERE NOT too_long
    UNION ALL SELECT counter_id, next_date, next_total - total FROM meters WHERE next_date IS NOT NULL
    UNION ALL SELECT counter_id, date, likely_gain FROM uncounted_steps
    UNION ALL SELECT counter_id, min(date), 0 FROM meters GROUP BY counter_id
)
SELECT counter_id, days_between(getvariable('as_of'), date) AS day,
       in_hours(sum(sum(gain)) OVER (PARTITION BY counter_id ORDER BY date)) AS total
FROM gains GROUP BY counter_id, date
QUALIFY coalesce(lead(date) OVER (PARTITION BY counter_id ORDER BY date), date)
        > max(date) OVER (PARTITION BY counter_id) - INTERVAL 37 MONTH;

-- The usage in a day.
CREATE OR REPLACE TEMP VIEW mean_rates AS
SELECT counter_id, (max(total) - min(total)) / (max(day) - min(day)) AS in_all,
       (max(total) - min(total) FILTER (is_recent)) / nullif(max(day) - min(day) FILTER (is_recent), 0) AS in_last_year
FROM (SELECT *, day >= max(day) OVER (PARTITION BY counter_id) - 366 AS is_recent FROM running_usage)
GROUP BY counter_id HAVING count(*) > 1;

-- These stay empty unless there is a plan. See usage_plan.sql.
CREATE OR REPLACE TEMP TABLE planned_stretches (source INTEGER, line BIGINT, written VARCHAR, asset VARCHAR, last_day DATE);
CREATE OR REPLACE TEMP TABLE planned_days (counter_id INTEGER, day BIGINT, amount DOUBLE);

-- usage_ahead.py fills these.
CREATE OR REPLACE TEMP TABLE profiles (counter_id INTEGER, busiest_per_day DOUBLE, own_doubt DOUBLE, shared_doubt DOUBLE);
CREATE OR REPLACE TEMP TABLE seasons (counter_id INTEGER, month INTEGER, amount DOUBLE);

CREATE OR REPLACE TEMP VIEW horizon AS SELECT days_between(min(period_start), max(period_end)) AS days FROM work.periods WHERE period > 0;
