-- The serials that have come off at least three times with no fault found, unless they left service before the past periods.
SELECT part_type, serial, max(no_fault_removals) AS removals, max(asset) FILTER (in_service) AS asset
FROM lifetimes WHERE no_fault_removals >= 3 AND serial IS NOT NULL GROUP BY ALL
HAVING bool_or(ended_at IS NULL OR ended_at > (SELECT min(period_start) FROM work.periods))
ORDER BY removals DESC, part_type, serial
