-- The usage that each unit in service has probably done on counters that have been silent since their last record.
-- Say a unit flew 60 silent days at 5 hours, and had a full repair after 40 of them and a check after 50.
-- Then 300 hours are unrecorded since new, 100 in its present resource, and 50 since its check.

-- The counter whose records drive each clock. The other rows of clock_counters serve only plans.
CREATE OR REPLACE TEMP VIEW recording_counters AS FROM clock_counters WHERE counter = carried_by;

-- A silent counter has gone on by the plan, or by its seasons, or else as before. Its months are those of usage_ahead.py.
CREATE OR REPLACE TEMP TABLE silent_days AS
SELECT counter_id, getvariable('as_of')::DATE + 1 + day::INTEGER AS date,
       sum(coalesce(p.amount, s.amount, in_hours(r.per_day))::DECIMAL(38, 12)) OVER (PARTITION BY counter_id ORDER BY day) AS so_far
FROM (SELECT *, (floor((day + 0.5) * 12 / 365.25)::INTEGER % 12 + 12) % 12 AS month
      FROM (SELECT counter_id, unnest(range(-days_silent, 0)) AS day FROM silent_counters))
JOIN counter_rates r USING (counter_id) LEFT JOIN planned_days p USING (counter_id, day) LEFT JOIN seasons s USING (counter_id, month);

-- Each stretch that a unit spent on a silent counter, with the usage in it on each of the unit's clocks.
-- A stretch is a row of `aged`, and was spent on `previous_host`. See logged_lives.sql.
CREATE OR REPLACE TEMP TABLE silent_stretches AS
WITH installed AS (
    -- A stay that is aged by its meters lacks nothing once it has ended. Until then, it has reached the latest reading.
    SELECT unit, life, step, part_type, spell_id, since, date, previous_leg, previous_host, counter_id AS own_counter_id, by_calendar,
           bool_or(metered IS NOT NULL AND event NOT IN ('check', 'overhaul', 'carried', 'as_of'))
               OVER (PARTITION BY unit, previous_stay) AS ended_on_meter,
           CASE WHEN metered IS NOT NULL THEN coalesce(lead_over_usage, 0) ELSE 0 END AS lead_over_usage
    FROM aged JOIN (SELECT part_type, is_time FROM clocks) USING (part_type)
    LEFT JOIN (SELECT holder AS previous_host, is_time, lead_over_usage FROM present_meters) USING (previous_host, is_time)
    WHERE was_installed AND date::DATE > (SELECT min(closes) FROM silent_counters)
), on_counters AS (
    -- Where other_clocks.sql has estimated a clock from the unit's age, only what that age lacks is still unrecorded.
    -- An age by the calendar lacks nothing, and any other lacks the days after its own counter's last record.
    SELECT i.*, w.clock, per_count, c.counter_id, c.asset, CASE w.clock WHEN 'own' THEN lead_over_usage ELSE 0 END AS in_age_already,
           CASE WHEN e.unit IS NULL OR w.clock = 'own' THEN since::DATE
                WHEN by_calendar THEN date::DATE ELSE greatest(since::DATE, own.closes) END AS silent_after
    FROM installed i JOIN recording_counters w USING (part_type)
    LEFT JOIN leg_counters u ON u.leg = previous_leg AND u.counter = w.counter
    JOIN counters c ON c.asset = coalesce(usage_from, previous_host) AND c.counter = w.counter
    LEFT JOIN estimated_stretches e ON e.unit = i.unit AND e.step = i.step AND e.counter = w.counter
    LEFT JOIN usage_spans own ON own.counter_id = own_counter_id
    WHERE NOT (ended_on_meter AND w.clock = 'own')
)
SELECT unit, life, step, spell_id, clock, s.counter_id, asset,
       per_count * (closing.so_far - greatest(opening.so_far, in_age_already::DECIMAL(38, 12)))::DOUBLE AS amount
FROM on_counters s
JOIN silent_days closing ON closing.counter_id = s.counter_id AND closing.date = s.date::DATE
LEFT JOIN silent_days opening ON opening.counter_id = s.counter_id AND opening.date = silent_after
WHERE silent_after < s.date::DATE AND amount > 0;

-- The same for each logged life. A higher age that an install has stated makes up for the silent stretches before it.
CREATE OR REPLACE TEMP TABLE silent_lives AS
WITH later_events AS (
    SELECT unit, life, max(step) FILTER (event = 'check') AS last_check, max(step) FILTER (brought_in > 0) AS last_stated,
           sum(brought_in::DECIMAL(38, 12))::DOUBLE AS stated
    FROM aged JOIN (SELECT unit, life, min(step) AS first_silent FROM silent_stretches GROUP BY ALL) USING (unit, life)
    WHERE step >= first_silent GROUP BY ALL
), shares AS (
    SELECT unit, life, least(any_value(stated) / fsum(amount ORDER BY step), 1) AS share_made_up
    FROM silent_stretches JOIN later_events USING (unit, life) WHERE clock = 'own' AND step <= last_stated GROUP BY unit, life
), remaining AS (
    SELECT *, amount * (1 - CASE WHEN step <= last_stated THEN coalesce(share_made_up, 0) ELSE 0 END) AS unrecorded
    FROM silent_stretches JOIN later_events USING (unit, life) LEFT JOIN shares USING (unit, life)
)
SELECT unit, logged_life_of(spell_id) AS logged_life, clock, fsum(unrecorded ORDER BY step) AS in_life,
       fsum(CASE WHEN step <= last_check THEN 0 ELSE unrecorded END ORDER BY step) AS since_check
FROM remaining GROUP BY unit, logged_life, clock;

INSERT INTO work.unrecorded_usage BY NAME
WITH in_service AS (
    SELECT part_type, life, total_age > age OR serial IS NOT NULL AS owns_earlier_lives, unit_of(spell_id) AS unit, logged_life_of(spell_id) AS present_life,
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
-- With no serial, the earlier lives in its place are its own only if its total age counts them.
SELECT part_type, life, clock, fsum(CASE WHEN is_in_resource THEN in_life ELSE 0 END ORDER BY logged_life) AS in_resource,
       fsum(in_life ORDER BY logged_life) AS since_new,
       max(CASE WHEN logged_life = present_life THEN scoped.since_check ELSE 0 END) AS since_check
FROM scoped WHERE is_in_resource OR owns_earlier_lives GROUP BY part_type, life, clock
UNION ALL BY NAME
-- Undated stays are aged up to the meter's latest reading. The ages in a table of lives are taken for today's, unless the
-- asset is behind. The other clocks of either are estimated from the age, so a part on the calendar lacks nothing.
SELECT part_type, life, clock, per_count * greatest(so_far::DOUBLE - coalesce(lead_over_usage, 0), 0) AS in_resource,
       in_resource AS since_new, in_resource AS since_check
FROM (SELECT part_type, life, asset, fitted_to, source IN (SELECT source FROM metered_lives) AS is_metered
      FROM numbered_lives WHERE in_service AND spell_id IS NULL) l
JOIN (SELECT part_type, is_time FROM clocks WHERE NOT by_calendar) k USING (part_type) JOIN recording_counters w USING (part_type)
LEFT JOIN (FROM leg_counters WHERE is_present) u ON u.assembly = coalesce(fitted_to, l.asset) AND u.counter = w.counter
JOIN counters c ON c.asset = coalesce(usage_from, l.asset) AND c.counter = w.counter
JOIN (FROM silent_days WHERE date = getvariable('as_of')::DATE) USING (counter_id)
LEFT JOIN present_meters m ON is_metered AND w.counter = 'hours' AND holder = l.asset AND m.is_time = k.is_time
WHERE is_metered OR counter_id IN (SELECT counter_id FROM counters_behind)
ORDER BY life, clock;

-- A unit may have left the asset since.
INSERT INTO former_assets_behind
SELECT asset, max(days_behind) FROM silent_stretches JOIN counters_behind USING (counter_id)
WHERE clock = 'own' AND unit IN (
    SELECT unit_of(spell_id) FROM numbered_lives SEMI JOIN (FROM work.unrecorded_usage WHERE since_new > 0) USING (part_type, life))
GROUP BY asset;
