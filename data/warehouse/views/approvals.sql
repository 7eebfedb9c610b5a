-- The approvals of whole part types that nobody has revoked, under today's spelling of each part type.
-- An approval does not count if it was made in another unit, or if a lowered catalogue has overruled it.
SELECT c.* REPLACE (p.part_type AS part_type), is_overruled IS true AS is_overruled, is_accepted IS true AS is_accepted,
       c.unit = p.unit AND w.is_overruled IS NOT true AS counts
FROM resource_changes c JOIN parts p ON fold(p.part_type) = fold(c.part_type)
LEFT JOIN raw.watched_approvals w USING (change_id) ANTI JOIN ledger ON revokes = c.entry_id
WHERE c.kind = 'approval' ORDER BY change_id
