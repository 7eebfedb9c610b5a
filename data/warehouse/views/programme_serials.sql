-- One row per serial of a programme, with the programme's terms. Substitutes stand under the entry that started it.
WITH started AS (
    SELECT DISTINCT entry_id, e.part_type, status = 'holds' AS holds, status = 'revoked' AS is_revoked, rests_on,
           resource AS run_to, target, leaders, allowed_failures
    FROM ledger JOIN work.entries e USING (entry_id) WHERE kind = 'programme' AND continues IS NULL
), approved AS (
    SELECT s.entry_id, bool_or(e.status = 'holds') AS holds
    FROM started s JOIN work.entries e USING (part_type) JOIN ledger a ON a.entry_id = e.entry_id
    WHERE a.kind = 'approval' AND a.entry_id > s.entry_id AND a.resource >= s.target GROUP BY s.entry_id
)
SELECT s.*, l.serial, serial_key(l.serial) AS unit, e.status = 'holds' AS is_authorised,
       approved.holds IS true AS is_approved, approved.holds IS NOT NULL AS was_approved
FROM started s LEFT JOIN approved ON approved.entry_id = s.entry_id
JOIN ledger l ON coalesce(l.continues, l.entry_id) = s.entry_id JOIN work.entries e ON e.entry_id = l.entry_id
ORDER BY s.entry_id, l.entry_id, l.serial
