-- The checks that each life passed before its last one, the latest first, where they may have missed a failure.
-- `lag` is the service from such a check to the last. They end where the chance that all have missed is negligible.
SELECT part_type, life, CASE WHEN fitted_to_checks THEN seen_working_age ELSE l.age END - c.age AS lag,
       row_number() OVER (PARTITION BY life ORDER BY c.age DESC) AS turn
FROM (SELECT DISTINCT part_type, life, age FROM work.checks WHERE NOT found) c
JOIN lifetimes l USING (part_type, life) JOIN parts USING (part_type)
WHERE checks_may_miss AND lag > 1e-9 * c.age QUALIFY (1 - detection) ** turn > 1e-7
