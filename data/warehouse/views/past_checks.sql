-- The dated checks of part types whose failures are found at checks, each with the service since the check before.
FROM (
    SELECT part_type, life, period, found, c.age AS to_age,
           greatest(lag(c.age) OVER (PARTITION BY life ORDER BY c.age, found, period), entry_age) AS from_age
    FROM work.checks c JOIN lifetimes USING (part_type, life) JOIN parts USING (part_type)
    WHERE period IS NOT NULL AND evident_share < 1 AND c.age > entry_age
)
ORDER BY part_type, life, to_age, found, period
