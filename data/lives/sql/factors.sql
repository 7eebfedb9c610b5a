-- The factors of each life, stay by stay. `factor_kinds` has those of the settings.

CREATE OR REPLACE TEMP TABLE level_names AS
SELECT factor, level AS spelling,
       first(level) OVER (PARTITION BY factor, fold(level) ORDER BY count(*) DESC, level) AS name
FROM raw.factors SEMI JOIN distinct_sources USING (source) WHERE level IS NOT NULL GROUP BY factor, level;
INSERT INTO names SELECT 'factor ' || factor, spelling, name FROM level_names;

CREATE OR REPLACE TEMP TABLE cells AS
SELECT source, line, precedence, f.factor, {'level': name, 'value': value} AS given
FROM raw.factors f JOIN distinct_sources USING (source)
LEFT JOIN level_names n ON n.factor = f.factor AND spelling = level;

CREATE OR REPLACE TEMP TABLE of_assets AS
SELECT name AS asset, factor, arg_max(given, (precedence, line)) AS given,
       arg_max(source, (precedence, line)) AS source, arg_max(line, (precedence, line)) AS line,
       count(DISTINCT given) > 1 AS is_contested
FROM cells JOIN raw.assets USING (source, line) JOIN asset_names ON spelling = asset GROUP BY ALL;
INSERT INTO questioned_rows BY NAME
SELECT DISTINCT path, line, sheet, asset, 'asset_redefined' AS code FROM of_assets JOIN sources USING (source)
WHERE is_contested ORDER BY ALL;

-- Orders the ended lives of a serial in tables: those of a history by age, and others by file and line.
CREATE OR REPLACE TEMP MACRO table_order(is_history, end_age, precedence, line) AS
CASE WHEN is_history THEN [0, end_age] ELSE [precedence, line] END;

-- The rows of serials that give a factor. A row that another overrules may still be the only one to give a serial's maker.
CREATE OR REPLACE TEMP TABLE serial_cells AS
SELECT p.name AS part_type, s.name AS serial, factor, given, date, in_service, end_age,
       CASE WHEN date IS NULL THEN table_order(is_history, end_age, precedence, line) END AS place
FROM (SELECT source, line, part_type, serial, in_service, coalesce(age_upper, age) AS end_age FROM raw.lifetimes
      UNION ALL BY NAME
      SELECT source, line, part_type, serial, date FROM raw.events WHERE date <= getvariable('as_of')
      UNION ALL BY NAME
      SELECT source, line, part_type, serial, coalesce(install_date, removal_date) AS date, in_service AND install_date IS NULL AS in_service
      FROM raw.installations WHERE coalesce(date <= getvariable('as_of'), true)) r
JOIN cells USING (source, line) JOIN (SELECT source, is_history FROM distinct_sources) USING (source)
JOIN part_names p ON p.spelling = part_type JOIN serial_names s ON s.spelling = serial;

-- Each serial's value, if it has only ever had one, and when a value was first given.
CREATE OR REPLACE TEMP TABLE of_serials AS
SELECT part_type, serial, factor, any_value(given) AS given, count(DISTINCT given) = 1 AS is_constant, min(date) AS first_date,
       min(place) FILTER (NOT in_service) AS first_place, list(DISTINCT end_age) FILTER (end_age IS NOT NULL) AS ages
FROM serial_cells GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE of_stays AS
SELECT unit, stay, factor, arg_min(given, step) AS given, min(date) AS first_date
FROM steps JOIN cells USING (source, line) GROUP BY ALL;

-- A blank never takes a value that came later: the part may have been modified in between.
INSERT INTO life_factors BY NAME
WITH places AS (
    SELECT life, part_type, serial, s.unit, stay, coalesce(s.asset, l.asset) AS asset, in_service, since, until,
           coalesce(s.fitted_to, CASE WHEN s.unit IS NULL THEN l.fitted_to END) AS fitted_to,
           coalesce(s.position, l.position) AS position, coalesce(s.source, l.source) AS source, coalesce(s.line, l.line) AS line,
           coalesce(age_upper, age) AS end_age,
           -- Time before the first stay that was seen goes with that stay.
           CASE WHEN row_number() OVER (PARTITION BY life ORDER BY stay, since) > 1 THEN from_age ELSE 0 END AS from_age
    -- A life that has had no service yet, as just after a repair, goes by its last stay.
    FROM numbered_lives l LEFT JOIN (
        FROM logged_stays WINDOW of_life AS (PARTITION BY spell_id)
        QUALIFY CASE WHEN bool_or(to_age > from_age) OVER of_life THEN to_age > from_age
                     ELSE (stay, since) = max((stay, since)) OVER of_life END
    ) s USING (spell_id)
), ordered AS (
    SELECT p.*, table_order(is_history, coalesce(r.age_upper, r.age), precedence, line) AS place
    FROM places p JOIN distinct_sources USING (source) LEFT JOIN raw.lifetimes r USING (source, line)
), valued AS (
    SELECT life, p.part_type, p.serial, from_age, k.factor, kind, rank,
           -- Any row of the serial came before, or during, the place that it is in now.
           in_service AND coalesce(until = getvariable('as_of'), true) AS is_present,
           -- A life in a table follows the rows before it, and another row at its age is the same life.
           until IS NULL AND (first_place <= place OR list_contains(ages, end_age)) AS follows_in_table,
           -- A stay in the log follows earlier dates, and every ended life of a table.
           until IS NOT NULL AND (u.first_date < until OR first_place IS NOT NULL) AS follows_in_log,
           u.given IS NOT NULL AND (is_present OR follows_in_table OR follows_in_log) IS true AS is_given_by_then,
           u.given IS NOT NULL AND NOT is_given_by_then AS is_given_later,
           coalesce(own.given, CASE WHEN s.first_date <= until THEN s.given END, r.given, a.given,
                    CASE WHEN k.factor = 'asset' AND p.asset IS NOT NULL THEN {'level': p.asset, 'value': NULL}
                         WHEN k.factor = 'position' AND position <> p.part_type THEN {'level': position, 'value': NULL} END,
                    CASE WHEN is_given_by_then AND is_constant THEN u.given END) AS found
    FROM ordered p CROSS JOIN factor_kinds k
    LEFT JOIN cells own ON own.source = p.source AND own.line = p.line AND own.factor = k.factor
    LEFT JOIN of_stays s ON s.unit = p.unit AND s.stay = p.stay AND s.factor = k.factor
    LEFT JOIN of_assets r ON r.asset = p.fitted_to AND r.factor = k.factor
    LEFT JOIN of_assets a ON a.asset = p.asset AND a.factor = k.factor
    LEFT JOIN of_serials u ON u.part_type = p.part_type AND u.serial = p.serial AND u.factor = k.factor
), used AS (
    -- Where three serials have gone from a blank to a value, a blank is a state of the part and no slip of the records.
    SELECT part_type, factor, count(DISTINCT serial) FILTER (found IS NULL AND is_given_later) >= 3 AS blank_is_level
    FROM valued GROUP BY ALL HAVING count(found) > 0
), levelled AS (
    SELECT *, coalesce(found, CASE WHEN blank_is_level AND NOT is_given_by_then AND kind IN ('category', 'population')
                                   THEN {'level': getvariable('not_yet_set'), 'value': NULL} END) AS given
    FROM valued JOIN used USING (part_type, factor)
)
SELECT part_type, life, from_age, factor, kind, given.level AS level, given.value AS value FROM levelled
QUALIFY from_age = 0 OR given IS DISTINCT FROM lag(given) OVER (PARTITION BY life, factor ORDER BY from_age)
ORDER BY part_type, rank, life, from_age;
