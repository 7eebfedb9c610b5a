-- The failures that were wear: by the name of their mode, or with no mode, by a reading at or past the limit.
-- Of a serial's lives, only the first to end after its first such reading is taken, as leaving out a failure is hopeful.
INSERT INTO work.wear_failures
SELECT part_type, life FROM lifetimes SEMI JOIN wear USING (part_type)
WHERE failed AND list_contains(getvariable('wear_modes'), failure_mode)
UNION
SELECT part_type, life
FROM (SELECT l.part_type, life, failed, failure_mode
      FROM lifetimes l JOIN worn_units w ON l.part_type = w.part_type AND unpadded(l.serial) = w.unit
      WHERE first_worn > entry_age AND first_worn <= coalesce(age_upper, age)
      QUALIFY row_number() OVER (PARTITION BY w.part_type, w.unit ORDER BY coalesce(age_upper, age), life) = 1)
WHERE failed AND failure_mode IS NULL
ORDER BY ALL;
