-- Each asset's operating clock. Amounts are whole ticks (a microsecond, or that share of a cycle),
-- so that sums are exact and do not depend on the order of adding.

CREATE OR REPLACE TEMP MACRO ticks(hours) AS round(hours * 3600000000)::BIGINT;

-- An asset has a counter of hours, and one of cycles. Where no table gives cycles, the first counts whatever its parts do.
-- A day has 24 hours, but any number of cycles or kilometres.
CREATE OR REPLACE TEMP TABLE counters AS
SELECT name AS asset, counter, row_number() OVER (ORDER BY name, counter)::INTEGER AS counter_id,
       counter = 'hours' AND name NOT IN (
           SELECT asset FROM steps JOIN clocks USING (part_type)
           WHERE NOT is_time AND clocks.counter = 'hours' AND asset IS NOT NULL) AS counts_time
FROM (SELECT DISTINCT name FROM asset_names), (VALUES ('hours'), ('cycles')) kinds (counter);

-- A row gives its counter a day's `amount`, or a `meter`. `other_amount` is what the same row gives the other counter.
CREATE OR REPLACE TEMP VIEW all_usage AS
WITH counted AS (
    SELECT source, line, date, asset, 'hours' AS counter, hours AS amount, meter, cycles AS other_amount
    FROM raw.usage WHERE coalesce(hours, meter) IS NOT NULL
    UNION ALL
    -- A running total of cycles is a meter too.
    SELECT source, line, date, asset, 'cycles', CASE WHEN total_cycles IS NULL THEN cycles END, total_cycles, coalesce(hours, meter)
    FROM raw.usage WHERE cycles IS NOT NULL
)
SELECT source, line, precedence, counter_id, name AS asset, c.counter, counts_time, date, date::DATE AS day, amount, meter, other_amount
FROM counted u JOIN distinct_sources USING (source) JOIN asset_names ON spelling = u.asset
JOIN counters c ON c.asset = name AND c.counter = u.counter;

-- For a day, the last file counts. Within it, different flights add up, and equal rows count once.
CREATE OR REPLACE TEMP TABLE contested AS
WITH crowded AS (SELECT counter_id, day FROM all_usage GROUP BY ALL HAVING count(*) > 1)
SELECT source, line, counter_id, asset, date, meter, other_amount,
       precedence < max(precedence) OVER (PARTITION BY counter_id, day) AS is_outdated,
       row_number() OVER (PARTITION BY source, counter_id, date, amount, other_amount ORDER BY line DESC) > 1 AS is_repeated
FROM all_usage SEMI JOIN crowded USING (counter_id, day);

CREATE OR REPLACE TEMP TABLE unused AS SELECT source, line, counter_id, other_amount FROM contested WHERE is_outdated OR is_repeated;
INSERT INTO questioned SELECT source, line, NULL, asset, 'repeated_rows' FROM contested WHERE is_repeated AND NOT is_outdated;

CREATE OR REPLACE TEMP VIEW kept_usage AS FROM all_usage ANTI JOIN unused USING (source, line, counter_id);

-- Each flight of a day may give the meter beside its own cycles. The highest reading is that day's.
CREATE OR REPLACE TEMP TABLE earlier_readings AS
SELECT source, line, counter_id FROM contested WHERE meter IS NOT NULL AND NOT is_outdated AND NOT is_repeated
QUALIFY row_number() OVER (PARTITION BY counter_id, date ORDER BY meter DESC, source, line) > 1;

-- One wrong reading between two good ones is dropped: a spike if it came too fast, or else a dip.
-- For cycles or kilometres, too fast is ten times the median rate. That may be real, so the next reading must be lower.
CREATE OR REPLACE TEMP TABLE readings AS
WITH neighbours AS (
    SELECT *, lag(meter) OVER by_date AS before, lag(meter, 2) OVER by_date AS earlier, lead(meter) OVER by_date AS after,
           day - lag(day) OVER by_date AS days_since
    FROM kept_usage ANTI JOIN earlier_readings USING (source, line, counter_id) WHERE meter IS NOT NULL AND date <= getvariable('as_of')
    WINDOW by_date AS (PARTITION BY counter_id ORDER BY date)
), usual AS (
    SELECT counter_id, median((meter - before) / greatest(days_since, 1)) AS usual_per_day
    FROM neighbours WHERE NOT counts_time AND meter > before GROUP BY counter_id
), spiked AS (
    SELECT *, CASE WHEN counts_time THEN 24 * (1 + days_since) ELSE 10 * usual_per_day * greatest(days_since, 1) END AS possible,
           coalesce(meter - greatest(before, earlier) > possible
                    AND coalesce(after, before) >= before AND coalesce(after < meter, counts_time), false) AS is_spike
    FROM neighbours LEFT JOIN usual USING (counter_id)
)
SELECT source, line, counter_id, asset, counter, counts_time, date, day, meter,
       CASE WHEN is_spike AND counts_time THEN 'over_24_hours'
            WHEN is_spike THEN 'meter_backwards'
            WHEN meter < before AND after >= before
                 AND NOT lag(is_spike) OVER (PARTITION BY counter_id ORDER BY date) THEN 'meter_backwards' END AS fault
FROM spiked;

INSERT INTO questioned SELECT source, line, NULL, asset, fault FROM readings WHERE fault IS NOT NULL;
-- A row whose total of cycles is wrong still gives its hours, so it is not rejected.
INSERT INTO refused (source, line, part_type, asset, reason, content)
SELECT source, line, NULL, asset,
       CASE fault WHEN 'over_24_hours' THEN worded('meter_too_fast') ELSE worded('meter_backwards') END,
       concat_ws(' | ', date, asset, meter)
FROM readings WHERE fault IS NOT NULL AND counter = 'hours';

-- What is left of such steps is a changed meter, and adds no time.
CREATE OR REPLACE TEMP TABLE meters AS
WITH gains AS (
    SELECT *, ticks(meter) - lag(ticks(meter)) OVER by_date AS gain,
           counts_time AND gain > ticks(24.0::DOUBLE * (1 + day - lag(day) OVER by_date)) AS too_fast
    FROM readings WHERE fault IS NULL
    WINDOW by_date AS (PARTITION BY counter_id ORDER BY date)
), totals AS (
    SELECT *, sum(CASE WHEN gain > 0 AND NOT too_fast THEN gain ELSE 0 END)
                  OVER (PARTITION BY counter_id ORDER BY date ROWS UNBOUNDED PRECEDING)::BIGINT AS total
    FROM gains
)
SELECT source, line, counter_id, asset, date, gain, too_fast, gain < 0 OR too_fast AS is_broken, total,
       days_between(lag(date) OVER by_date, date) AS days,
       lead(date) OVER by_date AS next_date, lead(total) OVER by_date AS next_total
FROM totals WINDOW by_date AS (PARTITION BY counter_id ORDER BY date);

INSERT INTO questioned
SELECT source, line, NULL, asset, CASE WHEN too_fast THEN 'over_24_hours' ELSE 'meter_backwards' END
FROM meters WHERE is_broken;

-- The asset did not stand still in those steps. For its usage to come, each has the mean rate of the sound ones.
CREATE OR REPLACE TEMP TABLE uncounted_steps AS
WITH sound AS (
    SELECT counter_id, sum(gain) / sum(days::DECIMAL(38, 12)) AS per_day FROM meters WHERE NOT is_broken GROUP BY counter_id
)
SELECT counter_id, date, round(days * per_day)::BIGINT AS likely_gain FROM meters JOIN sound USING (counter_id) WHERE is_broken;

-- Between an asset's first and last reading, the meter counts.
INSERT INTO unused
SELECT source, line, counter_id, other_amount FROM kept_usage
JOIN (SELECT counter_id, min(date)::DATE AS opens, max(date)::DATE AS closes FROM meters GROUP BY ALL) USING (counter_id)
WHERE amount IS NOT NULL AND day > opens AND day <= closes;

-- A row with hours and cycles is a duplicate only if neither is used.
INSERT INTO overruled SELECT source, line FROM unused GROUP BY ALL HAVING count(*) = 2 OR count(other_amount) = 0;

CREATE OR REPLACE TEMP TABLE days AS
SELECT counter_id, day, sum(ticks(amount))::BIGINT AS gain, counts_time AND gain > ticks(24.0001::DOUBLE) AS too_long
FROM kept_usage WHERE amount IS NOT NULL AND day <= getvariable('as_of') GROUP BY counter_id, day, counts_time;

CREATE OR REPLACE TEMP TABLE overlong AS
FROM kept_usage SEMI JOIN (FROM days WHERE too_long) USING (counter_id, day) WHERE amount IS NOT NULL;
INSERT INTO questioned SELECT source, line, NULL, asset, 'over_24_hours' FROM overlong;
INSERT INTO refused (source, line, part_type, asset, reason, content)
SELECT source, line, NULL, asset, worded('day_too_long'), concat_ws(' | ', day, asset, amount) FROM overlong;

CREATE OR REPLACE TEMP TABLE usage_spans AS
SELECT counter_id, min(day) AS opens, max(day) AS closes
FROM (SELECT counter_id, day FROM days WHERE NOT too_long UNION ALL SELECT counter_id, date::DATE FROM meters)
GROUP BY ALL;
