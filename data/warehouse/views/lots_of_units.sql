-- The lot of each life in service that names one.
SELECT part_type, life, lot FROM lifetimes WHERE in_service AND lot IS NOT NULL
