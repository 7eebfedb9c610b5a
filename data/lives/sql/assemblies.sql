-- An assembly is an asset that is itself a unit installed elsewhere.
--
-- Take a pump on the engine E1, which is on the aircraft A in January and in the shop in February. E1 is an assembly.
-- It has two mounts: the carrier of the first is A, and the second has none (carriers.sql). With modules between,
-- the mounts of all levels are cut into legs, and each leg has one asset at the top (carried_steps.sql).
-- In January the pump's asset is A, and it is `fitted_to` E1. In February its asset is E1.

-- The installed units whose serials are the names of other assets.
CREATE OR REPLACE TEMP TABLE namesakes AS
WITH names_in_both AS (
    SELECT DISTINCT a.name AS assembly, s.name AS serial FROM asset_names a JOIN serial_names s ON fold(s.name) = fold(a.name)
)
SELECT DISTINCT assembly, unit, part_type FROM unit_events JOIN names_in_both USING (serial) WHERE event = 'install' AND asset <> assembly;

CREATE OR REPLACE TEMP TABLE assemblies (assembly VARCHAR, unit BIGINT);
