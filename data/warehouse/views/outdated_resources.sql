-- Each resource that an approval has replaced, and how many days before as_of the records then ended.
SELECT p.part_type, old_resource AS resource, date_diff('day', r.as_of, (SELECT period_end FROM work.periods WHERE period = 0)) AS days_ago
FROM resource_changes c JOIN runs r USING (run_id) JOIN parts p ON fold(p.part_type) = fold(c.part_type) AND p.unit = c.unit
WHERE old_resource < new_resource AND r.as_of IS NOT NULL ORDER BY ALL
