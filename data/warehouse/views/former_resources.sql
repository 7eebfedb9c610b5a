-- Ages at which units seem to have come off on schedule, though the resource is longer now.
-- One is a resource of an earlier run. The other is an age that no unit has passed, and at which sound units pile up.
-- A pile is the last 3% of that age. Units that came off by chance would be spread far wider.
WITH piles AS (
    SELECT part_type, oldest_age AS resource FROM work.removals JOIN parts USING (part_type) WHERE NOT failed
    GROUP BY part_type, oldest_age HAVING count(*) FILTER (age >= 0.97 * oldest_age) >= greatest(3, count(*) / 4)
), earlier AS (
    SELECT part_type, catalogue_resource AS resource FROM parts
    UNION SELECT p.part_type, h.designated_resource
    FROM (SELECT DISTINCT part_type, designated_resource FROM history.extension_proposals SEMI JOIN work.removals USING (part_type)) h
    JOIN parts p USING (part_type)
)
SELECT part_type, resource FROM (FROM piles UNION FROM earlier) JOIN parts USING (part_type)
WHERE resource < designated_resource ORDER BY ALL
