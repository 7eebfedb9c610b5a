-- With each unit's scale under the law in use.
SELECT part_type, serial, asset, position, count, age, total_age, calendar_days, life_ratio, ratio_error
FROM lifetimes LEFT JOIN work.unit_scales USING (part_type, life) WHERE in_service ORDER BY lifetimes.rowid
