-- Lives as the fits count them.
SELECT part_type, life, in_service, CASE WHEN failed THEN failure_mode END AS failure_mode, failed,
       entry_age, coalesce(age_upper, 'NaN') AS age_upper, count,
       CASE WHEN part_type IN (SELECT part_type FROM parts WHERE fitted_to_checks) THEN seen_working_age ELSE age END AS age
FROM lifetimes
