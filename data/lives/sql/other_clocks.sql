-- What each unit in service has used of its limits in hours, cycles and days, since its designated resource last began.

-- That is its present life, or all lives since its overhaul where a repair does not make it new.
-- A logged life includes the service before a gap in the log.
CREATE OR REPLACE TEMP TABLE limited_units AS
WITH limited AS (
    SELECT part_type, life, asset, fitted_to, spell_id, repair, history,
           age + CASE WHEN repair <> 'full' THEN coalesce(earlier, 0) ELSE 0 END AS age
    FROM numbered_lives JOIN parts USING (part_type) LEFT JOIN work.histories USING (part_type, life)
    WHERE numbered_lives.in_service AND coalesce(hour_limit, cycle_limit, calendar_resource_days) IS NOT NULL
), histories AS (
    SELECT history, list(DISTINCT logged_life_of(spell_id)) AS logged_lives
    FROM work.histories JOIN numbered_lives USING (part_type, life) SEMI JOIN limited USING (history) GROUP BY history
)
SELECT part_type, life, asset, fitted_to, age,
       CASE WHEN repair <> 'full' AND logged_lives IS NOT NULL THEN logged_lives ELSE [logged_life_of(spell_id)] END AS logged_lives
FROM limited LEFT JOIN histories USING (history);

CREATE OR REPLACE TEMP TABLE limited_stretches AS
SELECT u.life, unit, step, coalesce(since, date) AS since, date, is_stored,
       greatest(a.age - age_before - brought_in, 0) AS service
FROM (SELECT life, unnest(logged_lives) AS logged_life FROM limited_units) u JOIN aged a ON logged_life_of(a.spell_id) = logged_life;

CREATE OR REPLACE TEMP TABLE known_counters AS
SELECT asset, counter, counter_id, opens, closes, closes = max(closes) OVER (PARTITION BY asset) AS is_kept_up,
       per_day / ticks(1.0::DOUBLE) AS per_day
FROM counters JOIN usage_spans USING (counter_id) LEFT JOIN counter_rates USING (counter_id) WHERE counter = 'cycles' OR counts_time;

-- A stretch is covered if the counter's records span it, to within a month.
CREATE OR REPLACE TEMP TABLE counted_stretches AS
SELECT life, unit, step, counter, service, closing.clock_time - opening.clock_time AS gain,
       since::DATE >= opens - 31 AND (is_kept_up OR s.date::DATE <= closes + 31) AS is_covered
FROM limited_stretches s JOIN (SELECT unit, step, counter_id FROM counters_of_stretches) USING (unit, step)
JOIN known_counters c USING (counter_id)
JOIN clock_times opening ON opening.counter_id = c.counter_id AND opening.date = since
JOIN clock_times closing ON closing.counter_id = c.counter_id AND closing.date = s.date;

INSERT INTO estimated_stretches SELECT DISTINCT unit, step, counter FROM counted_stretches WHERE NOT is_covered;

INSERT INTO work.other_clocks BY NAME
WITH by_counters AS (
    SELECT life, counter, sum(gain) AS counted, sum(gain) FILTER (is_covered) AS covered,
           sum(service::DECIMAL(38, 12)) FILTER (is_covered)::DOUBLE AS service_covered
    FROM counted_stretches GROUP BY ALL
), by_calendar AS (
    SELECT life, 'days' AS counter, ticks(days_between(min(since), getvariable('as_of'))) AS counted,
           counted AS covered, sum(service::DECIMAL(38, 12))::DOUBLE AS service_covered
    FROM limited_stretches GROUP BY life
), in_store AS (
    -- On a spare engine a part adds no hours or cycles, though it may age by the calendar.
    SELECT life, sum(service::DECIMAL(38, 12))::DOUBLE AS stored FROM limited_stretches WHERE is_stored GROUP BY life
), compared AS (
    SELECT u.part_type, life, kinds.counter, CASE WHEN kinds.counter = 'days' THEN 1 ELSE c.per_day END AS rate,
           CASE WHEN clocks.by_calendar THEN 864e8 / ticks_per_unit ELSE nullif(r.per_day, 0) END AS own_rate,
           counted / ticks(1.0::DOUBLE) AS counted, coalesce(covered, 0) / ticks(1.0::DOUBLE) AS covered,
           greatest(age - coalesce(service_covered, 0) - coalesce(stored, 0), 0) AS service_not_covered, age
    FROM limited_units u JOIN clocks USING (part_type) LEFT JOIN work.usage_rates r USING (part_type, life)
    LEFT JOIN in_store USING (life) CROSS JOIN (VALUES ('hours'), ('cycles'), ('days')) kinds (counter)
    LEFT JOIN (FROM leg_counters WHERE is_present) l ON l.assembly = fitted_to AND l.counter = kinds.counter
    LEFT JOIN known_counters c ON c.asset = coalesce(usage_from, u.asset) AND c.counter = kinds.counter
    LEFT JOIN (SELECT life AS its_life, * EXCLUDE (life) FROM (FROM by_counters UNION ALL BY NAME FROM by_calendar)) sums
        ON its_life = life AND sums.counter = kinds.counter
)
-- Service that no dated record covers is taken to have run at the asset's recent ratio of the two clocks.
-- Up to a hundredth of the age may be missing from a complete record. 864e8 is the microseconds in a day.
SELECT part_type, life, counter AS clock, rate AS per_day,
       greatest(counted, covered + service_not_covered * rate / own_rate) AS used,
       service_not_covered <= 0.01 * age AND used IS NOT NULL AS is_complete
FROM compared ORDER BY life, clock;
