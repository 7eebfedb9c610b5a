-- Tests by age as lives. A unit that passed worked at that age, and one that failed did so at some time before it.

CREATE OR REPLACE TEMP TABLE named_tests AS
SELECT source, line, precedence, p.name AS part_type, l.name AS lot, date, tested, failures,
       CASE WHEN tested = 1 THEN fold(serial) END AS serial, t.age IS NULL AS is_from_dates,
       coalesce(age, days_between(made_date, date) / in_days(ticks_per_unit)) AS age,
       CASE WHEN t.age IS NULL AND NOT by_calendar THEN worded('age_from_dates')
            -- Either date may be a bare year.
            WHEN is_time AND t.age * in_days(ticks_per_unit) > days_between(made_date, date) + 366 THEN worded('older_than_dates') END AS fault
FROM raw.tests t JOIN distinct_sources USING (source) JOIN part_names p ON p.spelling = t.part_type
JOIN clocks c ON c.part_type = p.name LEFT JOIN lot_names l ON l.spelling = t.lot
WHERE NOT coalesce(date > getvariable('as_of') AND getvariable('as_of_is_given'), false);

INSERT INTO refused
SELECT source, line, part_type, NULL, fault, concat_ws(' | ', part_type, lot, date, tested, failures), 'unknown', tested
FROM named_tests WHERE fault IS NOT NULL;

-- A serial is one unit, however often it was tested. Its first failure speaks for it, or else its last pass.
CREATE OR REPLACE TEMP TABLE tests_of_units AS
SELECT *, serial IS NULL OR row_number() OVER (
              PARTITION BY part_type, serial ORDER BY failures DESC, CASE WHEN failures > 0 THEN age ELSE -age END, precedence DESC, line) = 1 AS speaks
FROM named_tests WHERE fault IS NULL;
INSERT INTO overruled SELECT source, line FROM tests_of_units WHERE NOT speaks;

-- Rows of one table are different tests. Rows of two tables may tell of the same ones, if nothing sets them apart.
-- Then equal rows count once. Of the others every failure counts, but only one table's passes.
-- A column sets rows apart only if every table of the part type has it.
CREATE OR REPLACE TEMP TABLE compared_tests AS
WITH levels AS (
    SELECT source, line, list({'factor': factor, 'level': fold(level), 'value': value} ORDER BY factor) AS levels
    FROM raw.factors SEMI JOIN named_tests USING (source) GROUP BY ALL
), in_common AS (
    SELECT part_type, bool_and(lots > 0) AS has_lots, bool_and(dates > 0) AS has_dates, bool_and(serials > 0) AS has_serials,
           bool_or(from_dates) AND NOT bool_and(from_dates) AS has_rounded_ages
    FROM (SELECT part_type, count(lot) AS lots, count(date) AS dates, count(serial) AS serials, bool_or(is_from_dates) AS from_dates
          FROM tests_of_units GROUP BY part_type, source)
    GROUP BY part_type
), identified AS (
    SELECT *, hash(part_type, levels, CASE WHEN has_lots THEN lot END, CASE WHEN has_dates THEN date END,
                   CASE WHEN has_serials THEN serial END, CASE WHEN has_rounded_ages THEN round(age) ELSE age END) AS test,
           row_number() OVER (PARTITION BY source, test, tested, failures ORDER BY line) AS nth,
           sum(tested) OVER (PARTITION BY source, test) AS tested_in_table
    FROM tests_of_units JOIN in_common USING (part_type) LEFT JOIN levels USING (source, line) WHERE speaks
)
SELECT *, source = first(source) OVER fullest_first AS is_fullest,
       row_number() OVER (PARTITION BY test, tested, failures, nth ORDER BY tested_in_table DESC, precedence DESC) > 1 AS is_repeated
FROM identified WINDOW fullest_first AS (PARTITION BY test ORDER BY tested_in_table DESC, precedence DESC);

INSERT INTO overruled SELECT source, line FROM compared_tests WHERE is_repeated OR NOT is_fullest AND failures = 0;
INSERT INTO questioned
SELECT source, line, part_type, NULL, 'possible_double_count' FROM compared_tests
WHERE NOT is_fullest AND NOT (is_repeated AND has_dates AND date IS NOT NULL);

INSERT INTO tested_lives BY NAME
SELECT source, line, part_type, age, false AS failed, tested - failures AS count, date AS ended_at
FROM compared_tests WHERE is_fullest AND tested > failures
UNION ALL BY NAME
SELECT source, line, part_type, 0 AS age, age AS age_upper, true AS failed, failures AS count, date AS ended_at
FROM compared_tests WHERE NOT is_repeated AND failures > 0;

-- Where it takes a test to find a failure, a unit that has had no check is not known to work.
INSERT INTO tested_parts
SELECT DISTINCT part_type FROM compared_tests JOIN parts USING (part_type) WHERE hidden_failures IS NOT false;
