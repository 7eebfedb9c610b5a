-- The ledger under today's spelling of each part type. An approval made in another unit does not count.
SELECT c.* REPLACE (p.part_type AS part_type), c.unit = p.unit AS counts
FROM resource_changes c JOIN parts p ON fold(p.part_type) = fold(c.part_type) ORDER BY change_id
