-- The assets that are themselves units installed elsewhere, as an engine is: parts are fitted to it, and it rides on an aircraft.

CREATE OR REPLACE TEMP TABLE riders AS
WITH namesakes AS (
    SELECT DISTINCT a.name AS rider, s.name AS serial FROM asset_names a JOIN serial_names s ON fold(s.name) = fold(a.name)
), installed AS (
    SELECT DISTINCT rider, unit, part_type, regexp_full_match(rider, '\d+') AS is_number
    FROM unit_events JOIN namesakes USING (serial) WHERE event = 'install' AND asset <> rider
), numbered_alike AS (
    -- Assets and serials that are both numbered from 1 agree by chance. Then a pump would seem to carry pumps.
    SELECT DISTINCT i.part_type FROM installed i JOIN unit_events e ON e.asset = rider AND e.part_type = i.part_type
    WHERE is_number AND e.serial IS DISTINCT FROM rider
)
SELECT rider, unit FROM installed WHERE NOT (is_number AND part_type IN (FROM numbered_alike));
