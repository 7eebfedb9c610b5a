-- Approvals for part types that the records and the catalogue no longer name.
FROM resource_changes c ANTI JOIN parts p ON fold(p.part_type) = fold(c.part_type) ORDER BY change_id
