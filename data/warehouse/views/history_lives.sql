-- Lives as the fits count them, on the clock that runs since new or since an overhaul.
SELECT part_type, life, history, earlier, failed, count, lifetimes.in_service, earlier + entry_age AS entry_age,
       earlier + CASE WHEN fitted_to_checks THEN seen_working_age ELSE age END AS age, earlier + age AS present_age,
       coalesce(CASE WHEN NOT is_tied THEN earlier + age_upper END, 'NaN') AS age_upper,
       CASE WHEN is_tied THEN age_upper ELSE 0 END AS resolution, coalesce(serial, concat_ws(' ', asset, position)) AS name
FROM work.histories h JOIN lifetimes USING (part_type, life) JOIN parts USING (part_type) ORDER BY h.rowid
