-- Each measured unit with whether any life is recorded for it. Steps are too hopeful for wear that speeds up.
-- Where there is no wear law, only the units at the limit are listed.
WITH measured AS (
    FROM unit_wear JOIN (SELECT part_type, path = 'steps' AND trend = 'accelerating' AS is_too_hopeful FROM wear_fits) USING (part_type)
    UNION ALL BY NAME FROM work.worn_serials ANTI JOIN wear_fits USING (part_type)
)
SELECT *, (part_type, serial) IN (
           SELECT (part_type, serial) FROM lifetimes SEMI JOIN measured USING (part_type, serial)) AS has_lives
FROM measured
ORDER BY part_type, serial
