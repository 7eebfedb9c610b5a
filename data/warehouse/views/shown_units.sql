-- unit_outlook as the report shows it, with dates as text. `past_by` is how far a unit is past the limit that makes it due.
SELECT rowid AS place,
       * REPLACE (due_date::VARCHAR AS due_date, due_earliest::VARCHAR AS due_earliest, next_check::VARCHAR AS next_check,
                  next_measurement::VARCHAR AS next_measurement),
       coalesce(due_date <= (SELECT period_end::DATE FROM work.periods WHERE period = 0), false) AS is_due,
       -CASE due_by WHEN 'designated_resource' THEN resource_left WHEN 'total_resource' THEN total_resource_left
                    WHEN 'calendar_limit_days' THEN calendar_days_left WHEN 'hour_limit' THEN hours_left
                    WHEN 'cycle_limit' THEN cycles_left WHEN 'calendar_resource_days' THEN calendar_resource_days_left END AS past_by
FROM unit_outlook
