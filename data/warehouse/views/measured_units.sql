-- Each measured unit with its part type's trend of wear, and whether any life is recorded for it.
SELECT *, (part_type, serial) IN (
           SELECT (part_type, serial) FROM lifetimes SEMI JOIN unit_wear USING (part_type, serial)) AS has_lives
FROM unit_wear JOIN (SELECT part_type, trend FROM wear_fits) USING (part_type)
ORDER BY part_type, serial
