-- Which namesakes are assemblies. Plain numbers often agree by chance, and two part types may have one serial.

CREATE OR REPLACE TEMP TABLE judged_namesakes AS
WITH fitted AS (
    SELECT DISTINCT asset, part_type FROM unit_events WHERE serial IS DISTINCT FROM asset
), used AS (
    SELECT name FROM (SELECT DISTINCT asset FROM raw.usage) JOIN asset_names ON spelling = asset
), shares AS (
    -- Nearly every engine carries parts, while a radio's serial is seldom the name of an asset.
    SELECT part_type, count(DISTINCT unit) FILTER (unit IN (SELECT unit FROM namesakes)) / count(DISTINCT unit) AS share,
           min(date) AS first_date
    FROM unit_events WHERE part_type IN (SELECT part_type FROM namesakes) GROUP BY part_type
), on_whole_assets AS (
    SELECT part_type FROM fitted WHERE asset NOT IN (SELECT assembly FROM namesakes)
), signs AS (
    SELECT *, regexp_full_match(assembly, '\d+') AS is_number, assembly IN (FROM used) AS has_usage,
           (assembly, part_type) IN (SELECT (asset, part_type) FROM fitted) AS carries_own_kind,
           assembly IN (SELECT asset FROM fitted WHERE part_type IN (FROM on_whole_assets)) AS is_fitted_like_others
    FROM namesakes JOIN shares USING (part_type) WHERE assembly IN (SELECT asset FROM fitted)
), by_chance AS (
    SELECT *, is_number AND (bool_or(is_number AND carries_own_kind) OVER (PARTITION BY part_type)
                             OR (is_fitted_like_others AND (has_usage OR share < 0.5))) AS is_chance
    FROM signs
)
SELECT assembly, unit, has_usage OR carries_own_kind AS may_be_chance, count(*) OVER (PARTITION BY assembly) > 1 AS has_rivals,
       row_number() OVER (PARTITION BY assembly ORDER BY share DESC, first_date, part_type) = 1 AS is_chosen
FROM by_chance WHERE NOT is_chance;

INSERT INTO assemblies SELECT assembly, unit FROM judged_namesakes WHERE is_chosen;

INSERT INTO questioned
SELECT source, line, part_type, assembly, CASE WHEN has_rivals THEN 'carrier_unclear' ELSE 'asset_is_serial' END
FROM unit_events JOIN judged_namesakes USING (unit) WHERE event = 'install' AND is_chosen AND (has_rivals OR may_be_chance);
