-- Tests by age as lives. A unit that passed worked at that age, and one that failed did so at some time before it.

CREATE OR REPLACE TEMP TABLE named_tests AS
WITH other_records AS (
    SELECT name AS part_type
    FROM (SELECT part_type FROM raw.lifetimes WHERE lacks_age IS NOT true UNION SELECT part_type FROM raw.events
          UNION SELECT part_type FROM raw.installations)
    JOIN part_names ON spelling = part_type
)
SELECT source, line, precedence, p.name AS part_type, l.name AS lot, date, tested, failures,
       coalesce(age, (epoch_us(date) - epoch_us(made_date)) / ticks_per_unit) AS age,
       -- Two dates give a calendar age, which must not mix with operating time.
       t.age IS NULL AND (NOT is_time OR NOT by_calendar AND p.name IN (FROM other_records)) AS has_wrong_clock
FROM raw.tests t JOIN distinct_sources USING (source) JOIN part_names p ON p.spelling = t.part_type
JOIN clocks c ON c.part_type = p.name LEFT JOIN lot_names l ON l.spelling = t.lot
WHERE NOT coalesce(date > getvariable('as_of') AND getvariable('as_of_is_given'), false);

INSERT INTO refused
SELECT source, line, part_type, NULL, worded('age_from_dates'), concat_ws(' | ', part_type, lot, date, tested, failures),
       'unknown', tested
FROM named_tests WHERE has_wrong_clock;

-- Rows of one table are different tests. Rows of two tables may tell of the same ones, if nothing sets them apart.
-- Then equal rows count once. Of the others every failure counts, but only one table's passes.
CREATE OR REPLACE TEMP TABLE compared_tests AS
WITH levels AS (
    SELECT source, line, list((factor, fold(level), value) ORDER BY factor) AS levels
    FROM raw.factors SEMI JOIN named_tests USING (source) GROUP BY ALL
), identified AS (
    SELECT *, hash(part_type, lot, date, age, levels) AS test,
           row_number() OVER (PARTITION BY source, test, tested, failures ORDER BY line) AS nth,
           sum(tested) OVER (PARTITION BY source, test) AS tested_in_table
    FROM named_tests LEFT JOIN levels USING (source, line) WHERE NOT has_wrong_clock
)
SELECT *, source = first(source) OVER fullest_first AS is_fullest,
       row_number() OVER (PARTITION BY test, tested, failures, nth ORDER BY tested_in_table DESC, precedence DESC) > 1 AS is_repeated
FROM identified WINDOW fullest_first AS (PARTITION BY test ORDER BY tested_in_table DESC, precedence DESC);

INSERT INTO overruled SELECT source, line FROM compared_tests WHERE is_repeated OR NOT is_fullest AND failures = 0;
INSERT INTO questioned
SELECT source, line, part_type, NULL, 'possible_double_count' FROM compared_tests
WHERE NOT is_fullest AND NOT (is_repeated AND date IS NOT NULL);

INSERT INTO tested_lives BY NAME
SELECT source, line, part_type, age, false AS failed, tested - failures AS count, date AS ended_at
FROM compared_tests WHERE is_fullest AND tested > failures
UNION ALL BY NAME
SELECT source, line, part_type, 0 AS age, age AS age_upper, true AS failed, failures AS count, date AS ended_at
FROM compared_tests WHERE NOT is_repeated AND failures > 0;

-- Where it takes a test to find a failure, a unit that has had no check is not known to work.
INSERT INTO tested_parts
SELECT DISTINCT part_type FROM compared_tests JOIN parts USING (part_type) WHERE hidden_failures IS NOT false;
