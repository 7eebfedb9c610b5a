-- The unscheduled removals that are no failures at the end of a dated stay. swaps.sql has made `moves`.

INSERT INTO work.further_removals BY NAME
WITH dated AS (
    SELECT part_type, date, 0 AS failures, 1 AS no_fault FROM moves WHERE comes_off AND is_cleared
    UNION ALL
    SELECT part_type, ended_at, 1, 0 FROM logged_lives WHERE failed AND start_line IS NULL
    UNION ALL
    -- The fits lack these for want of an age, but their dates are known.
    SELECT part_type, date, 1, 0 FROM unplaced WHERE reason IN ('failure_without_install', 'failure_without_usage')
)
SELECT part_type, period, sum(failures) AS failures, sum(no_fault) AS no_fault
FROM dated JOIN (FROM work.periods WHERE period <= 0) ON date > period_start AND date <= period_end
GROUP BY ALL ORDER BY ALL;
