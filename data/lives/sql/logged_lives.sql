-- From ordered events and clocks to lives.

INSERT INTO questioned
SELECT arg_min(source, unit), arg_min(line, unit), arg_min(part_type, unit), asset, 'position_shared'
FROM installs WHERE together > 1 GROUP BY asset, place;
INSERT INTO questioned SELECT source, line, part_type, asset, 'position_occupied' FROM displaced WHERE NOT (replaces AND is_ended);

-- Each row closes a stretch of time that began at the row before. Three kinds of row are added: the displacement of a unit,
-- as_of for a unit that is still installed, and `carried` where the assembly that it is fitted to starts a leg.
CREATE OR REPLACE TEMP TABLE stretches AS
WITH ends AS (
    SELECT unit, max(step) AS step FROM steps GROUP BY unit HAVING arg_max(installed, step)
), timeline AS (
    SELECT unit, step::DOUBLE AS step, date, event, installed, stay, slot, home, part_type, serial, asset, position,
           stated_age, failure_mode, source, line, meter, logged_as
    FROM steps
    UNION ALL BY NAME
    SELECT *, 'carried' AS event, true AS installed FROM carried_steps
    UNION ALL BY NAME
    SELECT unit, step + 0.5 AS step, coalesce(d.date, getvariable('as_of')) AS date,
           CASE WHEN d.date IS NULL THEN 'as_of' WHEN replaces THEN 'replaced' ELSE 'displaced' END AS event, false AS installed,
           s.stay, s.part_type, s.serial, s.source, s.line
    FROM ends FULL JOIN (FROM displaced WHERE is_ended) d USING (unit, step) JOIN steps s USING (unit, step)
), located AS (
    -- An install sets the leg to 0, which is none, until a row `carried` gives one.
    SELECT * REPLACE (last(CASE WHEN event = 'install' THEN position END IGNORE NULLS) OVER so_far AS position,
                      last(CASE WHEN event = 'install' THEN 0 ELSE leg END IGNORE NULLS) OVER so_far AS leg),
           last(CASE WHEN event IN ('install', 'carried') THEN asset END IGNORE NULLS) OVER so_far AS host,
           position AS named_position,
           nullif(last(CASE WHEN event = 'install' THEN coalesce(meter, -1) END IGNORE NULLS) OVER so_far, -1) AS meter_on
    FROM timeline WINDOW so_far AS (PARTITION BY unit ORDER BY step ROWS UNBOUNDED PRECEDING)
), linked AS (
    SELECT *, coalesce(lag(installed) OVER so_far, false) AS was_installed,
           lag(event) OVER so_far AS previous, lag(date) OVER so_far AS since, lag(host) OVER so_far AS previous_host,
           lag(meter_on) OVER so_far AS previous_meter_on, lag(stay) OVER so_far AS previous_stay, lag(leg) OVER so_far AS previous_leg,
           lag(source) OVER so_far AS previous_source, lag(line) OVER so_far AS previous_line,
           count(CASE WHEN event IN ('failure', 'found_failed', 'overhaul') THEN 1 END) OVER so_far
               - (event IN ('failure', 'found_failed', 'overhaul'))::INTEGER AS life,
           count(CASE WHEN logged_as = 'overhaul' THEN 1 END) OVER so_far - (logged_as IS NOT DISTINCT FROM 'overhaul')::INTEGER AS overhauls
    FROM located WINDOW so_far AS (PARTITION BY unit ORDER BY step ROWS UNBOUNDED PRECEDING)
)
SELECT linked.* REPLACE (
           -- On the calendar clock, a unit is as old at its first event as its date of manufacture makes it.
           CASE WHEN by_calendar AND life = 0 AND logged_as IS DISTINCT FROM 'first_repair'
                     AND (event = 'install' AND stay = 1 OR event IN ('failure', 'found_failed') AND stay = 0)
                THEN greatest(stated_age, (epoch_us(date) - epoch_us(made_date)) / ticks_per_unit) ELSE stated_age END AS stated_age),
       by_calendar AND NOT was_installed AND coalesce(previous_stay > 0, false) AS was_shelved,
       ages_on_shelf OR made_date IS NOT NULL AS shelf_counts,
       by_calendar, ticks_per_unit, records_from,
       CASE WHEN event IN ('as_of', 'carried') AND logged_until < date THEN greatest(linked.since, logged_until) END AS logged_until,
       -- A stay with the asset's meter at both ends needs no usage. All of its time comes with its last row.
       CASE WHEN was_installed AND NOT by_calendar AND previous_meter_on IS NOT NULL THEN
           CASE WHEN event IN ('check', 'overhaul', 'carried') THEN 0
                WHEN event = 'as_of' THEN ticks(greatest(reading - previous_meter_on, 0))
                WHEN event <> 'install' AND meter IS NOT NULL THEN ticks(greatest(meter - previous_meter_on, 0)) END END AS metered,
       metered IS NOT NULL AND event = 'as_of' AND NOT coalesce(is_read, false) AS awaits_reading,
       was_installed AND NOT by_calendar AND metered IS NULL AND NOT (event = 'carried' AND date = linked.since) AS needs_usage,
       legs.is_stored IS true AS is_stored,
       CASE WHEN needs_usage THEN counter_id END AS counter_id
FROM linked JOIN clocks c USING (part_type) LEFT JOIN silent_logs USING (part_type) LEFT JOIN unit_origins USING (unit)
LEFT JOIN legs ON legs.leg = previous_leg LEFT JOIN leg_counters u ON u.leg = previous_leg AND u.counter = c.counter
LEFT JOIN counters ON counters.asset = coalesce(usage_from, previous_host) AND counters.counter = c.counter
LEFT JOIN present_meters m ON holder = coalesce(legs.assembly, previous_host, serial) AND m.is_time = c.is_time;

-- The asset whose hours, and the one whose cycles, count in each stretch of a part with a limit in them.
CREATE OR REPLACE TEMP VIEW counters_of_stretches AS
SELECT unit, step, since, date, c.counter_id
FROM (SELECT *, unnest(['hours', 'cycles']) AS counter FROM stretches
      WHERE was_installed AND part_type IN (SELECT part_type FROM parts WHERE coalesce(hour_limit, cycle_limit) IS NOT NULL)) s
LEFT JOIN leg_counters u ON u.leg = previous_leg AND u.counter = s.counter
JOIN counters c ON c.asset = coalesce(usage_from, previous_host) AND c.counter = s.counter;

-- The operating clock at both ends of each stretch. A day's hours count before that day's events,
-- and a meter is interpolated between readings, but never beyond them.
CREATE OR REPLACE TEMP TABLE clock_times AS
WITH moments AS (
    SELECT counter_id, date FROM stretches WHERE counter_id IS NOT NULL
    UNION SELECT counter_id, since FROM stretches WHERE counter_id IS NOT NULL
    UNION SELECT counter_id, records_from FROM stretches WHERE counter_id IS NOT NULL AND records_from BETWEEN since AND date
    UNION SELECT counter_id, logged_until FROM stretches WHERE counter_id IS NOT NULL AND logged_until IS NOT NULL
    UNION SELECT counter_id, period_start FROM (SELECT DISTINCT counter_id FROM stretches), work.periods
          WHERE counter_id IS NOT NULL AND period <= 0
    UNION SELECT counter_id, unnest([since, date]) FROM counters_of_stretches
), moment_days AS (
    SELECT DISTINCT counter_id, date::DATE AS day FROM moments
), gained AS (
    SELECT m.counter_id, m.day, sum(gain) AS gain
    FROM (FROM days WHERE NOT too_long) d ASOF JOIN moment_days m ON d.counter_id = m.counter_id AND d.day <= m.day
    GROUP BY ALL
), by_days AS (
    SELECT counter_id, day, sum(gain) OVER (PARTITION BY counter_id ORDER BY day ROWS UNBOUNDED PRECEDING) AS total
    FROM moment_days LEFT JOIN gained USING (counter_id, day)
)
SELECT m.counter_id, m.date,
       coalesce(d.total, 0) + coalesce(r.total, 0) + coalesce(round(
           (r.next_total - r.total) * ((epoch_us(m.date) - epoch_us(r.date)) / (epoch_us(r.next_date) - epoch_us(r.date)))
       )::BIGINT, 0) AS clock_time
FROM moments m
JOIN by_days d ON d.counter_id = m.counter_id AND d.day = m.date::DATE
ASOF LEFT JOIN meters r ON r.counter_id = m.counter_id AND r.date <= m.date;

-- Age is the time installed in this life, and on the shelf where that counts, plus what the unit brought with it. A stated age can raise
-- that, never lower it. A rise of over 1% means use elsewhere, so observation starts anew: a new spell.
CREATE OR REPLACE TEMP TABLE aged AS
WITH gains AS (
    SELECT s.*,
           CASE WHEN was_installed AND by_calendar OR was_shelved AND shelf_counts THEN epoch_us(s.date) - epoch_us(since)
                WHEN NOT was_installed THEN 0
                ELSE coalesce(metered, closing.clock_time - opening.clock_time, 0) END AS gain,
           -- The part of it from records_from on. A meter is taken to run evenly.
           CASE WHEN s.date <= records_from THEN 0 WHEN since >= records_from OR gain = 0 THEN gain
                WHEN needs_usage THEN coalesce(closing.clock_time - recording.clock_time, 0)
                ELSE gain * ((epoch_us(s.date) - epoch_us(records_from)) / (epoch_us(s.date) - epoch_us(since))) END AS recorded_gain,
           -- The part of it after the log fell silent.
           CASE WHEN logged_until IS NULL THEN 0 WHEN by_calendar THEN epoch_us(s.date) - epoch_us(logged_until)
                ELSE coalesce(closing.clock_time - silencing.clock_time, gain) END / ticks_per_unit AS unlogged
    FROM stretches s
    LEFT JOIN clock_times closing ON closing.counter_id = s.counter_id AND closing.date = s.date
    LEFT JOIN clock_times opening ON opening.counter_id = s.counter_id AND opening.date = s.since
    LEFT JOIN clock_times recording ON recording.counter_id = s.counter_id AND recording.date = records_from
    LEFT JOIN clock_times silencing ON silencing.counter_id = s.counter_id AND silencing.date = logged_until
), spent AS (
    SELECT * EXCLUDE (gain, recorded_gain) REPLACE (sum(unlogged) OVER so_far AS unlogged), sum(gain) OVER so_far / ticks_per_unit AS spent,
           sum(round(recorded_gain)::BIGINT) OVER so_far / ticks_per_unit AS recorded,
           bool_or(was_installed OR event = 'install') OVER so_far AS is_begun
    FROM gains WINDOW so_far AS (PARTITION BY unit, life ORDER BY step ROWS UNBOUNDED PRECEDING)
), raised AS (
    SELECT *, greatest(0, max(stated_age - spent) FILTER (event = 'install') OVER so_far) AS brought
    FROM spent WINDOW so_far AS (PARTITION BY unit, life ORDER BY step ROWS UNBOUNDED PRECEDING)
), compared AS (
    SELECT *, spent + brought AS age, brought - lag(brought, 1, 0) OVER so_far AS brought_in, brought_in > 0.01 * (spent + brought) AS enters,
           lag(spent + brought, 1, 0) OVER so_far AS age_before
    FROM raised WINDOW so_far AS (PARTITION BY unit, life ORDER BY step)
)
SELECT *, event IN ('failure', 'found_failed') AS is_failure,
       count(CASE WHEN enters THEN 1 END) OVER so_far AS spell,
       -- One number for a row of lifetimes, in the order of a unit's own.
       (unit << 34) + (life << 14) + spell AS spell_id,
       coalesce(max(age) FILTER (enters) OVER so_far, 0) AS entry_age,
       coalesce(max(age) FILTER (enters OR event = 'check') OVER so_far, 0) AS checked_age,
       coalesce(max(age) FILTER (event IN ('install', 'check')) OVER so_far, 0) AS fitted_or_checked_age,
       -- A move of its carrier says nothing of whether it worked.
       coalesce(last(CASE WHEN previous IS DISTINCT FROM 'carried' THEN age_before END IGNORE NULLS) OVER so_far, 0) AS age_at_last_event
FROM compared WINDOW so_far AS (PARTITION BY unit, life ORDER BY step ROWS UNBOUNDED PRECEDING);

-- Events that no life can hold.
CREATE OR REPLACE TEMP TABLE unplaced AS
SELECT *, CASE
    WHEN logged_as = 'repair' AND NOT is_begun AND NOT coalesce(stated_age > 0, false)
        THEN 'repair_without_install'
    WHEN is_failure AND NOT is_begun AND NOT coalesce(stated_age > 0, false)
        THEN 'failure_without_install'
    WHEN is_failure AND is_begun AND age <= entry_age
        THEN 'failure_without_usage'
    WHEN event IN ('removal', 'check', 'overhaul') AND stay = 0 THEN event || '_without_install'
    WHEN event = 'removal' AND NOT was_installed AND previous = 'removal' THEN 'second_removal'
    WHEN event = 'check' AND NOT is_begun AND previous IN ('failure', 'found_failed') AND date > since
        THEN 'working_after_failure'
    END AS reason
FROM aged WHERE reason IS NOT NULL;

INSERT INTO refused
SELECT source, line, part_type, asset, worded(reason),
       concat_ws(' | ', date, asset, named_position, part_type, written(serial), event),
       CASE WHEN is_failure THEN 'failed' WHEN logged_as = 'lone_end' THEN 'working' END, 1
FROM unplaced QUALIFY row_number() OVER (PARTITION BY source, line ORDER BY step) = 1;
INSERT INTO questioned
SELECT source, line, part_type, asset, CASE WHEN is_failure THEN 'failure_not_counted' ELSE 'event_without_install' END
FROM unplaced;

INSERT INTO questioned
SELECT source, line, part_type, coalesce(previous_host, asset), code
FROM (
    SELECT *, unnest([
        CASE WHEN event = 'install' AND was_installed OR was_installed AND slot <> home AND
                  (asset <> host OR named_position <> part_type) THEN 'serial_in_two_places' END,
        CASE WHEN is_failure AND NOT was_installed THEN 'failure_off_asset' END,
        CASE WHEN is_begun AND (abs(stated_age - age) > 0.05 * age OR enters AND spent > 0) THEN 'age_conflict' END,
        CASE WHEN needs_usage AND NOT is_stored AND opens IS NULL THEN 'no_usage' END,
        CASE WHEN awaits_reading THEN 'meter_unknown' END,
        CASE WHEN is_failure AND date <= records_from THEN 'failure_before_records' END,
        CASE WHEN NOT is_stored AND (since::DATE < opens - 31 OR date::DATE > closes + 31) THEN 'usage_gap' END
    ]) AS code
    FROM aged LEFT JOIN usage_spans USING (counter_id)
) q
WHERE code IS NOT NULL AND (code = 'no_usage' OR NOT EXISTS (FROM unplaced u WHERE u.unit = q.unit AND u.step = q.step));

-- Where a log has checks, a failure may be waiting for the next one.
CREATE OR REPLACE TEMP TABLE hiding AS
SELECT part_type, bool_or(event = 'failure') AS fails_in_use,
       coalesce(hidden_failures, is_tested OR bool_or(event = 'check' OR event = 'found_failed' AND was_installed)) AS hides,
       coalesce(hidden_failures, bool_or(event = 'check')
                AND (NOT fails_in_use OR count(*) FILTER (event = 'found_failed') > count(*) FILTER (event = 'failure'))) AS fitted_to_checks
FROM aged JOIN (SELECT part_type, hidden_failures, part_type IN (FROM tested_parts) AS is_tested FROM parts) USING (part_type)
GROUP BY part_type, hidden_failures, is_tested;

-- Units in service that have spent over a twentieth of their age on the shelf, where no setting says whether that counts.
CREATE OR REPLACE TEMP TABLE uncounted_shelf_time AS
SELECT part_type, sum(days_between(since, date)) FILTER (was_shelved AND spent > 0) AS days
FROM aged WHERE by_calendar AND shelf_counts IS NULL GROUP BY part_type, unit, life, ticks_per_unit
HAVING bool_or(event = 'as_of') AND days / in_days(ticks_per_unit) > max(age) / 20;

CREATE OR REPLACE TEMP TABLE unlogged_service AS
SELECT part_type, last_entry FROM silent_logs ANTI JOIN (FROM hiding WHERE hides) USING (part_type)
SEMI JOIN (FROM aged WHERE unlogged > 0) USING (part_type);

CREATE OR REPLACE TEMP TABLE logged_lives AS
WITH begun AS (
    -- A life that an overhaul began has no row for it, only the stretch that follows.
    SELECT *, first(CASE WHEN was_installed AND NOT enters THEN previous_source ELSE source END) OVER spell AS start_source,
           first(CASE WHEN was_installed AND NOT enters THEN previous_line ELSE line END) OVER spell AS start_line,
           spell < max(spell) OVER (PARTITION BY unit, life) AS is_continued
    FROM aged WHERE is_begun
    WINDOW spell AS (PARTITION BY unit, life, spell ORDER BY step)
    QUALIFY lead(step) OVER spell IS NULL
), bounded AS (
    SELECT *, CASE WHEN is_failure AND NOT was_installed THEN fitted_or_checked_age
                   WHEN event = 'found_failed' THEN age_at_last_event ELSE age END AS working_until,
           -- A failure is never lost, so one with no time since records_from keeps its whole life.
           CASE WHEN records_from IS NULL OR recorded = spent OR is_failure AND recorded = 0 THEN entry_age
                ELSE greatest(entry_age, age - recorded) END AS watched_from
    FROM begun WHERE NOT (is_failure AND age <= entry_age)
)
SELECT unit, part_type, written(serial) AS serial, host AS asset, nullif(assembly, host) AS fitted_to, position, watched_from AS entry_age, working_until AS age,
       CASE WHEN bounded.age > working_until THEN bounded.age END AS age_upper,
       greatest(least(watched_from, working_until), CASE
            WHEN is_failure AND bounded.age = working_until THEN working_until
            WHEN hides THEN checked_age
            -- Nobody has said that a displaced unit came off sound, or can know what tomorrow brings.
            WHEN event = 'displaced' THEN age_at_last_event
            WHEN unlogged > 0 THEN bounded.age - unlogged
            WHEN event = 'as_of' AND by_calendar THEN
                greatest(age_before, bounded.age - greatest(epoch_us(date) - epoch_us(getvariable('tomorrow')), 0) / ticks_per_unit)
            ELSE working_until END) AS seen_working_age,
       is_failure AS failed, CASE WHEN is_failure THEN failure_mode END AS failure_mode,
       event = 'as_of' AS in_service, is_continued, source, line, start_source, start_line, spell_id,
       overhauls, false AS is_tied, bounded.entry_age AS stated_start, CASE WHEN event <> 'as_of' THEN date END AS ended_at
FROM bounded JOIN hiding USING (part_type) LEFT JOIN (SELECT leg, assembly FROM legs) USING (leg)
UNION ALL BY NAME
-- A failure with no install, but with an age, counts as a life of that length.
SELECT unit, part_type, serial, asset, named_position AS position, 0 AS entry_age,
       CASE WHEN event = 'failure' THEN stated_age ELSE 0 END AS age,
       CASE WHEN event = 'found_failed' THEN stated_age END AS age_upper,
       true AS failed, failure_mode, false AS in_service, false AS is_continued, source, line, spell_id, overhauls,
       date AS ended_at
FROM aged WHERE is_failure AND NOT is_begun AND stated_age > 0;

-- The part of a life that was spent in one place, with the install that put it there.
CREATE OR REPLACE TEMP VIEW logged_stays AS
SELECT spell_id, unit, stay, coalesce(top_asset, asset) AS asset, assembly AS fitted_to, position, source, line,
       from_age, to_age, since, until, counter_id
FROM (
    SELECT CASE WHEN enters THEN spell_id - 1 ELSE spell_id END AS spell_id, unit, previous_stay AS stay, previous_leg AS leg,
           min(age_before) AS from_age, max(age - CASE WHEN enters THEN brought_in ELSE 0 END) AS to_age,
           min(since) AS since, max(date) AS until, max(counter_id) AS counter_id
    FROM aged WHERE was_installed AND NOT (event = 'carried' AND date = aged.since) GROUP BY ALL
) JOIN (SELECT unit, stay, asset, position, source, line FROM steps WHERE event = 'install') USING (unit, stay)
LEFT JOIN (SELECT leg, assembly, asset AS top_asset FROM legs) USING (leg);

-- Checks and failures, and a row `begin` for each spell.
CREATE OR REPLACE TEMP VIEW logged_checks AS
SELECT part_type, spell_id, date, age, event FROM aged WHERE is_begun AND event IN ('check', 'found_failed', 'failure')
UNION ALL
SELECT part_type, spell_id, min(CASE WHEN was_installed AND NOT enters THEN since ELSE date END), NULL, 'begin'
FROM aged WHERE is_begun GROUP BY part_type, spell_id;
