-- How fast each unit in service ages: as its asset has been used in the last 90 days of the usage records.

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
    SELECT counter_id, (max(total) - min(total)) / days_between(min(date), max(date)) AS per_day, max(date) AS known_to
    FROM (FROM meters QUALIFY coalesce(next_date, date) > max(date) OVER (PARTITION BY counter_id) - INTERVAL 90 DAY)
    GROUP BY counter_id HAVING count(*) > 1
)
SELECT counter_id, arg_max(per_day, (known_to, per_day)) AS per_day FROM (FROM by_days UNION ALL FROM by_meters) GROUP BY counter_id;

INSERT INTO work.usage_rates BY NAME
WITH by_stays AS (
    -- With no usage, the asset's meter at its last year of installs and removals tells.
    SELECT asset, is_time, (max(meter) - min(meter)) * 3600000000 / days_between(min(date), max(date)) AS per_day
    FROM (FROM steps JOIN clocks USING (part_type) WHERE meter IS NOT NULL AND asset IS NOT NULL
          QUALIFY lead(date, 1, date) OVER (PARTITION BY asset, is_time ORDER BY date)
                  > max(date) OVER (PARTITION BY asset, is_time) - INTERVAL 1 YEAR)
    GROUP BY ALL HAVING max(date) >= min(date) + INTERVAL 7 DAY
), spares AS (
    SELECT asset FROM legs WHERE is_stored AND until = 'infinity'
)
-- The parts of a spare engine are idle.
SELECT part_type, life, coalesce(r.per_day, CASE WHEN l.asset IN (FROM spares) THEN 0 END, s.per_day) / ticks_per_unit AS per_day,
       CASE WHEN r.per_day > 0 THEN days_behind END AS days_behind
FROM lifetimes l JOIN clocks USING (part_type)
LEFT JOIN (FROM leg_counters WHERE is_present) u ON u.assembly = coalesce(fitted_to, l.asset) AND u.counter = clocks.counter
LEFT JOIN counters c ON c.asset = coalesce(usage_from, l.asset) AND c.counter = clocks.counter
LEFT JOIN counter_rates r USING (counter_id) LEFT JOIN counters_behind USING (counter_id)
LEFT JOIN by_stays s ON s.asset = l.asset AND s.is_time = clocks.is_time
WHERE in_service AND NOT by_calendar AND (coalesce(r.per_day, s.per_day) IS NOT NULL OR l.asset IN (FROM spares)) ORDER BY life;
