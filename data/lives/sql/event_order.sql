-- The event log, each event once, tied to its unit and put in order.

-- A replacement is an install that displaces what is there. A repair is a failure and a renewal in place.
-- An unscheduled removal is a failure, until shop_findings.sql finds otherwise.
CREATE OR REPLACE TEMP TABLE logged AS
WITH events AS (
    -- Without serials, only their stated ages tell apart the failures of one place and moment.
    SELECT *, dense_rank() OVER (PARTITION BY source, date, asset, part_type, position, event ORDER BY age) AS nth
    FROM raw.events WHERE serial IS NULL AND event IN ('failure', 'found_failed', 'unscheduled_removal')
    UNION ALL
    SELECT * REPLACE (CASE event WHEN 'repair' THEN 'mending' ELSE event END AS event), 1
    FROM raw.events WHERE event NOT IN ('no_fault', 'fault_confirmed')
    AND (serial IS NOT NULL OR event NOT IN ('failure', 'found_failed', 'unscheduled_removal'))
    UNION ALL SELECT *, 1 FROM raw.events WHERE event = 'repair'
), named AS (
    SELECT source, line, precedence, date, a.name AS asset, p.name AS part_type, o.name AS position, s.name AS serial,
           CASE event WHEN 'replacement' THEN 'install' WHEN 'repair' THEN 'failure' WHEN 'mending' THEN 'overhaul'
                      WHEN 'unscheduled_removal' THEN 'failure' ELSE event END AS event,
           e.event AS logged_as, CASE WHEN e.event <> 'mending' THEN age END AS stated_age, failure_mode, nth
    FROM events e
    JOIN distinct_sources USING (source)
    JOIN part_names p ON p.spelling = e.part_type
    JOIN asset_names a ON a.spelling = e.asset
    LEFT JOIN position_names o ON o.spelling = e.position
    LEFT JOIN serial_names s ON s.spelling = e.serial
    UNION ALL BY NAME
    SELECT *, CASE WHEN asset IS NULL OR position IS NULL THEN 'stay_anywhere' ELSE 'stay' END AS logged_as, 1 AS nth
    FROM installation_events
    UNION ALL BY NAME
    SELECT *, 1 AS nth FROM lone_ends
)
SELECT * EXCLUDE (precedence, nth) REPLACE (coalesce(position, part_type) AS position),
       row_number() OVER same = 1 AS counts, source = lag(source) OVER same AS repeats_own_file
FROM named
WINDOW same AS (PARTITION BY date, asset, part_type, coalesce(position, part_type), serial, event, nth
                ORDER BY meter IS NULL, precedence DESC, line);

-- One export may lack the serials or the positions that another gives.
UPDATE logged vague SET counts = false
WHERE serial IS NULL AND EXISTS (
    FROM logged fuller
    WHERE (fuller.date, fuller.asset, fuller.part_type, fuller.event) = (vague.date, vague.asset, vague.part_type, vague.event)
      AND fuller.source <> vague.source AND fuller.stated_age IS NOT DISTINCT FROM coalesce(vague.stated_age, fuller.stated_age)
      AND CASE WHEN fuller.position = vague.position THEN fuller.serial IS NOT NULL ELSE vague.position = vague.part_type END);

-- A row that gives two events is a duplicate only if both are.
INSERT INTO overruled
SELECT DISTINCT source, line FROM (FROM logged WHERE NOT counts) ANTI JOIN (FROM logged WHERE counts) USING (source, line);
-- Without serials, two equal failures in one file may be two units.
INSERT INTO questioned
SELECT source, line, part_type, asset, 'repeated_rows' FROM logged WHERE repeats_own_file AND serial IS NULL;

-- Many logs call a failure that a campaign of checks found simply a failure. A campaign is a day with five checks.
-- Its failures are taken as found if at least three fall on such days, and five times as many as chance would put there.
CREATE OR REPLACE TEMP TABLE found_in_campaigns AS
WITH days AS (
    SELECT part_type, date::DATE AS day, count(*) FILTER (event = 'check') >= 5 AS is_campaign,
           count(*) FILTER (logged_as = 'failure') AS failures
    FROM logged ANTI JOIN (FROM parts WHERE NOT hidden_failures) USING (part_type)
    WHERE counts AND date <= getvariable('as_of') GROUP BY ALL
)
SELECT part_type, day FROM days WINDOW of_part AS (PARTITION BY part_type)
QUALIFY is_campaign AND sum(failures) FILTER (is_campaign) OVER of_part >= greatest(
    3, 5 * sum(failures) OVER of_part * count(CASE WHEN is_campaign THEN 1 END) OVER of_part / (max(day) OVER of_part - min(day) OVER of_part + 1));
INSERT INTO questioned
SELECT source, line, part_type, NULL, 'failure_at_check' FROM logged
WHERE counts AND logged_as = 'failure' AND (part_type, date::DATE) IN (SELECT (part_type, day) FROM found_in_campaigns);
UPDATE logged SET event = 'found_failed'
WHERE logged_as = 'failure' AND (part_type, date::DATE) IN (SELECT (part_type, day) FROM found_in_campaigns);

CREATE OR REPLACE TEMP TABLE unit_events AS
WITH slots AS MATERIALIZED (
    SELECT asset, position, part_type, bool_or(serial IS NULL) AS lacks_serials,
           row_number() OVER (ORDER BY asset, position, part_type) AS slot
    FROM logged GROUP BY asset, position, part_type
), current AS (
    SELECT l.* EXCLUDE (counts, repeats_own_file), slot, lacks_serials
    FROM logged l JOIN slots s ON s.asset IS NOT DISTINCT FROM l.asset AND s.position = l.position AND s.part_type = l.part_type
    WHERE counts AND date <= getvariable('as_of')
    -- What is replaced at the instant of its repair does not go on.
    AND NOT (logged_as = 'mending' AND (date, l.asset, l.part_type, l.position) IN (
        SELECT (date, asset, part_type, position) FROM logged WHERE logged_as = 'replacement'))
), whereabouts AS (
    SELECT part_type, serial, date, max(slot) FILTER (event = 'install') AS installed_in, count(*) AS events,
           bool_and(logged_as = 'repair') AS stays_in_place
    FROM current WHERE serial IS NOT NULL AND event NOT IN ('check', 'overhaul') GROUP BY ALL
), moves AS (
    -- Only of the few units that have several events at one instant.
    SELECT * EXCLUDE (events, stays_in_place),
           last(CASE WHEN NOT stays_in_place THEN coalesce(installed_in, 0) END IGNORE NULLS) OVER (
               PARTITION BY part_type, serial ORDER BY date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS was_in
    FROM whereabouts SEMI JOIN (FROM whereabouts WHERE events > 1) USING (part_type, serial)
), ordered AS (
    -- At one instant, what comes off precedes what goes on, unless it is the unit that has only just gone on.
    SELECT c.*,
           list_position(['failure', 'found_failed', 'removal', 'overhaul', 'install', 'check'], event)
           + CASE WHEN event IN ('failure', 'found_failed', 'removal') AND installed_in = slot
                       AND was_in IS DISTINCT FROM slot THEN 6 ELSE 0 END AS turn
    FROM current c LEFT JOIN moves USING (part_type, serial, date)
), stays AS (
    SELECT *, count(CASE WHEN event = 'install' THEN 1 END) OVER (
                  PARTITION BY slot ORDER BY date, turn, serial ROWS UNBOUNDED PRECEDING) AS stay
    FROM ordered WHERE lacks_serials
), identified AS (
    -- An event with no serial concerns whatever was last installed there.
    SELECT * REPLACE (coalesce(serial, CASE WHEN stay > 0 THEN first(serial IGNORE NULLS) OVER (
               PARTITION BY slot, stay ORDER BY date, turn, serial
               ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
           -- In a log with no installs, it concerns what was last repaired there, or else what is repaired next.
           WHEN logged_as IN ('repair', 'mending') THEN coalesce(
               last(serial IGNORE NULLS) OVER (before_installs ROWS UNBOUNDED PRECEDING),
               first(serial IGNORE NULLS) OVER (before_installs ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)) END) AS serial)
    FROM stays WINDOW before_installs AS (PARTITION BY slot, stay ORDER BY date, turn, serial)
    UNION ALL SELECT *, NULL FROM ordered WHERE NOT lacks_serials
)
SELECT * EXCLUDE (stay, lacks_serials),
       dense_rank() OVER (ORDER BY part_type, serial, CASE WHEN serial IS NULL THEN slot END,
                                   CASE WHEN serial IS NULL THEN stay END) AS unit
FROM identified;
