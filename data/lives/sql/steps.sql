-- Where each unit stands after each of its events. This runs again after a cycle of carriers has been rejected.

-- Each event with where its unit stands after it: in which stay, and whether installed.
CREATE OR REPLACE TEMP TABLE steps AS
WITH placed AS (
    SELECT *,
           row_number() OVER unit_so_far AS step,
           count(CASE WHEN event = 'install' THEN 1 END) OVER unit_so_far AS stay,
           last(CASE WHEN event = 'install' THEN slot END IGNORE NULLS) OVER unit_so_far AS home,
           lag(event) OVER unit_so_far AS previous, lag(date) OVER unit_so_far AS previous_date,
           lag(event, 2) OVER unit_so_far AS before_previous
    FROM unit_events
    WINDOW unit_so_far AS (PARTITION BY unit ORDER BY date, turn, slot ROWS UNBOUNDED PRECEDING)
), left_open AS (
    -- The position that a unit never left before it was installed again.
    SELECT *, last(CASE WHEN event = 'install' THEN
                       CASE WHEN previous IN ('install', 'check', 'overhaul') THEN previous_home ELSE 0 END
                   END IGNORE NULLS) OVER (PARTITION BY unit ORDER BY step ROWS UNBOUNDED PRECEDING) AS abandoned
    FROM (SELECT *, lag(home) OVER (PARTITION BY unit ORDER BY step) AS previous_home FROM placed)
)
SELECT * EXCLUDE (previous_home, abandoned, before_previous),
       coalesce(last(CASE
           WHEN event = 'install' THEN true
           WHEN event = 'overhaul' THEN
               CASE WHEN stay > 0 AND previous IN ('failure', 'found_failed') AND previous_date = date
                         AND (logged_as <> 'mending' OR before_previous <> 'removal') THEN true END
           WHEN event <> 'check' THEN false
       END IGNORE NULLS) OVER (PARTITION BY unit ORDER BY step ROWS UNBOUNDED PRECEDING), false) AS installed
FROM left_open
-- A removal from that position, logged late, must not end the new stay.
WHERE NOT coalesce(event = 'removal' AND slot <> home AND slot = abandoned, false)
-- The repair of a unit that has failed already is no second failure.
AND NOT coalesce(logged_as = 'repair' AND previous IN ('failure', 'found_failed'), false);

-- Installs, by the place that they occupy. A position is one place whatever the part type, unless
-- the log installs different types there at once: then "left" is one place for engines, another for wheels.
CREATE OR REPLACE TEMP TABLE installs AS
WITH lasting AS (
    FROM steps i WHERE event = 'install' AND logged_as <> 'stay_anywhere'
    AND NOT EXISTS (FROM steps o WHERE o.unit = i.unit AND o.date = i.date AND o.turn > 6)
), named_by_several AS (
    SELECT DISTINCT position FROM lasting GROUP BY asset, position, date HAVING count(DISTINCT part_type) > 1
), placed AS (
    SELECT source, line, date, asset, part_type, unit, stay, logged_as = 'replacement' AS replaces,
           dense_rank() OVER (ORDER BY asset, position,
                              CASE WHEN position IN (FROM named_by_several) THEN part_type END) AS place
    FROM lasting
)
SELECT *, bool_or(together > 1) OVER (PARTITION BY place) AS is_shared,
       lead(date) OVER (PARTITION BY place ORDER BY date, unit) AS next_install
FROM (SELECT *, count(*) OVER (PARTITION BY place, date) AS together FROM placed);

-- A unit that was never taken off is displaced by the next install there after it was last seen.
CREATE OR REPLACE TEMP TABLE displaced AS
WITH stays AS (
    SELECT unit, stay, max(step) AS step, max(date) AS last_seen, arg_max(installed, step) AS left_on,
           min(date) FILTER (NOT installed) AS came_off,
           lead(min(date)) OVER (PARTITION BY unit ORDER BY stay) AS moved
    FROM steps WHERE stay > 0 GROUP BY unit, stay
), own AS (
    SELECT *, greatest(last_seen, date + INTERVAL 1 MICROSECOND) AS free_from
    FROM stays JOIN installs USING (unit, stay) WHERE NOT is_shared
)
SELECT own.unit, own.step, own.part_type, own.asset, successor.source, successor.line, successor.date, successor.replaces,
       true AS is_ended
FROM own ASOF JOIN installs successor ON own.place = successor.place AND own.free_from <= successor.date
WHERE left_on AND successor.date < coalesce(moved, 'infinity')
UNION ALL
SELECT own.unit, own.step, own.part_type, own.asset, successor.source, successor.line, successor.date, successor.replaces, false
FROM own JOIN installs successor ON own.place = successor.place AND own.next_install = successor.date
WHERE successor.date < coalesce(came_off, last_seen);
