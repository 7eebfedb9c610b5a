-- The counts of the review, with the settings by which they are summed and bounded. A group has one spelling.
WITH groups AS (SELECT fold("group") AS folded, min("group") AS name FROM parts GROUP BY ALL)
SELECT c.*, name AS "group", unit, clock, confidence
FROM work.removal_counts c JOIN parts p USING (part_type) LEFT JOIN groups ON folded = fold(p."group")
ORDER BY part_type, period
