-- How each part type's failures come to light.
--
--   hides              A failure may be waiting for a check, so an extension counts a unit up to its last one.
--   fitted_to_checks   Most failures do wait, so the fits stop there too. Both come from the table `hiding`.
--   is_hidden          The outlook and the forecast go by the checks. That is the setting, or else fitted_to_checks.
--   has_checks         Its units get a next check, whether or not their failures are hidden.
--   may_miss           Its records come from checks whose detection is under 1.
--   evident_share      The share of failures in service that show between checks.

CREATE OR REPLACE TEMP TABLE checked_parts AS
WITH outcomes AS (
    SELECT part_type, coalesce(sum(count) FILTER (failed), 0) AS failures,
           coalesce(sum(count) FILTER (age_upper IS NOT NULL), 0) AS found,
           -- In a table, the intervals of the failures show how often units are checked. A single inspection shows none.
           CASE WHEN bool_or(age > entry_age) FILTER (age_upper IS NOT NULL AND start_line IS NULL)
                THEN median(age_upper - age) FILTER (start_line IS NULL) END AS gap_of_failures
    FROM lifetimes GROUP BY part_type
), logs AS (
    -- Some logs call a failure that a check found simply a failure. It then shares its day with other checks.
    SELECT part_type, sum(passed) AS passed, coalesce(sum(in_use) FILTER (passed > 0), 0) AS failures_at_checks
    FROM (SELECT part_type, count(*) FILTER (event = 'check') AS passed, count(*) FILTER (event = 'failure') AS in_use
          FROM logged_checks GROUP BY part_type, date::DATE)
    GROUP BY part_type
), facts AS (
    SELECT part_type, hidden_failures, fitted_to_checks, detection, current_interval, o.failures, found, gap_of_failures,
           coalesce(passed, 0) > 0 AS has_passed, coalesce(hides, false) AS hides,
           part_type IN (SELECT part_type FROM logged_checks WHERE event = 'found_failed') AS has_logged_finds,
           part_type IN (SELECT part_type FROM checked_tables UNION FROM tested_parts) AS has_checks_in_tables,
           greatest(o.failures - found - coalesce(failures_at_checks, 0), 0) AS evident_failures,
           o.failures - coalesce(failed_tests, 0) AS failures_in_service
    FROM parts JOIN outcomes o USING (part_type) LEFT JOIN logs USING (part_type)
    LEFT JOIN (SELECT part_type, hides FROM hiding) USING (part_type)
    LEFT JOIN (SELECT part_type, sum(count) AS failed_tests FROM tested_lives WHERE failed GROUP BY ALL) USING (part_type)
)
SELECT part_type, coalesce(hidden_failures, fitted_to_checks) AS is_hidden, hides OR has_passed AS has_checks,
       coalesce(gap_of_failures, CASE WHEN found = 0 THEN current_interval END) AS table_gap,
       detection < 1 AND coalesce(hidden_failures, fitted_to_checks OR 2 * found > failures)
           AND (found > 0 OR has_passed OR has_checks_in_tables) AS may_miss,
       CASE WHEN NOT is_hidden THEN 1
            WHEN has_logged_finds AND NOT has_passed THEN 1  -- finds alone do not show when checks come
            ELSE evident_failures / greatest(failures_in_service, 1) END AS evident_share
FROM facts;

UPDATE parts SET checks_may_miss = may_miss IS true, evident_share = c.evident_share
FROM checked_parts c WHERE parts.part_type = c.part_type;
