-- Signs that a table was misread. Each forbids an extension.

-- What the reader doubted. An unused column has a finding of its own, which names it.
CREATE OR REPLACE TEMP VIEW named_doubts AS
SELECT source, line, name AS part_type, code
FROM raw.doubts SEMI JOIN distinct_sources USING (source) JOIN part_names ON spelling = part_type;
INSERT INTO questioned BY NAME FROM named_doubts WHERE code <> 'column_may_matter';
INSERT INTO work.bars SELECT DISTINCT part_type, code FROM named_doubts WHERE code = 'column_may_matter';

-- A log with no installs gives each failure a life as long as its stated age. Those of one unit must not only rise.
-- Their dates give the order, so the chance is 1/n! for n failures. lookalike_histories.py judges tables by the same limits.
INSERT INTO questioned
WITH failures AS (
    SELECT *, coalesce(age_upper, age) >= lag(coalesce(age_upper, age), 1, 0) OVER (PARTITION BY unit ORDER BY spell_id) AS rises
    FROM logged_lives ANTI JOIN (FROM sources WHERE lists_lives) USING (source) WHERE start_line IS NULL AND is_tied IS NULL
), units AS (
    SELECT part_type, arg_min(source, spell_id) AS source, arg_min(line, spell_id) AS line, count(*) AS lives,
           bool_and(rises) AS only_rises
    FROM failures GROUP BY part_type, unit HAVING lives > 1
)
SELECT arg_min(source, (source, line)), arg_min(line, (source, line)), part_type, NULL, 'looks_like_history' FROM units
GROUP BY part_type HAVING avg(only_rises::INTEGER) >= 0.8 AND sum(lgamma(lives + 1)) FILTER (only_rises) > ln(1000);

-- The part types that each table names.
CREATE OR REPLACE TEMP VIEW part_types_of_sources AS
SELECT DISTINCT source, name AS part_type
FROM (SELECT source, part_type FROM raw.lifetimes UNION SELECT source, part_type FROM raw.wear
      UNION SELECT source, part_type FROM raw.tests
      UNION SELECT source, part_type FROM raw.installations UNION SELECT source, part_type FROM raw.events
      UNION SELECT source, part_type FROM raw.parts)
JOIN part_names ON spelling = part_type;

-- A unit that is the user's own word, such as landings, may be the very thing that the header calls cycles.
CREATE OR REPLACE TEMP TABLE unit_mismatches AS
SELECT DISTINCT part_type, path, stated_unit, unit, list_contains(getvariable('known_units'), unit) AS bars_extension
FROM (SELECT source, path, unnest(split(stated_unit, ' ')) AS stated_unit FROM sources)
JOIN part_types_of_sources USING (source) JOIN parts USING (part_type) WHERE stated_unit <> unit;
INSERT INTO work.bars SELECT DISTINCT part_type, 'unit_mismatch' FROM unit_mismatches WHERE bars_extension;
