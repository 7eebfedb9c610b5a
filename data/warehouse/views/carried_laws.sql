-- The weighted sets of the part types that are in service on assets.
FROM weighted_laws WHERE part_type IN (SELECT part_type FROM work.unit_risks) ORDER BY rowid
