-- What each life served in each past period.

CREATE OR REPLACE TEMP TABLE dated_stays AS
SELECT life, spell_id, part_type, entry_age, s.asset, from_age, to_age, since, until, counter_id, ticks_per_unit,
       failed AND (stay, since) = max((stay, since)) OVER (PARTITION BY life) AS ends_in_failure
FROM (FROM numbered_lives WHERE spell_id IS NOT NULL) JOIN logged_stays s USING (spell_id) JOIN clocks USING (part_type)
QUALIFY until > (SELECT min(period_start) FROM work.periods);

-- Within a stay, age follows the asset's usage, or else the calendar.
CREATE OR REPLACE TEMP VIEW served AS
WITH ages AS (
    SELECT life, part_type, period, since, entry_age, ends_in_failure AND until <= period_end AS failed, to_age,
           CASE WHEN period_start <= since THEN from_age
                WHEN s.counter_id IS NOT NULL THEN least(from_age + (later.clock_time - opening.clock_time) / ticks_per_unit, to_age)
                ELSE from_age + (to_age - from_age) * ((epoch_us(period_start) - epoch_us(since)) / (epoch_us(until) - epoch_us(since)))
           END AS age
    FROM dated_stays s JOIN (FROM work.periods WHERE period <= 0) ON since <= period_end AND until > period_start
    LEFT JOIN clock_times opening ON opening.counter_id = s.counter_id AND opening.date = since
    LEFT JOIN clock_times later ON later.counter_id = s.counter_id AND later.date = period_start
), spans AS (
    SELECT life, part_type, period, failed, greatest(age, entry_age) AS from_age,
           coalesce(lead(age) OVER (PARTITION BY life, since, to_age ORDER BY period), to_age) AS to_age
    FROM ages
)
SELECT * REPLACE (least(from_age, to_age) AS from_age) FROM spans WHERE to_age > from_age OR failed;

-- Lives go together if their ages agree to 4%. Decimals add up alike in any order.
INSERT INTO work.exposures BY NAME
WITH apart AS (SELECT part_type FROM life_factors UNION SELECT part_type FROM parts WHERE repair <> 'full')
SELECT part_type, period, CASE WHEN part_type IN (FROM apart) THEN life END AS life, failed, count(*) AS count,
       sum(from_age::DECIMAL(38, 12))::DOUBLE / count(*) AS from_age, sum(to_age::DECIMAL(38, 12))::DOUBLE / count(*) AS to_age
FROM served WHERE to_age > 0
GROUP BY 1, 2, 3, 4, round(25 * ln(served.to_age)), ceil(10 * served.from_age / served.to_age) ORDER BY ALL;
