-- Which rows about one serial are one life.
--
-- A row is an end (a failure, or a life that is over) or a reading of a unit in service. Every end
-- counts, once. A serial is in service once. Where a reading may belong to a life that has ended,
-- it earns no time in service, unless its table shows that serials come back after repair.

CREATE OR REPLACE TEMP TABLE reports AS
WITH tabled AS (
    SELECT *, false AS is_logged FROM tabled_lives WHERE serial IS NOT NULL
), logged AS (
    -- The log is dated, so it stands after every table.
    SELECT source, line, part_type, serial, coalesce(fitted_to, asset) AS asset, entry_age, age, age_upper, failed, in_service, 1 AS count,
           true AS is_logged
    FROM logged_lives SEMI JOIN tabled USING (part_type, serial)
), together AS (
    FROM tabled UNION ALL BY NAME FROM logged
)
SELECT *, coalesce(age_upper, age) AS end_age, dense_rank() OVER (ORDER BY part_type, serial) AS unit
FROM together SEMI JOIN (SELECT part_type, serial FROM together GROUP BY ALL HAVING count(*) > 1) USING (part_type, serial);

-- Ends at one age are one end, in its worst telling. Failures on different assets are different failures.
CREATE OR REPLACE TEMP TABLE ends AS
WITH placed AS (
    SELECT *, coalesce(CASE WHEN failed THEN asset END, min(asset) FILTER (failed) OVER (PARTITION BY unit, end_age)) AS site
    FROM reports WHERE NOT in_service
)
SELECT *, row_number() OVER (PARTITION BY unit, end_age, site ORDER BY failed DESC, is_logged DESC, count DESC, age,
                             entry_age DESC, failure_mode IS NULL, precedence DESC, line) = 1 OR is_logged AS counts,
       row_number() OVER (PARTITION BY unit, end_age, site, source ORDER BY line) > 1 AS repeats_own_file
FROM placed;

INSERT INTO overruled SELECT source, line FROM ends WHERE NOT counts;
INSERT INTO questioned SELECT source, line, part_type, NULL, 'repeated_rows' FROM ends WHERE repeats_own_file AND NOT is_logged;

-- Two files may tell one failure differently: rounded, or once as an interval. Both count.
INSERT INTO questioned
SELECT source, line, part_type, NULL, 'possible_double_count' FROM ends WHERE counts AND failed AND NOT is_logged
WINDOW by_age AS (PARTITION BY unit ORDER BY end_age, precedence, line)
QUALIFY source <> lag(source) OVER by_age
        AND lag(end_age) OVER by_age > CASE WHEN age_upper IS NULL THEN age - least(1, age / 200) ELSE age END;

-- What each table of readings is to the others.
CREATE OR REPLACE TEMP TABLE listings AS
WITH oldest AS (
    SELECT part_type, source, precedence, loaded_in, unit, max(age) AS age
    FROM reports WHERE in_service AND NOT is_logged GROUP BY ALL
), standing AS (
    SELECT *, CASE WHEN min(age) OVER night < max(age) OVER night THEN percent_rank() OVER (night ORDER BY age) END AS place
    FROM oldest WINDOW night AS (PARTITION BY unit, loaded_in)
), dated AS (
    -- Among the files of one night, the ages of three units tell the order better than a name such as feb.csv.
    SELECT part_type, source,
           row_number() OVER (ORDER BY loaded_in, CASE WHEN count(place) >= 3 THEN avg(place) ELSE 0.5 END, precedence) AS recency
    FROM standing GROUP BY part_type, source, precedence, loaded_in
), compared AS (
    SELECT *, age <> arg_max(age, recency) OVER (PARTITION BY unit) AS is_read_again
    FROM oldest JOIN dated USING (part_type, source)
    LEFT JOIN (SELECT unit, max(end_age) AS last_end FROM ends GROUP BY unit) USING (unit)
), sizes AS (
    SELECT part_type, source, count(DISTINCT serial) AS units
    FROM tabled_lives SEMI JOIN dated USING (part_type, source) WHERE in_service GROUP BY ALL
)
SELECT part_type, source, recency,
       2 * count(*) FILTER (is_read_again) >= units AS is_outdated,
       -- A unit that is older than at any of its ends can only be in a new life.
       coalesce(avg((age > last_end)::INTEGER) >= 0.02, false) AS shows_returns
FROM compared JOIN sizes USING (part_type, source) GROUP BY part_type, source, recency, units;

CREATE OR REPLACE TEMP TABLE life_readings AS
WITH beside AS (
    SELECT *,
           age <= max(end_age) FILTER (NOT in_service) OVER (PARTITION BY unit) AS may_have_ended,
           age <= max(end_age) FILTER (NOT in_service) OVER (PARTITION BY unit, source) AS by_own_file,
           age <= max(end_age) FILTER (NOT in_service) OVER (
               PARTITION BY unit ORDER BY precedence NULLS LAST, line
               ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) AS by_later_row,
           bool_or(failed) FILTER (NOT in_service) OVER (PARTITION BY unit, end_age) AS failed_just_then,
           min(age) FILTER (in_service) OVER in_file < max(age) FILTER (in_service) OVER in_file AS is_one_of_several,
           age <= max(age) FILTER (in_service AND is_logged) OVER (PARTITION BY unit) AS is_in_log
    FROM reports WINDOW in_file AS (PARTITION BY unit, source)
)
SELECT beside.*, recency, CASE
    WHEN is_in_log THEN 'outdated'
    WHEN (unit, age) IN (SELECT (unit, entry_age) FROM reports WHERE entry_age > 0 AND end_age > entry_age) THEN 'continued'
    WHEN NOT coalesce(may_have_ended, false) THEN 'current'
    WHEN is_outdated OR NOT failed_just_then THEN 'outdated'
    WHEN by_later_row AND is_one_of_several THEN 'ended'
    WHEN shows_returns THEN 'returned'
    WHEN by_later_row OR failed_just_then THEN 'ended'
    WHEN by_own_file AND NOT is_one_of_several THEN 'returned'
    ELSE 'unproven' END AS verdict
FROM beside JOIN listings USING (part_type, source) WHERE in_service;

-- The latest table's oldest reading is the unit in service. Another counts only for time before that one's entry.
-- A serial with a count is a lot, whose rows in one table are different units.
CREATE OR REPLACE TEMP TABLE last_readings AS
WITH ranked AS (
    SELECT *, row_number() OVER newest_first = 1 AND verdict <> 'continued'
              OR count > 1 AND source = first(source) OVER newest_first
                 AND row_number() OVER (PARTITION BY unit, source, age, count ORDER BY line) = 1 AS is_last,
           age <= coalesce(min(entry_age) OVER (newest_first ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), age) AS is_earlier,
           age < max(age) OVER (PARTITION BY unit) AS is_younger
    FROM life_readings WHERE verdict NOT IN ('outdated', 'ended')
    WINDOW newest_first AS (PARTITION BY unit ORDER BY verdict = 'continued', recency DESC, age DESC, entry_age DESC, line)
)
FROM ranked WHERE is_last OR is_earlier;

INSERT INTO overruled SELECT source, line FROM life_readings ANTI JOIN last_readings USING (source, line);
INSERT INTO amended
SELECT source, line, CASE WHEN is_last THEN 'no_exposure' ELSE 'continued' END
FROM last_readings WHERE NOT is_last OR verdict = 'unproven';
-- The table knows the unit to be older than the log does.
DELETE FROM logged_lives
WHERE in_service AND (part_type, serial) IN (SELECT (part_type, serial) FROM last_readings WHERE is_last);

INSERT INTO questioned
SELECT source, line, part_type, NULL, 'unclear_life' FROM life_readings
WHERE verdict = 'unproven' OR verdict = 'ended' AND NOT is_one_of_several
UNION ALL
SELECT source, line, part_type, NULL, 'several_readings' FROM life_readings ANTI JOIN last_readings USING (source, line)
WHERE is_one_of_several AND count = 1
UNION ALL
SELECT source, line, part_type, NULL, 'serial_returned' FROM last_readings
WHERE is_last AND verdict = 'returned' AND by_own_file IS NOT true
UNION ALL
SELECT source, line, part_type, NULL, 'age_went_back' FROM last_readings WHERE is_last AND is_younger AND count = 1
UNION ALL
SELECT source, line, part_type, NULL, 'possible_double_count' FROM reports ANTI JOIN overruled USING (source, line)
WHERE NOT is_logged AND unit IN (SELECT unit FROM reports WHERE is_logged);
