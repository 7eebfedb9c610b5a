-- This run's failures, and how they differ from those that the runs before it counted.

CREATE OR REPLACE TEMP TABLE present_failures AS
WITH failures AS (
    SELECT part_type, serial, asset, coalesce(age_upper, age) AS age, earlier, count, ended_at AS date,
           path, sheet, line, start_path, earlier_export
    FROM clocked_lives WHERE failed
    UNION ALL BY NAME
    -- A unit that is measured past the wear limit has failed too.
    SELECT d.part_type, d.serial, asset, failed_by AS age, coalesce(earlier, 0) AS earlier, coalesce(count, 1) AS count, d.path, d.line
    FROM work.doubted_lives d LEFT JOIN clocked_lives USING (life) WHERE failed_by IS NOT NULL AND failed IS NOT true
)
SELECT failures.* EXCLUDE (earlier, earlier_export), age + earlier AS resource_age, coalesce(earlier_export, sha256) AS sha256,
       (SELECT max(run_id) FROM runs) AS counted_in, false AS is_withdrawn
FROM failures JOIN raw.files USING (path);

-- A failure in which a shop has since found no fault is not missed. With no serial, its asset or its line must agree.
DELETE FROM raw.counted_failures f
WHERE EXISTS (
    FROM cleared_removals c LEFT JOIN sources s USING (source)
    LEFT JOIN legs ON assembly = c.asset AND c.date BETWEEN since AND until
    WHERE fold(c.part_type) = fold(f.part_type) AND fold(coalesce(c.serial, '')) = fold(coalesce(f.serial, ''))
      AND (c.date::DATE = f.date::DATE OR c.age = f.age)
      AND (c.serial IS NOT NULL OR fold(coalesce(legs.asset, c.asset)) = fold(f.asset) OR (s.path = f.path AND c.line = f.line)))
  AND NOT EXISTS (FROM present_failures p
                  WHERE p.part_type = f.part_type AND hash(p.serial, p.asset, p.age, p.date) = hash(f.serial, f.asset, f.age, f.date));

-- Failures that agree in all that names them cancel out. Of equal ones, those whose line has changed are the difference.
-- With three equal failures before and two now, the surplus is 1, and the first of the former rows in the order below
-- stands for it. `unexplained` is what is left of the surplus when a row's turn comes.
CREATE OR REPLACE TEMP TABLE changed_failures AS
WITH sides AS (
    SELECT *, hash(part_type, serial, asset, age, date) AS identity FROM (
        SELECT *, true AS was_counted FROM raw.counted_failures
        UNION ALL BY NAME SELECT *, false AS was_counted FROM present_failures WHERE EXISTS (FROM raw.counted_failures))
), surpluses AS (
    SELECT identity, sum(CASE WHEN was_counted THEN count ELSE -count END) AS surplus
    FROM sides GROUP BY identity HAVING surplus <> 0
), candidates AS (
    SELECT *, count(*) OVER (PARTITION BY identity, path, sheet, line) > 1 AS keeps_its_line
    FROM sides JOIN surpluses USING (identity) QUALIFY was_counted = (surplus > 0)
), shares AS (
    SELECT *, abs(surplus) + count - sum(count) OVER (
                  PARTITION BY identity ORDER BY is_withdrawn DESC, keeps_its_line, path, sheet, line DESC
                  ROWS UNBOUNDED PRECEDING) AS unexplained
    FROM candidates
)
SELECT row_number() OVER (ORDER BY part_type, path, sheet, line, age) AS number,
       * EXCLUDE (identity, surplus, keeps_its_line, unexplained) REPLACE (least(count, unexplained)::BIGINT AS count)
FROM shares WHERE unexplained > 0;
