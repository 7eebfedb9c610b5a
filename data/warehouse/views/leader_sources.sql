-- Where each life that may be a leader's stands in the records. After repairs that are not full, any life may be.
SELECT part_type, life, coalesce(l.serial, d.serial) AS serial, asset, lot, no_fault_removals, coalesce(d.path, l.path) AS path,
       coalesce(d.line, l.line) AS line, CASE WHEN d.path IS NULL THEN sheet END AS sheet,
       CASE WHEN d.path IS NULL THEN earlier_export END AS earlier_export
FROM lifetimes l FULL JOIN work.doubted_lives d USING (part_type, life) JOIN parts USING (part_type)
WHERE designated_resource IS NOT NULL AND (repair <> 'full' OR greatest(age, age_upper, failed_by) > designated_resource)
