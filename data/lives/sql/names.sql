-- Which tables count, and one name for each part type, asset, position, serial, lot and mode of failure.

-- Of files with the same bytes, the first loaded counts. Elsewhere, the higher precedence overrules.
CREATE OR REPLACE TEMP TABLE sources AS
SELECT s.*, loaded_in,
       earlier_export IS NULL AND dense_rank() OVER (PARTITION BY sha256 ORDER BY loaded_in, path) > 1 AS is_copy,
       row_number() OVER (ORDER BY loaded_in, path, source)::INTEGER AS precedence
FROM raw.sources s JOIN raw.files USING (path);

CREATE OR REPLACE TEMP VIEW distinct_sources AS
SELECT source, precedence, loaded_in, is_history IS true AS is_history FROM sources WHERE NOT is_copy;

CREATE OR REPLACE TEMP TABLE names AS
WITH mentions AS (
    SELECT source, part_type, asset, NULL AS position, serial, lot, failure_mode, false AS catalogued FROM raw.lifetimes
    UNION ALL SELECT source, part_type, NULL, NULL, NULL, lot, NULL, false FROM raw.tests
    UNION ALL SELECT source, part_type, asset, position, serial, lot, failure_mode, false FROM raw.events
    UNION ALL SELECT source, part_type, asset, position, serial, lot, failure_mode, false FROM raw.installations
    UNION ALL SELECT source, part_type, NULL, NULL, serial, NULL, NULL, false FROM raw.wear
    UNION ALL SELECT source, part_type, NULL, NULL, NULL, NULL, NULL, true FROM raw.parts
    UNION ALL SELECT DISTINCT source, NULL, asset, NULL, NULL, NULL, NULL, false FROM raw.usage
    UNION ALL SELECT DISTINCT source, NULL, asset, NULL, NULL, NULL, NULL, false FROM raw.downtime
    UNION ALL SELECT source, NULL, asset, NULL, NULL, NULL, NULL, false FROM raw.assets
), spellings AS (
    SELECT CASE WHEN part_type IS NOT NULL THEN 'part_type' WHEN asset IS NOT NULL THEN 'asset'
                WHEN position IS NOT NULL THEN 'position' WHEN serial IS NOT NULL THEN 'serial'
                WHEN lot IS NOT NULL THEN 'lot' ELSE 'failure_mode' END AS field,
           coalesce(part_type, asset, position, serial, lot, failure_mode) AS spelling,
           bool_or(catalogued) AS catalogued, count(*) AS uses
    FROM mentions SEMI JOIN distinct_sources USING (source)
    GROUP BY GROUPING SETS (part_type, asset, position, serial, lot, failure_mode)
    HAVING spelling IS NOT NULL
)
SELECT field, spelling,
       first(spelling) OVER (PARTITION BY field, fold(spelling) ORDER BY catalogued DESC, uses DESC, spelling) AS name
FROM spellings;

CREATE OR REPLACE TEMP VIEW part_names AS SELECT spelling, name FROM names WHERE field = 'part_type';
CREATE OR REPLACE TEMP VIEW asset_names AS SELECT spelling, name FROM names WHERE field = 'asset';
CREATE OR REPLACE TEMP VIEW position_names AS SELECT spelling, name FROM names WHERE field = 'position';
CREATE OR REPLACE TEMP VIEW serial_names AS SELECT spelling, name FROM names WHERE field = 'serial';
CREATE OR REPLACE TEMP VIEW lot_names AS SELECT spelling, name FROM names WHERE field = 'lot';
CREATE OR REPLACE TEMP VIEW mode_names AS SELECT spelling, name FROM names WHERE field = 'failure_mode';

-- A serial as the records give it, which the tag of a stay without one is not.
CREATE OR REPLACE TEMP MACRO written(serial) AS CASE WHEN NOT starts_with(serial, chr(1)) THEN serial END;

INSERT INTO questioned
SELECT source, max(line), name, NULL, 'repeated_rows'
FROM raw.parts SEMI JOIN distinct_sources USING (source) JOIN part_names ON spelling = part_type
GROUP BY source, name HAVING count(*) > count(DISTINCT settings);
