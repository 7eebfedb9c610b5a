-- A leg is a time for which a rider stays on one asset. A part that is fitted to the rider gets a step at the start of each leg.

INSERT INTO legs
SELECT row_number() OVER (ORDER BY rider, since), rider, since, until, coalesce(carrier, riding[-1]), carrier IS NULL FROM chains;

-- A part ages by the usage of the asset at the top, unless a rider on the way has usage of its own, as an auxiliary engine may.
-- A few runs on a test bed are no such record: it takes half as many entries as the asset has, or a meter that spans the leg.
INSERT INTO leg_counters
WITH holders AS (
    SELECT leg, rider, since, least(legs.until, getvariable('as_of')) AS until, legs.until = 'infinity' AS is_present, asset AS top,
           unnest(list_append(riding, asset)) AS holder, generate_subscripts(list_append(riding, asset), 1) AS depth
    FROM legs JOIN chains USING (rider, since)
), counted AS (
    SELECT h.*, counter, counter_id FROM holders h JOIN counters ON counters.asset = holder
), entries AS (
    SELECT leg, counter_id, count(DISTINCT day) AS entries
    FROM counted JOIN (SELECT counter_id, day FROM days UNION ALL SELECT counter_id, date::DATE FROM meters) USING (counter_id)
    WHERE day > since::DATE AND day <= until::DATE GROUP BY ALL
), metered AS (
    SELECT counter_id, min(date) - INTERVAL 31 DAY AS opens, max(date) + INTERVAL 31 DAY AS closes FROM meters GROUP BY ALL HAVING count(*) > 1
), judged AS (
    SELECT *, holder = top OR opens <= since AND closes >= until AND entries > 0
              OR 2 * entries >= coalesce(max(entries) FILTER (holder = top) OVER (PARTITION BY leg, counter), 0) AS has_usage
    FROM counted LEFT JOIN entries USING (leg, counter_id) LEFT JOIN metered USING (counter_id)
)
SELECT leg, rider, is_present, counter, arg_min(holder, depth) FROM judged WHERE has_usage GROUP BY ALL;

-- With no later reading of the rider's meter, its reading at an install cannot age the part.
UPDATE steps SET meter = NULL
WHERE event = 'install' AND asset IN (SELECT rider FROM riders) AND asset NOT IN (SELECT holder FROM present_meters WHERE is_read)
  AND (unit, stay) NOT IN (SELECT (unit, stay) FROM steps WHERE event <> 'install' AND meter IS NOT NULL);

INSERT INTO carried_steps BY NAME
WITH on_riders AS (
    SELECT *, last(CASE WHEN event = 'install' THEN coalesce(asset, '') END IGNORE NULLS) OVER so_far AS rider,
           lead(date, 1, 'infinity'::TIMESTAMP) OVER so_far AS next_date
    FROM steps WHERE unit IN (SELECT unit FROM steps WHERE asset IN (SELECT rider FROM riders))
    WINDOW so_far AS (PARTITION BY unit ORDER BY step)
)
SELECT unit, stay, s.part_type, serial, s.source, s.line, leg, l.asset, greatest(s.date, since) AS date,
       -- In order, and before the step + 0.5 that may end the stay.
       step + 0.5 - 0.5 / (1 + row_number() OVER (PARTITION BY unit, step ORDER BY since)) AS step
FROM on_riders s LEFT JOIN (FROM displaced WHERE is_ended) d USING (unit, step)
JOIN legs l ON l.rider = s.rider AND until > s.date
WHERE installed AND (since = s.date OR since < s.date AND event = 'install' OR since > s.date AND since < least(d.date, next_date));
