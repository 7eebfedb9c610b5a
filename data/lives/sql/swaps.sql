-- The removals and the fittings of the past periods, which tell how units will be exchanged.

-- `run` numbers a unit's lives from 0. `age` counts from the start of that life, and `total_age` through all of them.
CREATE OR REPLACE TEMP TABLE moves AS
WITH followed AS (
    SELECT part_type, unit, step, date, event, is_failure, life AS run, spell_id, counter_id, age, written(serial) IS NOT NULL AS has_serial,
           event = 'install' AS goes_on, was_installed AND NOT installed AND event <> 'as_of' AS comes_off,
           CASE WHEN event = 'install' THEN host ELSE previous_host END AS asset, position,
           sum((age - age_before)::DECIMAL(38, 12)) OVER so_far::DOUBLE AS total_age,
           count(CASE WHEN is_failure THEN 1 END) OVER so_far - is_failure::INTEGER AS repairs,
           days_between(min(date) OVER so_far, date) AS calendar_days,
           days_between(min(coalesce(CASE WHEN was_installed THEN since END, date)) OVER (PARTITION BY unit, life), date) AS days_in_life,
           lead(event) OVER so_far AS next_event, lead(life) OVER so_far AS next_run, lag(date) OVER so_far AS last_date,
           -- With no serial, the next install in its place is that of another unit.
           min(date) FILTER (installed AND (event <> 'install' OR written(serial) IS NOT NULL))
               OVER (PARTITION BY unit ORDER BY step DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS back_on
    FROM aged WINDOW so_far AS (PARTITION BY unit ORDER BY step ROWS UNBOUNDED PRECEDING)
)
SELECT *, (unit, date) IN (SELECT (unit, date) FROM cleared_removals WHERE unit IS NOT NULL) AS is_cleared,
       max(date) FILTER (goes_on) OVER place AS last_fitted, min(date) FILTER (comes_off) OVER place AS first_emptied
FROM followed WHERE goes_on OR comes_off WINDOW place AS (PARTITION BY part_type, asset);

-- A unit that goes on again within two days has only moved, or was repaired in place.
-- One that the shop has overhauled or cleared may be on the shelf by now, and so in the stock.
INSERT INTO work.removals BY NAME
WITH earlier_service AS (
    SELECT DISTINCT spell_id, earlier FROM dated_stays JOIN work.histories USING (part_type, life)
    SEMI JOIN (FROM parts WHERE repair <> 'full') USING (part_type)
), named_suspicions AS (
    -- Once a part type's own rows tell of removals on suspicion, a plain removal is a scheduled one.
    SELECT name AS part_type, min(date) AS first_named
    FROM (SELECT part_type AS spelling, date FROM raw.events WHERE event = 'unscheduled_removal'
          UNION SELECT part_type, removal_date FROM raw.installations WHERE no_fault)
    JOIN part_names USING (spelling) GROUP BY name
)
SELECT part_type, period, days_between(date, getvariable('as_of')) AS days_ago,
       is_failure OR coalesce(next_event IN ('failure', 'found_failed'), false) AS failed,
       is_cleared OR coalesce(has_serial AND next_event = 'install' AND next_run = run, false) AS was_usable,
       asset IS NULL OR last_fitted::DATE >= date::DATE AS was_refilled,
       back_on IS NULL AND NOT is_cleared AND NOT (has_serial AND next_event IS NOT DISTINCT FROM 'overhaul') AS is_away,
       age + coalesce(earlier, 0) AS age, CASE WHEN earlier IS NULL AND has_serial THEN total_age ELSE age + coalesce(earlier, 0) END AS total_age,
       CASE WHEN has_serial THEN calendar_days ELSE days_in_life END AS calendar_days, days_in_life,
       CASE WHEN has_serial THEN repairs END AS repairs, has_serial AND back_on IS NULL AS is_still_off,
       -- A removal for an overhaul was planned. After its asset's usage has stopped, a unit is older than it seems.
       NOT (is_cleared OR coalesce(date >= first_named, false) OR (has_serial AND next_event IS NOT DISTINCT FROM 'overhaul')
            OR coalesce(date::DATE > closes, false)) AS has_unknown_reason
FROM moves JOIN (FROM work.periods WHERE period <= 0) ON date > period_start AND date <= period_end
LEFT JOIN earlier_service USING (spell_id) LEFT JOIN named_suspicions USING (part_type) LEFT JOIN counters_behind USING (counter_id)
WHERE comes_off AND coalesce(back_on::DATE > date::DATE + 2, true) AND (is_away OR NOT failed)
ORDER BY part_type, date, unit, step;

-- The first units on an asset replace none. Where repairs are not full, the forecast follows repaired units by itself.
-- It also carries the total age of each unit in service through its repairs and overhauls. So only a unit that has left
-- that round, as one from a retired asset has, brings its earlier lives with it.
INSERT INTO work.fittings BY NAME
WITH refills AS (
    SELECT *, comes_off AND (asset IS NULL OR max(date) FILTER (goes_on) OVER (PARTITION BY part_type, asset, position)::DATE >= date::DATE) AS is_refilled
    FROM moves
), origins AS (
    SELECT *, has_serial AND lag(comes_off AND is_refilled IS NOT true) OVER so_far AS had_left,
           has_serial AND lag(is_refilled AND next_event = 'overhaul' AND NOT is_failure) OVER so_far AS was_overhauled
    FROM refills WINDOW so_far AS (PARTITION BY unit ORDER BY step)
)
SELECT part_type, age, CASE WHEN had_left THEN total_age ELSE age END AS total_age, coalesce(was_overhauled, false) AS is_back_from_overhaul
FROM origins JOIN (SELECT part_type, repair FROM parts) USING (part_type)
WHERE goes_on AND first_emptied::DATE <= date::DATE AND date > getvariable('as_of') - INTERVAL 2 YEAR
  AND (repair = 'full' OR run = 0) AND NOT coalesce(has_serial AND last_date::DATE >= date::DATE - 2 AND age > 0, false)
QUALIFY dense_rank() OVER (PARTITION BY part_type ORDER BY date::DATE DESC) <= 100 ORDER BY ALL;
