-- The lives of part types that have a resource, as far as they were seen working. Reaching the wear limit is a failure.
WITH readings AS (
    SELECT part_type, serial, age,
           (value - wear_limit) * (wear_limit - arg_min(value, age) OVER (PARTITION BY part_type, serial)) >= 0 AS is_worn
    FROM wear JOIN parts USING (part_type) WHERE wear_limit IS NOT NULL
), worn AS (
    SELECT part_type, serial, worn_at, coalesce(max(age) FILTER (age < worn_at), 0) AS sound_at
    FROM (SELECT *, min(age) FILTER (is_worn) OVER (PARTITION BY part_type, serial) AS worn_at FROM readings)
    WHERE worn_at > 0 GROUP BY part_type, serial, worn_at
), seen AS (
    SELECT l.*, l.rowid AS place, worn_at, coalesce(worn_at > entry_age AND worn_at <= age, false) AS is_worn,
           CASE WHEN is_worn THEN least(sound_at, seen_working_age) ELSE seen_working_age END AS seen_age,
           CASE WHEN fitted_to_checks THEN seen_working_age ELSE age END AS fitted_age
    FROM lifetimes l JOIN parts USING (part_type) LEFT JOIN worn USING (part_type, serial)
    WHERE designated_resource IS NOT NULL
)
SELECT part_type, life, in_service, entry_age, seen_age AS age, failed OR is_worn AS failed, count,
       CASE WHEN failed THEN failure_mode END AS failure_mode,
       coalesce(CASE WHEN is_worn THEN worn_at ELSE age_upper END, 'NaN') AS age_upper,
       -- A number for each unit, 0 without a serial. A spreadsheet may have dropped a serial's zeros.
       CASE WHEN serial IS NULL THEN 0 ELSE (hash(ltrim(serial, '0')) >> 1)::BIGINT | 1 END AS unit,
       CASE WHEN failed OR is_worn THEN serial END AS failed_serial,
       is_worn OR seen_age <> fitted_age AS differs_from_fits
FROM seen ORDER BY place
