-- How far each clock of the units in service runs in a day, where the records tell. `own` is that of their age.
-- Twelve digits are the same in any order of adding.
SELECT part_type, clock, printf('%.12g', fsum(per_day * count) / sum(count))::DOUBLE AS per_day
FROM (SELECT part_type, life, 'own' AS clock, per_day FROM work.usage_rates
      UNION ALL SELECT part_type, life, clock, per_day FROM work.other_clocks WHERE per_day IS NOT NULL)
JOIN lifetimes USING (part_type, life) GROUP BY part_type, clock ORDER BY part_type, clock
