-- Approved extensions within 30 days of their lapse, before or after, that no later approval has taken the place of.
WITH approved AS (
    SELECT entry_id, e.part_type, serial, resource, in_force_to, unit, rests_on, until, ends_on, status
    FROM ledger JOIN work.entries e USING (entry_id) WHERE kind <> 'programme'
)
SELECT DISTINCT part_type, entry_id, resource, unit, ends_on, status = 'lapsed' AS has_lapsed
FROM approved a
WHERE rests_on IS NOT NULL AND until = ends_on AND abs(ends_on - (SELECT today FROM work.today)) <= 30 AND NOT EXISTS (
    FROM approved later WHERE later.part_type = a.part_type AND later.entry_id > a.entry_id AND later.status = 'holds'
      AND (later.serial IS NULL OR later.serial = a.serial) AND later.rests_on <= a.rests_on
      AND later.resource >= a.in_force_to)
ORDER BY entry_id
