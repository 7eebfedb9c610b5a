-- Each approval and programme of a present part type as one row, with its status today.
SELECT entry_id, e.part_type, kind, resource, min(old_resource) AS old_resource, max(rests_on) AS rests_on, unit, until,
       coalesce(list(serial ORDER BY serial) FILTER (serial IS NOT NULL), []) AS serials,
       made_by, reason, made_at, run_id, forced, note, status, ends_on
FROM ledger JOIN work.entries e USING (entry_id) GROUP BY ALL ORDER BY entry_id
