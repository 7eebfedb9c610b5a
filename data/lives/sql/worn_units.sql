-- A unit that is measured at or past the wear limit has failed, whatever the records of its lives say.

-- Readings may cross the limit more than once, by gauge error or in several lives. The failure may lie at any crossing.
CREATE OR REPLACE TEMP TABLE worn_units AS
WITH readings AS (
    SELECT part_type, unpadded(serial) AS unit, serial, age, path, line,
           (value - wear_limit) * wear_direction(wear_limit, value_when_new, direction) >= 0 AS is_worn
    FROM wear JOIN parts USING (part_type) JOIN wear_trends USING (part_type) WHERE wear_limit IS NOT NULL
), marked AS (
    SELECT *, is_worn AND NOT lag(is_worn, 1, false) OVER (own ORDER BY age, serial) AS crosses,
           min(age) FILTER (is_worn) OVER own AS first_worn
    FROM readings WINDOW own AS (PARTITION BY part_type, unit)
)
SELECT part_type, unit, min(serial) AS serial, first_worn, coalesce(max(age) FILTER (age < first_worn), 0) AS last_sound,
       max(age) FILTER (crosses) AS last_worn,
       arg_max(path, age) FILTER (crosses) AS path, arg_max(line, age) FILTER (crosses) AS line
FROM marked WHERE first_worn IS NOT NULL GROUP BY part_type, unit, first_worn;

INSERT INTO work.doubted_lives BY NAME
WITH lives AS (
    -- Where a repair does not make a unit new, the ages of its readings run on through repairs.
    SELECT w.*, life, failed, entry_age, seen_working_age, total_age, coalesce(age_upper, age) AS end_age, earlier
    FROM worn_units w JOIN clocked_lives l ON l.part_type = w.part_type AND unpadded(l.serial) = w.unit
), compared AS (
    -- A reading beyond all of a serial's lives belongs to the one that ends nearest to it, by either of its ages.
    SELECT *, first_worn > max(earlier + end_age) OVER own AS is_beyond,
           abs(first_worn - total_age) < abs(first_worn - earlier - end_age) AS is_since_new,
           row_number() OVER (own ORDER BY least(abs(first_worn - total_age), abs(first_worn - earlier - end_age)), life) = 1 AS is_nearest
    FROM lives WINDOW own AS (PARTITION BY part_type, unit)
)
SELECT part_type, life, serial, path, line,
       greatest(least(seen_working_age, last_sound - CASE WHEN is_beyond AND is_since_new THEN total_age - end_age ELSE earlier END),
                least(entry_age, seen_working_age)) AS sound_at,
       -- A life that was first seen after its unit wore out earns no credit, and is no further failure.
       CASE WHEN last_worn > earlier + entry_age THEN least(last_worn - earlier, CASE WHEN failed THEN end_age END) END AS failed_by
FROM compared
WHERE CASE WHEN is_beyond THEN is_nearest ELSE first_worn <= earlier + end_age END AND (failed_by IS NOT NULL OR NOT failed);

-- Its life may stand in a table without serials, so a worn unit that no life names counts as one more failure.
INSERT INTO work.doubted_lives BY NAME
SELECT part_type, -row_number() OVER (ORDER BY part_type, unit) AS life, serial, path, line,
       last_sound AS sound_at, last_worn AS failed_by
FROM worn_units SEMI JOIN (FROM parts WHERE lives > 0) USING (part_type)
ANTI JOIN (SELECT part_type, unpadded(serial) AS unit FROM lifetimes) USING (part_type, unit)
WHERE last_worn > 0;

-- A survivor whose wear has gone unmeasured for too long may be past the limit. Its wear is taken to go on at its own
-- speed, or at the fleet's if its readings span under a quarter of its age. That takes three measured units.
-- It may have failed in the last fifth of the way to the limit.
CREATE OR REPLACE TEMP TABLE unmeasured_lives AS
WITH paths AS (
    SELECT part_type, unpadded(serial) AS unit, min(age) AS first_age, max(age) AS last_age,
           arg_min(margin, age) AS first_margin, arg_max(margin, age) AS last_margin
    FROM (SELECT *, (wear_limit - value) * wear_direction(wear_limit, value_when_new, direction) AS margin
          FROM wear JOIN parts USING (part_type) JOIN wear_trends USING (part_type) WHERE designated_resource IS NOT NULL)
    WHERE margin IS NOT NULL GROUP BY ALL
), speeds AS (
    SELECT part_type, sum(first_margin - last_margin) / sum(last_age - first_age) AS fleet_speed
    FROM paths WHERE last_age > first_age GROUP BY part_type HAVING count(*) >= 3 AND fleet_speed > 0
), fleets AS (
    SELECT part_type, fleet_speed, median(first_margin + fleet_speed * first_age) AS margin_when_new
    FROM paths JOIN speeds USING (part_type) GROUP BY ALL
), lives AS (
    SELECT *, unpadded(serial) AS unit FROM clocked_lives SEMI JOIN paths USING (part_type)
    WHERE NOT failed AND life NOT IN (SELECT life FROM work.doubted_lives) AND seen_working_age > entry_age
)
SELECT part_type, life, serial, count, entry_age, seen_working_age, earlier, coalesce(last_age, 0) - earlier AS measured_at,
       measured_at + coalesce(last_margin, margin_when_new) / CASE
           WHEN 4 * (last_age - first_age) >= earlier + age THEN nullif(greatest(first_margin - last_margin, 0), 0) / (last_age - first_age)
           ELSE fleet_speed END AS worn_at
FROM lives LEFT JOIN fleets USING (part_type) LEFT JOIN paths USING (part_type, unit)
WHERE worn_at < seen_working_age AND worn_at > measured_at;

INSERT INTO work.doubted_lives BY NAME
SELECT part_type, life, serial, greatest(entry_age, worn_at - (worn_at - measured_at) / 5) AS sound_at, seen_working_age AS failed_by
FROM unmeasured_lives;

INSERT INTO questioned_rows BY NAME
SELECT path, line, sheet, part_type, asset, 'wear_unmeasured' AS code
FROM lifetimes JOIN (SELECT life, earlier FROM unmeasured_lives) USING (life) JOIN parts USING (part_type)
WHERE earlier + seen_working_age > designated_resource ORDER BY ALL;
