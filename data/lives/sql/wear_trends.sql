-- What shows whether a part type's wear makes its readings rise or fall.
CREATE OR REPLACE TEMP TABLE wear_trends AS
WITH readings AS (
    SELECT name AS part_type, serial, age, value
    FROM raw.wear SEMI JOIN distinct_sources USING (source) JOIN part_names ON spelling = part_type
), within_units AS (
    SELECT part_type, sum(change) AS change
    FROM (SELECT part_type, arg_max(value, age) - arg_min(value, age) AS change FROM readings GROUP BY part_type, serial)
    GROUP BY part_type
)
SELECT part_type, median(value) FILTER (age = 0) AS value_when_new,
       CASE WHEN change <> 0 THEN sign(change) WHEN count(*) >= 5 AND corr(value, age) < -0.5 THEN -1 ELSE 1 END AS direction
FROM readings JOIN within_units USING (part_type) GROUP BY part_type, change;

-- 1 if readings rise towards the limit, and -1 if they fall. New units tell best, and with no sign at all wear grows.
-- `laxity` in data/settings/limits.py orders two wear limits by the same signs.
CREATE OR REPLACE TEMP MACRO wear_direction(wear_limit, value_when_new, direction) AS
coalesce(nullif(sign(wear_limit - value_when_new), 0), direction, 1);

-- Whether a reading has fallen back too far for an error of the gauge: by a fifth of the way, and by half of the wear before it.
CREATE OR REPLACE TEMP MACRO shows_renewal(margin, margin_before, whole_way) AS
margin - margin_before > greatest(whole_way / 5, (whole_way - margin_before) / 2);
