-- The published lives.

-- What each unit did before its present life, with no service counted twice.
CREATE OR REPLACE TEMP TABLE earlier_service AS
SELECT part_type, serial, unit, count(*) FILTER (failed) AS failures,
       coalesce(fsum(coalesce(age_upper, age) ORDER BY age) FILTER (NOT in_service AND is_tied IS NOT true), 0)
       - coalesce(fsum(counted_before ORDER BY counted_before), 0) AS earlier
FROM known_lives l
LEFT JOIN restated r ON (r.source, r.line, r.spell_id) = (l.source, l.line, coalesce(l.spell_id, 0))
WHERE NOT in_service OR counted_before > 0
GROUP BY ALL;

-- Where the resource counts through repairs, a stated age that fits no clock could make a false leader.
INSERT INTO questioned
SELECT coalesce(start_source, l.source), coalesce(start_line, l.line), part_type, asset, 'unclear_age'
FROM known_lives l JOIN restated r ON (r.source, r.line, r.spell_id) = (l.source, l.line, coalesce(l.spell_id, 0))
SEMI JOIN (FROM parts WHERE repair <> 'full') USING (part_type) WHERE is_unclear;

CREATE OR REPLACE TEMP TABLE first_installs AS
SELECT part_type, written(serial) AS serial, CASE WHEN written(serial) IS NULL THEN unit END AS unit,
       days_between(min(date), getvariable('as_of')) AS days
FROM steps WHERE event = 'install' GROUP BY 1, 2, 3;

-- Numbered last, as a join would lose the order, and sorting every life takes more memory than anything else.
CREATE OR REPLACE TEMP VIEW numbered_lives AS
SELECT *, row_number() OVER () AS life FROM (
    SELECT l.* REPLACE (coalesce(seen_working_age, age) AS seen_working_age, m.name AS failure_mode),
           s.path, s.sheet, s.earlier_export, start.path AS start_path, CASE WHEN in_service THEN coalesce(e.failures, 0) END AS repairs,
           CASE WHEN in_service THEN age + coalesce(earlier, 0) END AS total_age,
           CASE WHEN in_service THEN greatest(days, CASE WHEN by_calendar THEN total_age * in_days(ticks_per_unit) END)
           END AS calendar_days
    FROM all_lives l JOIN sources s USING (source)
    JOIN clocks USING (part_type) LEFT JOIN sources start ON start.source = start_source
    LEFT JOIN mode_names m ON m.spelling = failure_mode
    LEFT JOIN earlier_service e ON l.part_type = e.part_type AND l.serial IS NOT DISTINCT FROM e.serial AND l.unit IS NOT DISTINCT FROM e.unit
    LEFT JOIN first_installs f ON l.part_type = f.part_type AND l.serial IS NOT DISTINCT FROM f.serial AND l.unit IS NOT DISTINCT FROM f.unit
    ORDER BY l.part_type, s.precedence, line, age, spell_id);

INSERT INTO lifetimes BY NAME
SELECT * EXCLUDE (source, start_source, unit, is_continued, spell_id, turn, overhauls, is_tied, stated_start) FROM numbered_lives;
