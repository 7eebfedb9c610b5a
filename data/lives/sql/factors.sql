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

-- A row that another overrules may still be the only one to give a serial's maker.
CREATE OR REPLACE TEMP TABLE of_serials AS
SELECT p.name AS part_type, s.name AS serial, factor, any_value(given) AS given
FROM (SELECT source, line, part_type, serial FROM raw.lifetimes UNION ALL SELECT source, line, part_type, serial FROM raw.events
      WHERE date <= getvariable('as_of')
      UNION ALL SELECT source, line, part_type, serial FROM raw.installations
      WHERE coalesce(install_date <= getvariable('as_of'), true)) r
JOIN cells USING (source, line) JOIN part_names p ON p.spelling = part_type JOIN serial_names s ON s.spelling = serial
GROUP BY ALL HAVING count(DISTINCT given) = 1;

CREATE OR REPLACE TEMP TABLE of_stays AS
SELECT unit, stay, factor, arg_min(given, step) AS given FROM steps JOIN cells USING (source, line) GROUP BY ALL;

INSERT INTO life_factors BY NAME
WITH places AS (
    SELECT life, part_type, serial, s.unit, stay, coalesce(s.asset, l.asset) AS asset,
           coalesce(s.position, l.position) AS position, coalesce(s.source, l.source) AS source, coalesce(s.line, l.line) AS line,
           -- Time before the first stay that was seen goes with that stay.
           CASE WHEN row_number() OVER (PARTITION BY life ORDER BY stay) > 1 THEN from_age ELSE 0 END AS from_age
    FROM numbered_lives l LEFT JOIN (FROM logged_stays WHERE to_age > from_age) s USING (spell_id)
), valued AS (
    SELECT life, p.part_type, from_age, k.factor, kind, rank, coalesce(
               own.given, s.given, a.given,
               CASE WHEN k.factor = 'asset' AND p.asset IS NOT NULL THEN {'level': p.asset, 'value': NULL}
                    WHEN k.factor = 'position' AND position <> p.part_type THEN {'level': position, 'value': NULL} END,
               u.given) AS given
    FROM places p CROSS JOIN factor_kinds k
    LEFT JOIN cells own ON own.source = p.source AND own.line = p.line AND own.factor = k.factor
    LEFT JOIN of_stays s ON s.unit = p.unit AND s.stay = p.stay AND s.factor = k.factor
    LEFT JOIN of_assets a ON a.asset = p.asset AND a.factor = k.factor
    LEFT JOIN of_serials u ON u.part_type = p.part_type AND u.serial = p.serial AND u.factor = k.factor
)
SELECT part_type, life, from_age, factor, kind, given.level AS level, given.value AS value
FROM valued SEMI JOIN (SELECT part_type, factor FROM valued WHERE given IS NOT NULL) USING (part_type, factor)
QUALIFY from_age = 0 OR given IS DISTINCT FROM lag(given) OVER (PARTITION BY life, factor ORDER BY from_age)
ORDER BY part_type, rank, life, from_age;
