-- The lives of part types that have a resource, as far as they were seen working. Reaching the wear limit is a failure.
WITH seen AS (
    SELECT part_type, life, l.rowid AS place, coalesce(in_service, false) AS in_service, coalesce(count, 1) AS count,
           coalesce(l.serial, d.serial) AS serial, CASE WHEN failed THEN failure_mode END AS failure_mode,
           coalesce(entry_age, 0) AS entry_age,
           coalesce(sound_at, seen_working_age) AS seen_age, coalesce(failed_by, age_upper, 'NaN') AS age_upper,
           failed_by IS NOT NULL OR failed AS has_failed, d.life IS NOT NULL AS is_doubted, age, seen_working_age
    FROM lifetimes l LEFT JOIN work.doubted_lives d USING (part_type, life)
    -- A worn unit may have no row there. A full join would say the same, but DuckDB would then read every part type.
    UNION ALL BY NAME
    SELECT part_type, life, false AS in_service, 1 AS count, serial, 0 AS entry_age, sound_at AS seen_age,
           coalesce(failed_by, 'NaN') AS age_upper, CASE WHEN failed_by IS NOT NULL THEN true END AS has_failed, true AS is_doubted
    FROM work.doubted_lives WHERE life < 0
)
SELECT part_type, life, seen.in_service, entry_age, seen_age AS age, has_failed AS failed, count, failure_mode, age_upper,
       -- A number for each unit. Without a serial it is known by its history, and otherwise it is 0.
       CASE WHEN serial IS NULL THEN CASE WHEN count = 1 THEN coalesce(-history, 0) ELSE 0 END ELSE serial_key(serial) END AS unit,
       CASE WHEN has_failed THEN serial END AS failed_serial,
       place IS NULL AS is_unlisted, is_doubted OR NOT fitted_to_checks AND seen_working_age <> seen.age AS differs_from_fits
FROM seen JOIN parts USING (part_type) LEFT JOIN work.histories USING (part_type, life)
WHERE designated_resource IS NOT NULL ORDER BY part_type, place, life
