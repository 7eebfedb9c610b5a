-- Approvals that nobody has revoked, for part types that the records and the catalogue no longer name.
FROM resource_changes c ANTI JOIN parts p ON fold(p.part_type) = fold(c.part_type) ANTI JOIN ledger ON revokes = c.entry_id
WHERE c.kind = 'approval' ORDER BY change_id
