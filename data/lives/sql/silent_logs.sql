-- Logs that seem to have stopped while their units go on ageing. A unit that has failed since would pass for a survivor.

-- A part type's log is all the tables that have its events, with the events of other part types too.
-- It has stopped if its last year makes its silence improbable: that is over twice as long as any other,
-- and at least five days with failures were to be expected in it.
CREATE OR REPLACE TEMP TABLE silent_logs AS
WITH logs AS (
    SELECT part_type, list(DISTINCT source ORDER BY source) AS tables FROM steps
    SEMI JOIN (FROM parts WHERE designated_resource IS NOT NULL) USING (part_type) GROUP BY part_type
), days AS (
    SELECT source, date::DATE AS day, bool_or(event IN ('failure', 'found_failed')) AS has_failure FROM steps GROUP BY ALL
), entries AS (
    SELECT tables, day, bool_or(has_failure) AS has_failure
    FROM (SELECT tables, unnest(tables) AS source FROM (SELECT DISTINCT tables FROM logs)) JOIN days USING (source) GROUP BY ALL
), last_year AS (
    SELECT *, day - lag(day) OVER (PARTITION BY tables ORDER BY day) AS gap
    FROM (FROM entries QUALIFY day >= max(day) OVER (PARTITION BY tables) - 365)
), summaries AS (
    -- The wait for the first failure says nothing of how often entries come since.
    SELECT tables, min(first_failure) AS first_failure, max(day) AS last_entry, count(*) FILTER (has_failure) AS failure_days,
           max(gap) FILTER (day > first_failure) AS longest_gap
    FROM (SELECT *, min(day) FILTER (has_failure) OVER (PARTITION BY tables) AS first_failure FROM last_year) GROUP BY tables
)
SELECT part_type, greatest(last_entry + INTERVAL 1 DAY, complete_until) AS logged_until,
       last_entry, getvariable('as_of')::DATE - logged_until::DATE + 1 AS silence
FROM logs JOIN summaries USING (tables)
LEFT JOIN (SELECT fold(part_type) AS folded, max(complete_until) AS complete_until FROM raw.complete_logs GROUP BY ALL)
     ON folded = fold(part_type)
WHERE failure_days >= 8 AND silence > 2 * longest_gap AND (failure_days - 1) * silence >= 5 * (last_entry - first_failure);
