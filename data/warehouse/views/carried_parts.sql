-- The part types that each asset has, or has had.
SELECT DISTINCT part_type, asset FROM lifetimes WHERE asset IS NOT NULL
