-- Ages at which units seem to have come off on schedule, though the resource is longer now, or has been taken away.
-- One is a resource of an earlier run. The other is an age at which sound units pile up: a third of them, and at least
-- five, came off within 3% of it. Units that came off by chance would be spread far wider.
WITH piles AS (
    SELECT part_type, max(age) AS resource
    FROM (SELECT part_type, age FROM work.removals WHERE NOT failed AND age > 0
          QUALIFY count(*) OVER (PARTITION BY part_type ORDER BY ln(age) RANGE BETWEEN 0.03 PRECEDING AND CURRENT ROW)
                  >= greatest(5, count(*) OVER (PARTITION BY part_type) / 3))
    GROUP BY part_type, round(10 * ln(age))
), earlier AS (
    SELECT part_type, catalogue_resource AS resource FROM parts
    UNION SELECT part_type, designated_resource FROM history.extension_proposals SEMI JOIN work.removals USING (part_type)
)
SELECT part_type, resource FROM piles JOIN parts USING (part_type) WHERE resource < designated_resource
UNION SELECT part_type, resource FROM earlier JOIN parts USING (part_type) WHERE resource < coalesce(designated_resource, 'inf')
ORDER BY ALL
