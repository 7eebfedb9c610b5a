-- How fast each counter has run in the last 90 days of the usage records, and which have fallen silent.

-- An asset is behind when its usage has been silent for over a week, and for longer than any pause of its last 90 days.
-- Its last rows may not have been entered yet, so it is taken to have gone on as before.
CREATE OR REPLACE TEMP TABLE counters_behind AS
WITH pauses AS (
    SELECT counter_id, day - lag(day) OVER (PARTITION BY counter_id ORDER BY day) AS pause
    FROM days JOIN usage_spans USING (counter_id) WHERE NOT too_long AND day > closes - 90
    UNION ALL
    SELECT counter_id, next_date::DATE - date::DATE FROM meters JOIN usage_spans USING (counter_id) WHERE next_date > closes - 90
)
SELECT counter_id, closes, getvariable('as_of')::DATE - closes AS days_behind
FROM usage_spans JOIN pauses USING (counter_id) GROUP BY counter_id, closes HAVING days_behind > greatest(7, max(pause));

-- A meter has also run on since its last reading, however recent that is.
CREATE OR REPLACE TEMP TABLE silent_counters AS
SELECT counter_id, closes, getvariable('as_of')::DATE - closes AS days_silent FROM usage_spans
WHERE days_silent > 0
  AND (counter_id IN (SELECT counter_id FROM counters_behind) OR (counter_id, closes) IN (SELECT (counter_id, date::DATE) FROM meters));

-- other_clocks.sql fills this.
CREATE OR REPLACE TEMP TABLE estimated_stretches (unit BIGINT, step DOUBLE, counter VARCHAR);

CREATE OR REPLACE TEMP TABLE counter_rates AS
WITH latest AS (
    SELECT max(closes) AS today FROM usage_spans
), by_days AS (
    -- An asset that is behind counts back from its own last row, however long ago that was.
    SELECT counter_id, coalesce(sum(gain) FILTER (day > last_day - 90), 0) / least(last_day - min(day) + 1, 90) AS per_day,
           max(day)::TIMESTAMP AS known_to
    FROM (SELECT days.*, coalesce(closes, today) AS last_day
          FROM days LEFT JOIN counters_behind USING (counter_id), latest)
    WHERE NOT too_long GROUP BY counter_id, last_day
), by_meters AS (
    -- A meter may be read seldom, so it counts back from its own last reading.
    SELECT counter_id, (max(total) - min(total) + coalesce(sum(likely_gain), 0)) / days_between(min(date), max(date)) AS per_day,
           max(date) AS known_to
    FROM (FROM meters QUALIFY coalesce(next_date, date) > max(date) OVER (PARTITION BY counter_id) - INTERVAL 90 DAY)
    LEFT JOIN (SELECT counter_id, date AS next_date, likely_gain FROM uncounted_steps) USING (counter_id, next_date)
    GROUP BY counter_id HAVING count(*) > 1
)
SELECT counter_id, arg_max(per_day, (known_to, per_day)) AS per_day FROM (FROM by_days UNION ALL FROM by_meters) GROUP BY counter_id;
