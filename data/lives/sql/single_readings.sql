-- What the readings tell of single units, where no wear law can.

-- A unit that is past the limit is due, even if its part type gets no wear law.
INSERT INTO work.worn_serials SELECT part_type, serial, last_worn FROM worn_units ORDER BY ALL;

-- A serial that has had several lives, and whose readings fall back by over a tenth of the way to the limit, may have been renewed.
-- Where measurements.sql could not tell its paths apart, nothing says which reading is the latest. So the most worn one stands for it.
INSERT INTO work.restarted_wear BY NAME
WITH renewed AS (
    SELECT part_type, unpadded(serial) AS unit FROM lifetimes SEMI JOIN wear USING (part_type) GROUP BY ALL HAVING count(*) > 1
), margins AS (
    SELECT part_type, serial, age, value, (wear_limit - value) * wear_direction(wear_limit, value_when_new, direction) AS margin
    FROM wear JOIN parts USING (part_type) JOIN wear_trends USING (part_type)
    ANTI JOIN (FROM wear WHERE renewals > 0) USING (part_type, serial) WHERE wear_limit IS NOT NULL
), paths AS (
    SELECT *, lag(margin) OVER (PARTITION BY part_type, serial ORDER BY age, margin) AS margin_before,
           max(margin) OVER (PARTITION BY part_type) AS whole_way
    FROM margins
)
SELECT paths.part_type, serial, arg_min(age, (margin, age)) AS age, arg_min(value, (margin, age)) AS value
FROM paths SEMI JOIN renewed ON renewed.part_type = paths.part_type AND unit = unpadded(serial)
GROUP BY paths.part_type, serial HAVING max(margin - margin_before) > max(whole_way) / 10 ORDER BY ALL;
