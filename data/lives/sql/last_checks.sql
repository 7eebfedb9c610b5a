-- When each unit in service last had a check, and how often checks come. Five units show the practice of their asset.

INSERT INTO work.last_checks BY NAME
WITH gaps AS (
    -- Each unit's latest gap, so that a change of practice soon shows.
    SELECT part_type, asset, days_between(lag(date) OVER (PARTITION BY life ORDER BY date), date) AS days
    FROM dated_checks QUALIFY days >= 1 AND lead(date) OVER (PARTITION BY life ORDER BY date) IS NULL
), of_assets AS (
    SELECT part_type, asset, median(days) AS days FROM gaps GROUP BY ALL HAVING count(*) >= 5
), of_parts AS (
    SELECT part_type, median(days) AS days FROM gaps GROUP BY ALL
), last_seen AS (
    -- A higher age that is stated at a move begins a new spell of the same life, but is no check.
    SELECT logged_life_of(spell_id) AS logged_life, max(age) FILTER (event = 'check') AS checked_age,
           coalesce(max(date) FILTER (event = 'check'), min(date) FILTER (event = 'begin')) AS date
    FROM logged_checks GROUP BY ALL
), starts AS (
    SELECT logged_life_of(spell_id) AS logged_life, min(stated_start) AS first_start FROM numbered_lives GROUP BY ALL
)
SELECT part_type, life, age - CASE WHEN spell_id IS NULL THEN seen_working_age ELSE coalesce(checked_age, first_start) END AS since_check,
       CASE WHEN spell_id IS NOT NULL THEN days_between(date, getvariable('as_of')) END AS days_since_check,
       coalesce(a.days, p.days, CASE WHEN by_calendar THEN table_gap * in_days(ticks_per_unit) END) AS usual_days
FROM numbered_lives JOIN checked_parts USING (part_type) JOIN clocks USING (part_type)
LEFT JOIN (FROM last_seen JOIN starts USING (logged_life)) ON logged_life = logged_life_of(spell_id)
LEFT JOIN of_assets a USING (part_type, asset) LEFT JOIN of_parts p USING (part_type)
WHERE in_service AND has_checks ORDER BY life;
