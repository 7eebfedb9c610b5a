-- The totals of each part type, and the fate of every row.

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
