-- An assembly is an asset that is itself a unit installed elsewhere.
--
-- Take a pump on the engine E1, which is on the aircraft A in January and in the shop in February. E1 is an assembly.
-- It has two mounts: the carrier of the first is A, and the second has none (carriers.sql). With modules between,
-- the mounts of all levels are cut into legs, and each leg has one asset at the top (carried_steps.sql).
-- In January the pump's asset is A, and it is `fitted_to` E1. In February its asset is E1.

CREATE OR REPLACE TEMP TABLE assemblies AS
WITH namesakes AS (
    SELECT DISTINCT a.name AS assembly, s.name AS serial FROM asset_names a JOIN serial_names s ON fold(s.name) = fold(a.name)
), installed AS (
    SELECT DISTINCT assembly, unit, part_type, regexp_full_match(assembly, '\d+') AS is_number
    FROM unit_events JOIN namesakes USING (serial) WHERE event = 'install' AND asset <> assembly
), numbered_alike AS (
    -- Assets and serials that are both numbered from 1 agree by chance. Then a pump would seem to carry pumps.
    SELECT DISTINCT i.part_type FROM installed i JOIN unit_events e ON e.asset = assembly AND e.part_type = i.part_type
    WHERE is_number AND e.serial IS DISTINCT FROM assembly
)
SELECT assembly, unit FROM installed WHERE NOT (is_number AND part_type IN (FROM numbered_alike));

-- Equal names may still be chance, where an assembly carries its own kind or has usage as a whole asset does.
INSERT INTO questioned
WITH fitted AS (
    SELECT DISTINCT asset, part_type FROM unit_events WHERE asset IN (SELECT assembly FROM assemblies) AND serial IS DISTINCT FROM asset
), used AS (
    SELECT name FROM (SELECT DISTINCT asset FROM raw.usage) JOIN asset_names ON spelling = asset
)
SELECT source, line, part_type, assembly, 'asset_is_serial' FROM unit_events JOIN assemblies USING (unit)
WHERE event = 'install' AND assembly IN (SELECT asset FROM fitted)
  AND (assembly IN (FROM used) OR (assembly, part_type) IN (SELECT (asset, part_type) FROM fitted));
