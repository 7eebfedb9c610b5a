-- Checks: how each part type's failures come to light, the checks of each life, and when each unit last had one.

CREATE OR REPLACE TEMP TABLE checked_parts AS
WITH outcomes AS (
    SELECT part_type, coalesce(sum(count) FILTER (failed), 0) AS failures,
           coalesce(sum(count) FILTER (age_upper IS NOT NULL), 0) AS found,
           -- In a table, the intervals of the failures show how often units are checked. A single inspection shows none.
           CASE WHEN bool_or(age > entry_age) FILTER (age_upper IS NOT NULL AND start_line IS NULL)
                THEN median(age_upper - age) FILTER (start_line IS NULL) END AS table_gap
    FROM lifetimes GROUP BY part_type
), logs AS (
    -- Some logs call a failure that a check found simply a failure. It then shares its day with other checks.
    SELECT part_type, sum(passed) AS passed, coalesce(sum(in_use) FILTER (passed > 0), 0) AS failures_at_checks
    FROM (SELECT part_type, count(*) FILTER (event = 'check') AS passed, count(*) FILTER (event = 'failure') AS in_use
          FROM logged_checks GROUP BY part_type, date::DATE)
    GROUP BY part_type
)
SELECT part_type, coalesce(hidden_failures, fitted_to_checks) AS is_hidden, coalesce(hides, false) OR passed > 0 AS is_checked,
       coalesce(table_gap, CASE WHEN found = 0 THEN current_interval END) AS table_gap,
       detection < 1 AND coalesce(hidden_failures, fitted_to_checks OR 2 * found > o.failures)
           AND (found > 0 OR passed > 0 OR part_type IN (SELECT part_type FROM checked_tables UNION FROM tested_parts)) AS may_miss,
       -- A log that has only the finds, and not the checks that were passed, does not show when checks come.
       CASE WHEN NOT is_hidden OR passed = 0 AND part_type IN (SELECT part_type FROM logged_checks WHERE event = 'found_failed') THEN 1
            ELSE greatest(o.failures - found - coalesce(failures_at_checks, 0), 0) / greatest(o.failures, 1) END AS evident_share
FROM parts JOIN outcomes o USING (part_type) LEFT JOIN logs USING (part_type) LEFT JOIN (SELECT part_type, hides FROM hiding) USING (part_type);

UPDATE parts SET checks_may_miss = may_miss IS true, evident_share = c.evident_share
FROM checked_parts c WHERE parts.part_type = c.part_type;

CREATE OR REPLACE TEMP TABLE dated_checks AS
SELECT life, c.part_type, unit_of(spell_id) AS unit, l.asset, c.age, date, event <> 'check' AS found
FROM (FROM logged_checks WHERE event <> 'begin'
      QUALIFY event <> 'failure' OR bool_or(event = 'check') OVER (PARTITION BY part_type, date::DATE)) c
JOIN numbered_lives l USING (spell_id);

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
SELECT part_type, life, seen_working_age - table_gap * unnest(range(1, least(ceil((seen_working_age - entry_age) / table_gap), 40)::INTEGER)) AS age,
       false AS found
FROM lifetimes JOIN checked_parts USING (part_type)
WHERE may_miss AND table_gap > 0 AND start_line IS NULL AND (path, sheet) NOT IN (SELECT (path, sheet) FROM sources WHERE kind = 'tests');

INSERT INTO work.last_checks BY NAME
WITH gaps AS (
    -- Each unit's latest gap, so that a change of practice soon shows.
    SELECT part_type, asset, days_between(lag(date) OVER (PARTITION BY life ORDER BY date), date) AS days
    FROM dated_checks QUALIFY days >= 1 AND lead(date) OVER (PARTITION BY life ORDER BY date) IS NULL
), of_assets AS (
    SELECT part_type, asset, median(days) AS days FROM gaps GROUP BY ALL HAVING count(*) >= 5
), of_parts AS (
    SELECT part_type, median(days) AS days FROM gaps GROUP BY ALL
), last_seen AS (
    SELECT spell_id, max(age) FILTER (event = 'check') AS checked_age,
           coalesce(max(date) FILTER (event = 'check'), min(date) FILTER (event = 'begin')) AS date
    FROM logged_checks GROUP BY spell_id
)
SELECT part_type, life, age - CASE WHEN spell_id IS NULL THEN seen_working_age ELSE coalesce(checked_age, stated_start) END AS since_check,
       CASE WHEN spell_id IS NOT NULL THEN days_between(date, getvariable('as_of')) END AS days_since_check,
       coalesce(a.days, p.days, CASE WHEN by_calendar THEN table_gap * ticks_per_unit / 864e8 END) AS usual_days
FROM numbered_lives JOIN checked_parts USING (part_type) JOIN clocks USING (part_type) LEFT JOIN last_seen USING (spell_id)
LEFT JOIN of_assets a USING (part_type, asset) LEFT JOIN of_parts p USING (part_type)
WHERE in_service AND is_checked ORDER BY life;
