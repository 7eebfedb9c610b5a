-- One row per serial of a programme, with the programme's terms. Substitutes stand under the entry that started it.
WITH started AS (
    SELECT DISTINCT entry_id, e.part_type, status = 'holds' AS holds, rests_on, resource AS run_to, target, leaders,
           allowed_failures
    FROM ledger JOIN work.entries e USING (entry_id) WHERE kind = 'programme' AND continues IS NULL
), approved AS (
    SELECT e.part_type, entry_id, resource FROM ledger JOIN work.entries e USING (entry_id) WHERE kind = 'approval'
)
SELECT s.*, l.serial, e.status = 'holds' AS is_authorised,
       (hash(unpadded(fold(l.serial))) >> 1)::BIGINT | 1 AS unit,
       EXISTS (FROM approved a WHERE a.part_type = s.part_type AND a.entry_id > s.entry_id AND a.resource >= s.target)
       AS is_approved
FROM started s JOIN ledger l ON coalesce(l.continues, l.entry_id) = s.entry_id
JOIN work.entries e ON e.entry_id = l.entry_id
ORDER BY s.entry_id, l.entry_id, l.serial
