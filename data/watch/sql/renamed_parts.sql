-- A part type that has been renamed takes its counted failures and its held limits with it.
--
-- It is known by a few marks: its first serials, or with no serials the ages of its first failures and lives.
-- Its successor has at least half of those marks, and has gained at least half as many lives as it had.

CREATE OR REPLACE TEMP VIEW marked_lives AS
SELECT part_type, coalesce(serial, age::VARCHAR) AS mark, serial IS NULL AND NOT failed AS may_change FROM lifetimes;

CREATE OR REPLACE TEMP TABLE renamed_parts AS
WITH vanished AS (
    SELECT part_type AS old_name, lives AS old_lives, len(marks) AS marks, unnest(known.marks) AS mark FROM raw.known_parts known
    WHERE fold(part_type) NOT IN (SELECT fold(part_type) FROM parts WHERE lives > 0)
), grown AS (
    SELECT p.part_type, p.lives - coalesce(known.lives, 0) AS gained
    FROM parts p LEFT JOIN raw.known_parts known ON fold(known.part_type) = fold(p.part_type)
), candidates AS (
    SELECT old_name, part_type AS new_name, count(DISTINCT mark) AS shared
    FROM vanished JOIN marked_lives USING (mark) JOIN grown USING (part_type)
    WHERE 2 * gained >= old_lives GROUP BY old_name, part_type, marks HAVING 2 * shared >= marks
)
SELECT old_name, first(new_name ORDER BY shared DESC, new_name) AS new_name FROM candidates GROUP BY old_name;

UPDATE raw.counted_failures SET part_type = new_name FROM renamed_parts WHERE fold(part_type) = fold(old_name);

-- Where two names are merged, the stricter limit is held. Other settings stay those of the name that lives on.
CREATE OR REPLACE TEMP TABLE inherited_limits AS
SELECT old.* REPLACE (new_name AS part_type) FROM raw.held_limits old JOIN renamed_parts ON fold(old.part_type) = fold(old_name)
WHERE NOT EXISTS (
    FROM raw.held_limits own WHERE fold(own.part_type) = fold(new_name) AND own.setting = old.setting
    AND (own.value <= old.value OR setting NOT IN (
        'designated_resource', 'total_resource', 'calendar_limit_days', 'hour_limit', 'cycle_limit', 'calendar_resource_days', 'max_repairs')))
QUALIFY row_number() OVER (PARTITION BY new_name, setting ORDER BY value) = 1;
DELETE FROM raw.held_limits WHERE (fold(part_type), setting) IN (SELECT (fold(part_type), setting) FROM inherited_limits);
INSERT INTO raw.held_limits FROM inherited_limits;

DELETE FROM raw.known_parts;
INSERT INTO raw.known_parts
SELECT part_type, lives, list_distinct(coalesce(min(mark, 10) FILTER (NOT may_change), min(mark, 10)))
FROM marked_lives JOIN parts USING (part_type) GROUP BY part_type, lives;
