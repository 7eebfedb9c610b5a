-- Each finding with its details. `place` is its row in findings.
SELECT f.*, f.rowid AS place, coalesce(subject, '') AS subject, coalesce(marked_message, f.message) AS marked_message, units, deadline
FROM findings f LEFT JOIN (SELECT DISTINCT ON (part_type, code, message) * FROM work.finding_details) d
     ON d.part_type IS NOT DISTINCT FROM f.part_type AND d.code = f.code AND d.message = f.message
