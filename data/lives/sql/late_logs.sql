-- Logs whose last weeks seem not to have been entered yet. The forecast must not take that for a quiet spell.

-- A log is late if its silence is longer than any other of its last year, and so many days with removals were to be
-- expected in it. That takes less than for silent_logs, since all that follows is a more cautious forecast.
INSERT INTO work.late_logs BY NAME
WITH endings AS (
    SELECT DISTINCT part_type, source, date::DATE AS day FROM steps
    WHERE event IN ('failure', 'found_failed', 'removal') OR logged_as = 'replacement'
), tables_of_parts AS (
    SELECT part_type, list(DISTINCT source ORDER BY source) AS tables FROM endings GROUP BY part_type
), logs AS (
    -- A part type is judged by all the tables that have its removals, with those of other part types too.
    SELECT part_type, 'tables ' || tables::VARCHAR AS log, 5 AS least_expected FROM tables_of_parts
    -- It is also judged by its own rows. There are many such logs, so it takes more to doubt one.
    UNION ALL SELECT part_type, 'part ' || part_type, 7 FROM tables_of_parts
), days AS (
    SELECT 'tables ' || tables::VARCHAR AS log, day
    FROM (SELECT tables, unnest(tables) AS source FROM (SELECT DISTINCT tables FROM tables_of_parts))
    JOIN (SELECT DISTINCT source, day FROM endings) USING (source)
    UNION SELECT 'part ' || part_type, day FROM endings
), summaries AS (
    SELECT log, max(day) AS last_entry, count(gap) AS gaps, avg(gap) AS mean_gap, max(gap) AS longest_gap
    FROM (SELECT *, day - lag(day) OVER (PARTITION BY log ORDER BY day) AS gap FROM days
          QUALIFY day >= max(day) OVER (PARTITION BY log) - 365)
    GROUP BY log
), silences AS (
    SELECT *, greatest(last_entry, complete_until::DATE) AS until, getvariable('as_of')::DATE - until AS silence
    FROM logs JOIN summaries USING (log)
    LEFT JOIN (SELECT fold(part_type) AS folded, max(complete_until) AS complete_until FROM raw.complete_logs GROUP BY ALL)
         ON folded = fold(part_type)
)
-- Where both are late, the longer silence counts.
SELECT part_type, min(until) AS entered_until, part_type IN (SELECT part_type FROM unlogged_service) AS is_reported
FROM silences WHERE gaps >= 7 AND silence > greatest(longest_gap, 7) AND silence >= least_expected * mean_gap
GROUP BY part_type ORDER BY part_type;
