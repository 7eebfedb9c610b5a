-- An engine with a record of its own ages by that record. Its usage to come still depends on the asset that carries it.
-- This changes the engine's rows of planned_days, profiles, seasons and counter_rates.

-- `ratio` is how fast its counter has run beside the carrier's, in the last three months of this stay.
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
    WHERE day BETWEEN greatest(floor(fitted_on), closes - 92, opens) AND closes GROUP BY counter_id
), carrier_steps AS (
    SELECT counter_id AS carrier_id, lag(day) OVER by_day AS day_before, day, total - lag(total) OVER by_day AS gain
    FROM running_usage WHERE counter_id IN (SELECT carrier_id FROM pairs) WINDOW by_day AS (PARTITION BY counter_id ORDER BY day)
), carrier_gains AS (
    SELECT counter_id, fsum(gain * (least(day, last_day) - greatest(day_before, first_day)) / (day - day_before) ORDER BY day) AS carrier_gain
    FROM pairs JOIN own_gains USING (counter_id) JOIN carrier_steps USING (carrier_id)
    WHERE day > first_day AND day_before < last_day GROUP BY counter_id
), measured AS (
    -- It takes four weeks of records in which the engine has run.
    SELECT counter_id, CASE WHEN carrier_gain > 0 THEN own_gain / carrier_gain ELSE 'inf' END AS shown
    FROM own_gains JOIN carrier_gains USING (counter_id) WHERE own_gain > 0 AND last_day - first_day >= 28
)
-- One that runs over three times as much as its carrier does not depend on it.
SELECT counter_id, carrier_id, coalesce(shown, 1) AS ratio, coalesce(shown BETWEEN 0.9 AND 1.1, false) AS runs_in_step,
       fitted_on > -366 AS has_moved, own.per_day AS own_per_day, carrier.per_day AS carrier_per_day
FROM pairs LEFT JOIN measured USING (counter_id) LEFT JOIN counter_rates own USING (counter_id)
LEFT JOIN (SELECT counter_id AS carrier_id, per_day FROM counter_rates) carrier USING (carrier_id)
WHERE ratio <= 3;

-- For a year after a move, it is as busy in each month as its own past or its carrier's makes it, whichever is more.
CREATE OR REPLACE TEMP TABLE seasons_of_carried AS
SELECT c.counter_id, months.month, greatest(coalesce(own.amount, in_hours(own_per_day)), ratio * coalesce(carrier.amount, in_hours(carrier_per_day)))
FROM carried_counters c CROSS JOIN range(12) months (month)
LEFT JOIN seasons own ON own.counter_id = c.counter_id AND own.month = months.month
LEFT JOIN seasons carrier ON carrier.counter_id = carrier_id AND carrier.month = months.month
WHERE has_moved AND coalesce(own.amount, carrier.amount) IS NOT NULL;
DELETE FROM seasons WHERE counter_id IN (SELECT counter_id FROM seasons_of_carried);
INSERT INTO seasons FROM seasons_of_carried;

UPDATE counter_rates SET per_day = greatest(own_per_day, ratio * carrier_per_day)
FROM carried_counters c WHERE counter_rates.counter_id = c.counter_id AND has_moved;

UPDATE profiles SET busiest_per_day = greatest(profiles.busiest_per_day, ratio * carrier.busiest_per_day)
FROM carried_counters c JOIN profiles carrier ON carrier.counter_id = carrier_id WHERE profiles.counter_id = c.counter_id;

-- The carrier's plan holds on the days for which the engine has none. It slows down only one that runs in step.
INSERT INTO planned_days
SELECT c.counter_id, day, greatest(ratio * amount, CASE WHEN NOT runs_in_step THEN in_hours(own_per_day) END)
FROM carried_counters c JOIN planned_days p ON p.counter_id = carrier_id
WHERE (c.counter_id, day) NOT IN (SELECT (counter_id, day) FROM planned_days);
