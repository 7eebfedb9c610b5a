-- A leg is a time for which an assembly stays on one asset. A part that is fitted to the assembly gets a step at the start of each leg.

INSERT INTO legs
SELECT row_number() OVER (ORDER BY assembly, since), assembly, since, until, coalesce(carrier, nested[-1]), carrier IS NULL FROM chains;

-- A part ages by the usage of the asset at the top, unless an assembly on the way has a full record of its own, as an
-- auxiliary engine may. That record must begin and end with the asset's. A log must also have half as many entries.
INSERT INTO leg_counters
WITH holders AS (
    SELECT leg, assembly, since, until, is_stored, asset AS top,
           unnest(list_append(nested, asset)) AS holder, generate_subscripts(list_append(nested, asset), 1) AS depth
    FROM legs JOIN chains USING (assembly, since, until)
), counted AS (
    SELECT h.*, counter, counter_id, counter_id IN (SELECT counter_id FROM meters) AS is_meter
    FROM holders h JOIN counters ON counters.asset = holder
), entries AS (
    -- The hours of the day on which a leg starts came before it, but a reading on that day opens it.
    SELECT leg, counter_id, count(DISTINCT day) AS entries, min(day) AS first_entry, max(day) AS last_entry
    FROM counted JOIN (SELECT counter_id, day FROM days UNION ALL SELECT counter_id, date::DATE FROM meters) USING (counter_id)
    WHERE (day > since::DATE OR (is_meter AND day = since::DATE)) AND day <= until::DATE GROUP BY ALL
), beside_the_top AS (
    SELECT *, max(entries) FILTER (holder = top) OVER of_leg AS top_entries,
           max(first_entry) FILTER (holder = top) OVER of_leg AS top_first, max(last_entry) FILTER (holder = top) OVER of_leg AS top_last
    FROM counted LEFT JOIN entries USING (leg, counter_id) WINDOW of_leg AS (PARTITION BY leg, counter)
), judged AS (
    SELECT *, CASE
        -- A meter that was not read in the shop would spread the hours of flying over that time.
        WHEN holder = top THEN NOT (is_stored AND is_meter AND coalesce(entries, 0) < 2)
        WHEN top_entries IS NULL THEN entries > 0
        ELSE first_entry <= top_first + 31 AND last_entry >= top_last - 31 AND 2 * entries >= CASE WHEN is_meter THEN 4 ELSE top_entries END
    END AS counts
    FROM beside_the_top
)
-- No asset has an empty name, so with that the part does not age.
SELECT leg, assembly, until = 'infinity', counter, coalesce(arg_min(holder, depth) FILTER (counts), '') FROM judged GROUP BY ALL;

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
