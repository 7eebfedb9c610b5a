-- The checks that each life has had.

CREATE OR REPLACE TEMP TABLE dated_checks AS
SELECT life, c.part_type, unit_of(spell_id) AS unit, l.asset, c.age, date, event <> 'check' AS found
FROM (FROM logged_checks WHERE event <> 'begin'
      QUALIFY event <> 'failure' OR bool_or(event = 'check') OVER (PARTITION BY part_type, date::DATE)) c
JOIN numbered_lives l USING (spell_id)
-- Two exports may give one check, once with its time of day.
QUALIFY found OR row_number() OVER (PARTITION BY life, date::DATE, found ORDER BY date DESC) = 1;

-- Where failures are found, some units must pass too.
INSERT INTO questioned_rows BY NAME
WITH finds AS (
    FROM (SELECT part_type, life, found, bool_and(found) OVER (PARTITION BY part_type, date_trunc('month', date)) AS is_alone FROM dated_checks)
    WHERE found WINDOW of_part AS (PARTITION BY part_type)
    QUALIFY is_alone AND count(CASE WHEN is_alone THEN 1 END) OVER of_part >= greatest(5, count(*) OVER of_part / 3)
)
SELECT path, line, sheet, part_type, 'checks_not_logged' AS code FROM lifetimes SEMI JOIN finds USING (part_type, life) ORDER BY ALL;

INSERT INTO work.checks BY NAME
WITH past AS (
    SELECT min(period) AS first_period, min(period_start) AS start, avg(days_between(period_start, period_end)) AS days
    FROM work.periods WHERE period <= 0
)
SELECT part_type, life, age, found, coalesce(period, first_period - 1 - floor(days_between(date, start) / days)) AS period
FROM (FROM dated_checks SEMI JOIN (FROM checked_parts WHERE is_hidden OR may_miss) USING (part_type)) CROSS JOIN past
ASOF LEFT JOIN work.periods ON date > period_start
UNION ALL BY NAME
-- A table gives only the last check. The earlier ones are taken to have come at even gaps. A test is made only once.
-- Forty checks are enough, as a failure that has escaped so many is far too rare to matter.
SELECT part_type, life, seen_working_age - table_gap * unnest(range(1, least(ceil((seen_working_age - entry_age) / table_gap), 40)::INTEGER)) AS age,
       false AS found
FROM lifetimes JOIN checked_parts USING (part_type)
WHERE may_miss AND table_gap > 0 AND start_line IS NULL AND (path, sheet) NOT IN (SELECT (path, sheet) FROM sources WHERE kind = 'tests');
