-- The history of each unit that has a serial, for its page in the report. A repair in place is two steps, and one event here.

INSERT INTO work.unit_events BY NAME
SELECT part_type, written(serial) AS serial, date, failure_mode, source, line,
       CASE WHEN event = 'removal' AND (unit, date) IN (SELECT (unit, date) FROM cleared_removals WHERE unit IS NOT NULL) THEN 'no_fault'
            WHEN event IN ('replaced', 'displaced') THEN 'removal'
            WHEN logged_as IN ('repair', 'unscheduled_removal') THEN logged_as
            WHEN logged_as IN ('mending', 'first_repair') THEN 'repair'
            ELSE event END AS event,
       CASE WHEN was_installed OR event = 'install' THEN host END AS asset,
       CASE WHEN was_installed OR event = 'install' THEN position END AS position,
       CASE WHEN is_begun THEN age ELSE stated_age END AS age
FROM aged WHERE written(serial) IS NOT NULL AND event NOT IN ('as_of', 'carried')
QUALIFY NOT (logged_as IS NOT DISTINCT FROM 'mending' AND lag(logged_as) OVER (PARTITION BY unit ORDER BY step) IS NOT DISTINCT FROM 'repair')
ORDER BY part_type, serial, step;
