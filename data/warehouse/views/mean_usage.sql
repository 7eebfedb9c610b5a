-- How much the units in service age in a day, where the records tell. Twelve digits are the same in any order of adding.
SELECT part_type, printf('%.12g', fsum(per_day * count) / sum(count))::DOUBLE AS per_day
FROM work.usage_rates JOIN lifetimes USING (part_type, life) GROUP BY part_type ORDER BY part_type
