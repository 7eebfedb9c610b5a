-- Lives that come ready in tables.

-- A list of stock gives dates of manufacture in place of ages, which only the calendar clock can use.
CREATE OR REPLACE TEMP TABLE ageless_rows AS
SELECT source, line, name AS part_type, serial, lot, made_date, count
FROM raw.lifetimes l SEMI JOIN distinct_sources USING (source) JOIN part_names ON spelling = l.part_type
JOIN clocks c ON c.part_type = name WHERE lacks_age AND NOT by_calendar;
INSERT INTO refused
SELECT source, line, part_type, NULL, worded('age_from_dates'), concat_ws(' | ', part_type, serial, lot, made_date), NULL, count
FROM ageless_rows;

-- The tables that say when a part type's survivors were last seen working, unless its failures show at once.
-- Beside tests by age, every table is taken to do so.
CREATE OR REPLACE TEMP TABLE checked_tables AS
SELECT DISTINCT source, name AS part_type
FROM raw.lifetimes l SEMI JOIN distinct_sources USING (source) JOIN part_names ON spelling = l.part_type
JOIN parts p ON p.part_type = name
WHERE NOT failed AND (last_seen_age IS NOT NULL OR name IN (FROM tested_parts) OR lacks_age AND hidden_failures) AND hidden_failures IS NOT false;

CREATE OR REPLACE TEMP TABLE last_checks AS
SELECT part_type, s.name AS serial, max(coalesce(last_seen_age, entry_age)) AS last_check
FROM (SELECT l.* REPLACE (name AS part_type) FROM raw.lifetimes l JOIN part_names ON spelling = part_type)
SEMI JOIN checked_tables USING (source, part_type) JOIN serial_names s ON s.spelling = serial
WHERE in_service GROUP BY ALL;

-- In such a table, a survivor with an empty cell has never been seen.
-- Another table that lists the same serial in service, and knows of no checks, is no check either.
CREATE OR REPLACE TEMP VIEW named_lives AS
SELECT l.* EXCLUDE (lot, made_date, lacks_age, no_fault) REPLACE (p.name AS part_type, s.name AS serial, a.name AS asset), precedence, loaded_in, is_history,
       fold(lot) AS stated_lot, year(made_date)::VARCHAR AS year_made,
       CASE WHEN NOT failed AND c.source IS NOT NULL THEN least(age, greatest(last_seen_age, entry_age))
            WHEN in_service AND last_check IS NOT NULL THEN least(age, greatest(last_check, entry_age)) END AS seen_working_age
FROM raw.lifetimes l ANTI JOIN ageless_rows USING (source, line)
JOIN distinct_sources USING (source)
JOIN part_names p ON p.spelling = l.part_type
LEFT JOIN checked_tables c ON c.source = l.source AND c.part_type = p.name
LEFT JOIN serial_names s ON s.spelling = l.serial
LEFT JOIN last_checks k ON k.part_type = p.name AND k.serial = s.name
LEFT JOIN asset_names a ON a.spelling = l.asset;

CREATE OR REPLACE TEMP VIEW tabled_lives AS
SELECT * EXCLUDE (is_history) FROM named_lives WHERE NOT is_history UNION ALL BY NAME FROM metered_lives;

CREATE OR REPLACE TEMP VIEW kept_lives AS FROM tabled_lives ANTI JOIN overruled USING (source, line);

-- As for a log: the fits stop at the last check where most failures were found at checks.
INSERT INTO hiding BY NAME
SELECT part_type, bool_or(failed AND age_upper IS NULL) AS fails_in_use, true AS hides,
       coalesce(hidden_failures, 2 * sum(count) FILTER (age_upper IS NOT NULL) > sum(count) FILTER (failed), false) AS fitted_to_checks
FROM named_lives SEMI JOIN checked_tables USING (part_type) ANTI JOIN hiding USING (part_type) JOIN parts USING (part_type)
GROUP BY part_type, hidden_failures;
INSERT INTO hiding BY NAME SELECT part_type, false AS fails_in_use, true AS hides FROM tested_parts ANTI JOIN hiding USING (part_type);
