-- An engine with a record of its own ages by that record. Its usage to come still depends on the asset that carries it.

-- `ratio` is how fast its counter has run beside the carrier's, in this stay and within a year. 1 until that shows.
CREATE OR REPLACE TEMP TABLE carried_counters AS
WITH pairs AS (
    SELECT own.counter_id, carrier.counter_id AS carrier_id, -days_between(since, getvariable('as_of')) AS fitted_on
    FROM leg_counters u JOIN legs l USING (leg, assembly)
    JOIN counters own ON own.asset = assembly AND own.counter = u.counter
    JOIN counters carrier ON carrier.asset = l.asset AND carrier.counter = u.counter
    WHERE is_present AND usage_from = assembly AND NOT is_stored
), own_gains AS (
    SELECT counter_id, min(day) AS first_day, max(day) AS last_day, max(total) - min(total) AS own_gain
    FROM pairs JOIN running_usage USING (counter_id)
    JOIN (SELECT counter_id AS carrier_id, min(day) AS opens, max(day) AS closes FROM running_usage GROUP BY ALL) USING (carrier_id)
    WHERE day BETWEEN greatest(floor(fitted_on), -366, opens) AND closes GROUP BY counter_id
), carrier_steps AS (
    SELECT counter_id AS carrier_id, lag(day) OVER by_day AS day_before, day, total - lag(total) OVER by_day AS gain
    FROM running_usage WHERE counter_id IN (SELECT carrier_id FROM pairs) WINDOW by_day AS (PARTITION BY counter_id ORDER BY day)
), carrier_gains AS (
    SELECT counter_id, fsum(gain * (least(day, last_day) - greatest(day_before, first_day)) / (day - day_before) ORDER BY day) AS carrier_gain
    FROM pairs JOIN own_gains USING (counter_id) JOIN carrier_steps USING (carrier_id)
    WHERE day > first_day AND day_before < last_day GROUP BY counter_id
)
-- One that has run only while its carrier stood still has no ratio, and goes on as it has.
SELECT counter_id, carrier_id, CASE WHEN own_gain > 0 THEN own_gain / nullif(carrier_gain, 0) ELSE 1 END AS ratio,
       fitted_on > -366 AND ratio * carrier.per_day > coalesce(own.per_day, 0) AS is_busier_now
FROM pairs LEFT JOIN own_gains USING (counter_id) LEFT JOIN carrier_gains USING (counter_id)
LEFT JOIN counter_rates own USING (counter_id) LEFT JOIN (SELECT counter_id AS carrier_id, per_day FROM counter_rates) carrier USING (carrier_id)
WHERE ratio IS NOT NULL;

-- The carrier's plan holds for the days on which the engine has none.
INSERT INTO planned_days
SELECT c.counter_id, day, ratio * amount FROM carried_counters c JOIN planned_days p ON p.counter_id = carrier_id
WHERE (c.counter_id, day) NOT IN (SELECT (counter_id, day) FROM planned_days);

UPDATE profiles SET busiest_per_day = greatest(profiles.busiest_per_day, ratio * carrier.busiest_per_day)
FROM carried_counters c JOIN profiles carrier ON carrier.counter_id = carrier_id WHERE profiles.counter_id = c.counter_id;

-- After a move to a busier carrier, its own past would make it seem slower than it is.
DELETE FROM seasons WHERE counter_id IN (SELECT counter_id FROM carried_counters WHERE is_busier_now);
INSERT INTO seasons
SELECT c.counter_id, month, ratio * amount FROM carried_counters c JOIN seasons s ON s.counter_id = carrier_id WHERE is_busier_now;
UPDATE counter_rates SET per_day = ratio * carrier.per_day
FROM carried_counters c JOIN counter_rates carrier ON carrier.counter_id = carrier_id
WHERE counter_rates.counter_id = c.counter_id AND is_busier_now;
