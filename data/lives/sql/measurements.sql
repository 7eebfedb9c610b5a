-- Wear measurements, each on its path. For one age of a path, the last file counts, and within it the most worn reading.
--
-- A serial with several lives starts a new path where its readings fall back.
-- Its ages may start again there, or run on. Readings have no dates, so their order tells.

-- Each measured serial's lives, in order, with its service before each.
CREATE OR REPLACE TEMP TABLE measured_lives AS
WITH ordered AS (
    SELECT part_type, unpadded(serial) AS unit, life, in_service, coalesce(age_upper, age) AS end_age,
           list_contains(getvariable('wear_modes'), failure_mode) AS is_called_wear,
           failed AND (failure_mode IS NULL OR is_called_wear) AS may_be_wear,
           row_number() OVER (PARTITION BY part_type, unit ORDER BY in_service, ended_at, life) - 1 AS number
    FROM lifetimes WHERE serial IS NOT NULL AND part_type IN (SELECT name FROM part_names WHERE spelling IN (SELECT part_type FROM raw.wear))
)
SELECT *, sum(end_age) OVER (own ORDER BY number) - end_age AS earlier, count(*) OVER own AS lives
FROM ordered WINDOW own AS (PARTITION BY part_type, unit);

CREATE OR REPLACE TEMP VIEW named_readings AS
SELECT w.* REPLACE (p.name AS part_type, s.name AS serial), precedence
FROM raw.wear w JOIN distinct_sources USING (source)
JOIN part_names p ON p.spelling = w.part_type JOIN serial_names s ON s.spelling = w.serial;

CREATE OR REPLACE TEMP TABLE readings_of_renewed AS
WITH margins AS (
    SELECT r.*, (wear_limit - value) * wear_direction(wear_limit, value_when_new, direction) AS margin
    FROM named_readings r JOIN parts USING (part_type) JOIN wear_trends USING (part_type)
    WHERE wear_limit IS NOT NULL AND part_type IN (SELECT part_type FROM measured_lives WHERE lives > 1)
), with_way AS (
    SELECT *, unpadded(serial) AS unit, max(margin) OVER (PARTITION BY part_type) AS whole_way FROM margins
), compared AS (
    SELECT w.*, lives, lag(age) OVER so_far AS age_before,
           shows_renewal(margin, lag(margin) OVER so_far, whole_way) AS falls_back
    FROM with_way w JOIN (FROM measured_lives WHERE number = 0 AND lives > 1) l USING (part_type, unit)
    WINDOW so_far AS (PARTITION BY w.part_type, serial ORDER BY precedence, line)
), renewed AS (
    -- Where the ages run on, a life must have ended between the two readings. That is where the new path starts.
    -- A hundredth allows for rounding.
    SELECT c.*, CASE WHEN NOT falls_back THEN NULL WHEN age < age_before THEN 0 ELSE (
               SELECT max(earlier) FROM measured_lives l
               WHERE l.part_type = c.part_type AND l.unit = c.unit AND number > 0 AND earlier BETWEEN 0.99 * age_before AND 1.01 * c.age)
           END AS new_start
    FROM compared c
)
SELECT source, line, part_type, serial, age, lives, falls_back, new_start, age < age_before AS goes_back,
       count(new_start) OVER so_far AS renewals, coalesce(last(new_start IGNORE NULLS) OVER so_far, 0) AS path_start
FROM renewed WINDOW so_far AS (PARTITION BY part_type, serial ORDER BY precedence, line ROWS UNBOUNDED PRECEDING);

-- Rows that are merely out of order also fall back. So the ages must rise within each path, the path before a new one must
-- have two readings, and the new one must start at 0 or reach the age at which the one before it started.
CREATE OR REPLACE TEMP TABLE renewed_paths AS
WITH paths AS (
    SELECT part_type, serial, renewals, any_value(lives) AS lives, min(age) AS first_age, max(age) AS last_age, count(*) AS readings,
           bool_or(goes_back AND new_start IS NULL) AS is_disordered
    FROM readings_of_renewed GROUP BY ALL
), judged AS (
    SELECT *, lag(readings, 1, 2) OVER in_order > 1 AND (first_age = 0 OR last_age >= lag(first_age, 1, 0) OVER in_order) AS follows_on
    FROM paths WINDOW in_order AS (PARTITION BY part_type, serial ORDER BY renewals)
), split_serials AS (
    SELECT part_type, serial FROM judged GROUP BY ALL
    HAVING max(renewals) BETWEEN 1 AND any_value(lives) - 1 AND bool_and(follows_on) AND count(*) FILTER (is_disordered) = 0
)
SELECT source, line, serial, renewals, path_start FROM readings_of_renewed SEMI JOIN split_serials USING (part_type, serial);

CREATE OR REPLACE TEMP TABLE measurements AS
WITH on_paths AS (
    SELECT r.*, coalesce(renewals, 0) AS renewals, greatest(age - coalesce(path_start, 0), 0) AS path_age,
           value * wear_direction(wear_limit, value_when_new, direction) AS worn
    FROM named_readings r JOIN parts USING (part_type) JOIN wear_trends USING (part_type) LEFT JOIN renewed_paths USING (source, line, serial)
)
SELECT *, row_number() OVER (PARTITION BY part_type, serial, renewals, age ORDER BY precedence DESC, worn DESC, line DESC) = 1 AS counts FROM on_paths;

INSERT INTO overruled SELECT source, line FROM measurements WHERE NOT counts;
INSERT INTO questioned
SELECT source, max(line), part_type, NULL, 'repeated_rows' FROM measurements
GROUP BY source, part_type, serial, renewals, age HAVING count(*) > 1;

INSERT INTO wear BY NAME
SELECT part_type, serial, renewals, age, value, path, line, path_age FROM measurements JOIN sources USING (source)
WHERE counts ORDER BY ALL;

-- A serial's paths are its lives if it has as many of each. It may also have one more life, which has had no reading yet:
-- its last path then fits the life before, and is too long for that one.
INSERT INTO work.path_lives
WITH paths AS (
    SELECT part_type, serial, unpadded(serial) AS unit, max(renewals) AS last_path, arg_max(path_age, (renewals, path_age)) AS last_age
    FROM wear GROUP BY ALL
), matched AS (
    SELECT p.* FROM paths p
    JOIN measured_lives own ON own.part_type = p.part_type AND own.unit = p.unit AND own.number = last_path
    LEFT JOIN measured_lives next ON next.part_type = p.part_type AND next.unit = p.unit AND next.number = last_path + 1
    WHERE next.life IS NULL OR (own.lives = last_path + 2 AND last_age BETWEEN 1.1 * next.end_age AND 1.01 * own.end_age)
)
SELECT part_type, serial, number, life, in_service, CASE WHEN may_be_wear THEN end_age END, is_called_wear
FROM matched JOIN measured_lives USING (part_type, unit) WHERE number <= last_path ORDER BY ALL;
