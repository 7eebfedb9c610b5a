-- A leg is a time for which an assembly stays on one asset. A part that is fitted to the assembly gets a step at the start of each leg.

INSERT INTO legs
SELECT row_number() OVER (ORDER BY assembly, since), assembly, since, until, coalesce(carrier, nested[-1]), carrier IS NULL FROM chains;

-- A part ages by the usage of the asset at the top, unless an assembly on the way has usage of its own, as an auxiliary engine may.
-- A few runs on a test bed are no such record: it takes half as many entries as the asset has, or a meter that spans the leg.
INSERT INTO leg_counters
WITH holders AS (
    SELECT leg, assembly, since, least(legs.until, getvariable('as_of')) AS until, legs.until = 'infinity' AS is_present, asset AS top,
           unnest(list_append(nested, asset)) AS holder, generate_subscripts(list_append(nested, asset), 1) AS depth
    FROM legs JOIN chains USING (assembly, since)
), counted AS (
    SELECT h.*, counter, counter_id FROM holders h JOIN counters ON counters.asset = holder
), entries AS (
    SELECT leg, counter_id, count(DISTINCT day) AS entries
    FROM counted JOIN (SELECT counter_id, day FROM days UNION ALL SELECT counter_id, date::DATE FROM meters) USING (counter_id)
    WHERE day > since::DATE AND day <= until::DATE GROUP BY ALL
), metered AS (
    SELECT counter_id, min(date) - INTERVAL 31 DAY AS opens, max(date) + INTERVAL 31 DAY AS closes FROM meters GROUP BY ALL HAVING count(*) > 1
), judged AS (
    SELECT *, opens <= since AND closes >= until AND entries > 0 AS has_own_meter,
           2 * entries >= coalesce(max(entries) FILTER (holder = top) OVER (PARTITION BY leg, counter), 0) AS has_own_log
    FROM counted LEFT JOIN entries USING (leg, counter_id) LEFT JOIN metered USING (counter_id)
)
SELECT leg, assembly, is_present, counter, arg_min(holder, depth) FROM judged
WHERE holder = top OR has_own_meter OR has_own_log GROUP BY ALL;

-- With no later reading of the assembly's meter, its reading at an install cannot age the part.
UPDATE steps SET meter = NULL
WHERE event = 'install' AND asset IN (SELECT assembly FROM assemblies) AND asset NOT IN (SELECT holder FROM present_meters WHERE is_read)
  AND (unit, stay) NOT IN (SELECT (unit, stay) FROM steps WHERE event <> 'install' AND meter IS NOT NULL);

-- In order, and all before the step + 0.5 that may end the stay.
CREATE OR REPLACE TEMP MACRO nth_step_after(step, nth) AS step + 0.5 - 0.5 / (1 + nth);

INSERT INTO carried_steps BY NAME
WITH on_assemblies AS (
    SELECT *, last(CASE WHEN event = 'install' THEN coalesce(asset, '') END IGNORE NULLS) OVER so_far AS assembly,
           lead(date, 1, 'infinity'::TIMESTAMP) OVER so_far AS next_date
    FROM steps WHERE unit IN (SELECT unit FROM steps WHERE asset IN (SELECT assembly FROM assemblies))
    WINDOW so_far AS (PARTITION BY unit ORDER BY step)
)
SELECT unit, stay, s.part_type, serial, s.source, s.line, leg, l.asset, greatest(s.date, since) AS date,
       nth_step_after(step, row_number() OVER (PARTITION BY unit, step ORDER BY since)) AS step
FROM on_assemblies s LEFT JOIN (FROM displaced WHERE is_ended) d USING (unit, step)
JOIN legs l ON l.assembly = s.assembly AND until > s.date
WHERE installed AND CASE WHEN since < s.date THEN event = 'install'  -- the leg in which the part goes on
                         ELSE since = s.date OR since < least(d.date, next_date) END;
