-- The approved extensions that hold. One for named serials is left out once the whole part type has as much.
-- Of equal ones, the latest stands for all.
WITH holding AS (
    SELECT entry_id, e.part_type, kind, resource, in_force_to, max(rests_on) AS rests_on, made_by, made_at, forced,
           coalesce(list(serial ORDER BY serial) FILTER (serial IS NOT NULL), []) AS serials
    FROM ledger JOIN work.entries e USING (entry_id) WHERE status = 'holds' AND kind <> 'programme' GROUP BY ALL
)
SELECT holding.* FROM holding JOIN parts USING (part_type)
WHERE 0 < rests_on AND rests_on < in_force_to AND (kind = 'approval' OR in_force_to > designated_resource)
QUALIFY entry_id = max(entry_id) OVER (PARTITION BY part_type, rests_on, in_force_to, serials)
ORDER BY entry_id
