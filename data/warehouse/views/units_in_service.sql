-- With each unit's ages and scale under the law in use.
SELECT part_type, life, per_day, serial, asset, position, count, coalesce(a.age, l.age) AS age, total_age, calendar_days, repairs,
       coalesce(virtual_age, l.age) AS virtual_age, coalesce(virtual_start, 0) AS virtual_start, life_ratio, ratio_error
FROM lifetimes l LEFT JOIN work.unit_scales USING (part_type, life) LEFT JOIN work.unit_ages a USING (part_type, life)
LEFT JOIN work.usage_rates USING (part_type, life) WHERE in_service ORDER BY l.rowid
