-- The published lives, the totals of each part type, and the fate of every row.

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

-- Beside tests by age, the fits stop at the last check too, unless most of all failures showed in use.
UPDATE hiding SET fitted_to_checks = t.fitted_to_checks
FROM (
    SELECT part_type, coalesce(hidden_failures, 2 * sum(count * (age_upper IS NOT NULL)::INTEGER) >= sum(count * failed::INTEGER)) AS fitted_to_checks
    FROM lifetimes SEMI JOIN tested_parts USING (part_type) JOIN parts USING (part_type) GROUP BY part_type, hidden_failures
) t WHERE hiding.part_type = t.part_type;
UPDATE parts SET fitted_to_checks = part_type IN (SELECT part_type FROM hiding WHERE fitted_to_checks);
-- checked_parts.sql knows better, where it is needed.
UPDATE parts SET checks_may_miss = false, evident_share = 1;

UPDATE parts SET units = t.units, lives = t.lives, failures = t.failures, in_service = t.in_service,
                 exposure = t.exposure, oldest_age = t.oldest_age
FROM (
    SELECT part_type,
           count(DISTINCT serial) + sum(CASE WHEN serial IS NULL THEN count ELSE count - 1 END) AS units,
           sum(count) AS lives, sum(count * failed::INTEGER) AS failures, sum(count * in_service::INTEGER) AS in_service,
           -- Twelve digits are the same in whatever order threads add.
           printf('%.12g', fsum(count * greatest(age - entry_age, 0)))::DOUBLE AS exposure,
           max(greatest(age, entry_age)) AS oldest_age
    FROM (SELECT l.* REPLACE (CASE WHEN fitted_to_checks THEN seen_working_age ELSE age END AS age)
          FROM lifetimes l JOIN parts USING (part_type))
    GROUP BY part_type
) t WHERE parts.part_type = t.part_type;
-- With no serial, the log still follows a unit from one life to the next.
UPDATE parts SET units = units - t.further_lives
FROM (SELECT part_type, count(*) - count(DISTINCT unit) AS further_lives FROM logged_lives
      WHERE serial IS NULL AND start_line IS NOT NULL GROUP BY part_type) t
WHERE parts.part_type = t.part_type;

INSERT INTO questioned
SELECT source, min(line), part_type, NULL, 'no_survivors' FROM kept_lives
SEMI JOIN (FROM sources WHERE lists_failures_only) USING (source) SEMI JOIN (FROM parts WHERE failures = lives) USING (part_type)
GROUP BY ALL;
INSERT INTO questioned
SELECT source, min(line), part_type, NULL, 'records_from_not_applied' FROM kept_lives
SEMI JOIN (FROM parts WHERE records_from IS NOT NULL) USING (part_type) GROUP BY source, part_type HAVING max(entry_age) = 0;

INSERT INTO questioned_rows BY NAME
SELECT DISTINCT path, line, sheet, part_type, asset, code FROM questioned JOIN sources USING (source) ORDER BY ALL;

-- One or two units over ten times as old as all the others, of which there are at least seven.
INSERT INTO questioned_rows BY NAME
WITH eldest AS (
    SELECT part_type, max((age, count), 3) AS top FROM lifetimes GROUP BY part_type HAVING sum(count) >= 8
), gaps AS (
    SELECT part_type, CASE WHEN top[1][2] + top[2][2] <= 2 AND top[2][1] > 10 * top[3][1] THEN top[3][1]
                           WHEN top[1][2] <= 2 AND top[1][1] > 10 * top[2][1] THEN top[2][1] END AS rest
    FROM eldest WHERE rest > 0
)
SELECT path, line, sheet, part_type, asset, 'outlying_age' AS code
FROM lifetimes JOIN gaps USING (part_type) WHERE age > rest ORDER BY ALL;

INSERT INTO refused
SELECT source, line, coalesce(p.part_type, r.part_type), coalesce(a.asset, r.asset), reason, content, outcome,
       coalesce(count, 1)
FROM raw.rejected r SEMI JOIN distinct_sources USING (source)
LEFT JOIN parts p ON fold(p.part_type) = fold(r.part_type)
LEFT JOIN (SELECT DISTINCT asset FROM counters) a ON fold(a.asset) = fold(r.asset);

INSERT INTO rejected_rows BY NAME
SELECT path, line, sheet, part_type, asset, reason, content FROM refused JOIN sources USING (source)
ORDER BY path, source, line;

INSERT INTO files BY NAME
WITH counted AS (
    SELECT path, kind, bool_or(is_copy) AS is_copy, sum(rows_read) AS rows_read, sum(rows_skipped) AS rows_skipped,
           sum(rejected) AS rejected, sum(CASE WHEN is_copy THEN rows_read ELSE repeated END) AS repeated
    FROM sources
    LEFT JOIN (SELECT source, count(*) AS rejected FROM refused GROUP BY ALL) USING (source)
    LEFT JOIN (SELECT source, count(*) AS repeated FROM overruled GROUP BY ALL) USING (source)
    GROUP BY path, kind
)
SELECT path, kind, CASE WHEN is_copy AND status = 'loaded' THEN 'copy' ELSE status END AS status, remark, sha256, loaded_in,
       coalesce(c.rows_read, 0) AS rows_read, coalesce(rejected, 0) AS rows_rejected,
       coalesce(repeated, 0) AS rows_duplicate, coalesce(c.rows_skipped, 0) AS rows_skipped,
       coalesce(c.rows_read, 0) - coalesce(rejected, 0) - coalesce(repeated, 0) AS rows_loaded
FROM raw.files LEFT JOIN counted c USING (path) ORDER BY path, kind;

-- Each life with `earlier`: what to add to its ages to get those that count against the resource.
-- That is its unit's service before it where a repair does not make a unit new, once histories.sql has worked that out.
CREATE OR REPLACE TEMP VIEW clocked_lives AS
SELECT l.*, CASE WHEN repair <> 'full' THEN coalesce(earlier, 0) ELSE 0 END AS earlier
FROM lifetimes l JOIN parts USING (part_type) LEFT JOIN work.histories USING (part_type, life);
