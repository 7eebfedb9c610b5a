-- Each measured unit with its part type's trend of wear, and whether any life is recorded for it.
-- Where there is no wear law, only the units at the limit are listed.
WITH measured AS (
    FROM unit_wear JOIN (SELECT part_type, trend FROM wear_fits) USING (part_type)
    UNION ALL BY NAME FROM work.worn_serials ANTI JOIN wear_fits USING (part_type)
)
SELECT *, (part_type, serial) IN (
           SELECT (part_type, serial) FROM lifetimes SEMI JOIN measured USING (part_type, serial)) AS has_lives
FROM measured
ORDER BY part_type, serial
