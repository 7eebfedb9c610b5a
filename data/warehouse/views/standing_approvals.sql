-- The approved extensions that hold, as far as no later approval has shortened them.
-- One for named serials is left out once the whole part type has as much. Of equal ones, the latest stands for all.
WITH holding AS (
    SELECT entry_id, e.part_type, kind, resource, max(rests_on) AS rests_on, made_by, made_at, forced,
           coalesce(list(serial ORDER BY serial) FILTER (serial IS NOT NULL), []) AS serials
    FROM ledger JOIN work.entries e USING (entry_id) WHERE status = 'holds' AND kind <> 'programme' GROUP BY ALL
), shortened AS (
    SELECT *, least(resource, min(resource) FILTER (kind = 'approval') OVER (PARTITION BY part_type ORDER BY entry_id DESC))
              AS in_force_to
    FROM holding
)
SELECT shortened.* FROM shortened JOIN parts USING (part_type)
WHERE 0 < rests_on AND rests_on < in_force_to AND (kind = 'approval' OR in_force_to > designated_resource)
QUALIFY entry_id = max(entry_id) OVER (PARTITION BY part_type, rests_on, in_force_to, serials)
ORDER BY entry_id
