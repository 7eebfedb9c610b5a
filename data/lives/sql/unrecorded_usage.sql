-- The usage that each unit in service has probably done on counters that have been silent since their last record.

-- A silent counter has gone on by the plan, or by its seasons, or else as before.
CREATE OR REPLACE TEMP TABLE silent_days AS
SELECT counter_id, getvariable('as_of')::DATE + 1 + day::INTEGER AS date,
       sum(coalesce(p.amount, s.amount, in_hours(r.per_day))::DECIMAL(38, 12)) OVER (PARTITION BY counter_id ORDER BY day) AS so_far
FROM (SELECT *, (floor((day + 0.5) * 12 / 365.25)::INTEGER % 12 + 12) % 12 AS month
      FROM (SELECT counter_id, unnest(range(-days_silent, 0)) AS day FROM silent_counters))
JOIN counter_rates r USING (counter_id) LEFT JOIN planned_days p USING (counter_id, day) LEFT JOIN seasons s USING (counter_id, month);

-- Each stretch that a unit spent on a silent counter, with the usage in it on each of the unit's clocks.
CREATE OR REPLACE TEMP TABLE silent_stretches AS
WITH installed AS (
    -- A stay that has ended with a reading of the meter lacks no usage.
    SELECT unit, life, step, part_type, spell_id, since, date, previous_leg, previous_host, counter_id AS own_counter_id, by_calendar,
           bool_or(metered IS NOT NULL AND event NOT IN ('check', 'overhaul', 'carried', 'as_of'))
               OVER (PARTITION BY unit, previous_stay) AS is_metered
    FROM aged WHERE was_installed AND date::DATE > (SELECT min(closes) FROM silent_counters)
), on_counters AS (
    -- Where other_clocks.sql has estimated a clock from the unit's age, only what that age lacks is still missing.
    SELECT i.*, w.clock, per_count, c.counter_id, c.asset,
           CASE WHEN e.unit IS NULL OR w.clock = 'own' THEN since::DATE
                WHEN by_calendar THEN date::DATE ELSE greatest(since::DATE, own.closes) END AS silent_after
    FROM installed i JOIN (FROM clock_counters WHERE counter = carried_by) w USING (part_type)
    LEFT JOIN leg_counters u ON u.leg = previous_leg AND u.counter = w.counter
    JOIN counters c ON c.asset = coalesce(usage_from, previous_host) AND c.counter = w.counter
    LEFT JOIN estimated_stretches e ON e.unit = i.unit AND e.step = i.step AND e.counter = w.counter
    LEFT JOIN usage_spans own ON own.counter_id = own_counter_id
    WHERE NOT (is_metered AND w.clock = 'own')
)
SELECT unit, life, step, spell_id, clock, s.counter_id, asset, per_count * (closing.so_far - coalesce(opening.so_far, 0))::DOUBLE AS amount
FROM on_counters s
JOIN silent_days closing ON closing.counter_id = s.counter_id AND closing.date = s.date::DATE
LEFT JOIN silent_days opening ON opening.counter_id = s.counter_id AND opening.date = silent_after
WHERE silent_after < s.date::DATE AND amount > 0;

-- The same for each logged life. An age that a later install has stated may have made up for some of it.
CREATE OR REPLACE TEMP TABLE silent_lives AS
WITH later_events AS (
    SELECT unit, life, max(step) FILTER (event = 'check') AS last_check, sum(brought_in::DECIMAL(38, 12))::DOUBLE AS stated
    FROM aged JOIN (SELECT unit, life, min(step) AS first_silent FROM silent_stretches GROUP BY ALL) USING (unit, life)
    WHERE step >= first_silent GROUP BY ALL
)
SELECT unit, logged_life_of(spell_id) AS logged_life, clock,
       greatest(fsum(s.amount ORDER BY step) - CASE clock WHEN 'own' THEN any_value(stated) ELSE 0 END, 0) AS in_life,
       least(in_life, fsum(CASE WHEN step <= last_check THEN 0 ELSE s.amount END ORDER BY step)) AS since_check
FROM silent_stretches s JOIN later_events USING (unit, life) GROUP BY unit, logged_life, clock;

INSERT INTO work.unrecorded_usage BY NAME
WITH in_service AS (
    SELECT part_type, life, serial, unit_of(spell_id) AS unit, logged_life_of(spell_id) AS present_life,
           CASE WHEN repair <> 'full' THEN history END AS history
    FROM numbered_lives JOIN (SELECT part_type, repair FROM parts) USING (part_type) LEFT JOIN work.histories USING (part_type, life)
    WHERE numbered_lives.in_service AND spell_id IS NOT NULL
), histories AS (
    SELECT DISTINCT history, logged_life_of(spell_id) AS logged_life, true AS is_in_history
    FROM work.histories JOIN numbered_lives USING (part_type, life) WHERE unit_of(spell_id) IN (SELECT unit FROM silent_lives)
), scoped AS (
    SELECT *, logged_life = present_life OR coalesce(is_in_history, false) AS is_in_resource
    FROM in_service JOIN silent_lives USING (unit) LEFT JOIN histories USING (history, logged_life)
)
-- With no serial, the earlier lives in its place were those of other units.
SELECT part_type, life, clock, fsum(CASE WHEN is_in_resource THEN in_life ELSE 0 END ORDER BY logged_life) AS in_resource,
       fsum(in_life ORDER BY logged_life) AS since_new,
       max(CASE WHEN logged_life = present_life THEN scoped.since_check ELSE 0 END) AS since_check
FROM scoped WHERE is_in_resource OR serial IS NOT NULL GROUP BY part_type, life, clock
UNION ALL BY NAME
-- A table of lives has no dates. Its ages are taken to end with the records of an asset that is behind.
SELECT part_type, life, clock, per_count * so_far::DOUBLE AS in_resource, in_resource AS since_new, in_resource AS since_check
FROM (FROM numbered_lives WHERE in_service AND spell_id IS NULL) l JOIN (FROM clock_counters WHERE counter = carried_by) w USING (part_type)
LEFT JOIN (FROM leg_counters WHERE is_present) u ON u.assembly = coalesce(fitted_to, l.asset) AND u.counter = w.counter
JOIN counters c ON c.asset = coalesce(usage_from, l.asset) AND c.counter = w.counter SEMI JOIN counters_behind USING (counter_id)
JOIN (FROM silent_days WHERE date = getvariable('as_of')::DATE) USING (counter_id)
ORDER BY life, clock;

-- A unit may have left the asset since.
INSERT INTO assets_left_behind
SELECT asset, max(days_behind) FROM silent_stretches JOIN counters_behind USING (counter_id)
WHERE clock = 'own' AND unit IN (
    SELECT unit_of(spell_id) FROM numbered_lives SEMI JOIN (FROM work.unrecorded_usage WHERE since_new > 0) USING (part_type, life))
GROUP BY asset;
