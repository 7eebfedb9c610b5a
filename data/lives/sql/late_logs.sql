-- Logs whose last weeks seem not to have been entered yet. The forecast must not take that for a quiet spell.

-- A part type's log is all the tables that have its removals, with those of other part types too. It is late if its
-- silence is longer than any other of its last year, and five days with removals were to be expected in it.
-- That takes less than for silent_logs, since all that follows is a more cautious forecast.
INSERT INTO work.late_logs BY NAME
WITH endings AS (
    SELECT part_type, source, date::DATE AS day FROM steps WHERE event IN ('failure', 'found_failed', 'removal') OR logged_as = 'replacement'
), logs AS (
    SELECT part_type, list(DISTINCT source ORDER BY source) AS tables FROM endings GROUP BY part_type
), entries AS (
    SELECT tables, day, day - lag(day) OVER (PARTITION BY tables ORDER BY day) AS gap
    FROM (SELECT DISTINCT tables, day FROM (SELECT tables, unnest(tables) AS source FROM (SELECT DISTINCT tables FROM logs))
          JOIN (SELECT DISTINCT source, day FROM endings) USING (source))
    QUALIFY day >= max(day) OVER (PARTITION BY tables) - 365
), summaries AS (
    SELECT tables, max(day) AS last_entry, count(gap) AS gaps, avg(gap) AS mean_gap, max(gap) AS longest_gap FROM entries GROUP BY tables
), silences AS (
    SELECT *, greatest(last_entry, complete_until::DATE) AS entered_until, getvariable('as_of')::DATE - entered_until AS silence
    FROM logs JOIN summaries USING (tables)
    LEFT JOIN (SELECT fold(part_type) AS folded, max(complete_until) AS complete_until FROM raw.complete_logs GROUP BY ALL)
         ON folded = fold(part_type)
)
SELECT part_type, entered_until, part_type IN (SELECT part_type FROM unlogged_service) AS is_reported
FROM silences WHERE gaps >= 7 AND silence > greatest(longest_gap, 7) AND silence >= 5 * mean_gap ORDER BY part_type;
