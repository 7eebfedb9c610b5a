-- With each unit's ages and scale under the law in use, and its service since it was last seen working.
-- That service is in doubt where failures are hidden, or where a table of lives states a last_seen_age.
WITH units AS (
    SELECT l.*, l.rowid AS place, coalesce(hidden_failures, fitted_to_checks) AS is_hidden, hidden_failures,
           days_since_made, coalesce(extra_age, 0) AS extra_age
    FROM lifetimes l JOIN (SELECT part_type, hidden_failures, fitted_to_checks FROM parts) USING (part_type)
    LEFT JOIN work.made_units USING (part_type, life) WHERE l.in_service
)
SELECT part_type, life, per_day, serial, asset, position, count, repairs,
       coalesce(a.age, l.age) + extra_age AS age, total_age + extra_age AS total_age, calendar_days, days_since_made,
       coalesce(virtual_age, l.age) + extra_age AS virtual_age, coalesce(virtual_start, 0) AS virtual_start, life_ratio, ratio_error,
       CASE WHEN is_hidden THEN l.age + extra_age - seen_working_age
            WHEN hidden_failures IS NULL AND path IN (SELECT path FROM files WHERE kind = 'lifetimes') THEN l.age - seen_working_age
            ELSE 0 END AS unseen,
       seen_working_age - entry_age AS watched, since_check + extra_age AS since_check, days_since_check, usual_days
FROM units l LEFT JOIN work.unit_scales USING (part_type, life) LEFT JOIN work.unit_ages a USING (part_type, life)
LEFT JOIN work.usage_rates USING (part_type, life) LEFT JOIN work.last_checks USING (part_type, life) ORDER BY place
