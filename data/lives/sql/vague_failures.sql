-- Failures whose recorded age may be far from the true one. Towards an extension they count over all that they may span.

-- A table gives the last check before most of its failures, but not before this one.
INSERT INTO work.doubted_lives BY NAME
WITH failures AS (
    SELECT source, line, part_type, last_seen_age IS NULL AND age_upper IS NULL AS lacks_check,
           hidden_failures OR avg(lacks_check::INTEGER) OVER (PARTITION BY source, part_type) <= 0.5 AS needs_check
    FROM kept_lives SEMI JOIN checked_tables USING (source, part_type) JOIN parts USING (part_type) WHERE failed
)
SELECT part_type, life, serial, entry_age AS sound_at, age AS failed_by
FROM failures f JOIN sources s USING (source) JOIN lifetimes l USING (part_type, path, line)
WHERE lacks_check AND needs_check AND l.sheet IS NOT DISTINCT FROM s.sheet AND life NOT IN (SELECT life FROM work.doubted_lives);

-- Where all ages are rounded, a failure that is recorded at the resource may have come just before it or just past it.
-- A few ages do not show the rounding, so those of its file and those of its whole part type are both asked.
INSERT INTO work.doubted_lives BY NAME
WITH at_resource AS (
    SELECT part_type, life, serial, path, entry_age, seen_working_age, coalesce(age_upper, age) AS end_age
    FROM clocked_lives JOIN parts USING (part_type) WHERE failed AND earlier + end_age = designated_resource
), steps_of_rounding AS (
    SELECT part_type, path, list_reduce(list(DISTINCT age::BIGINT), lambda step, other: gcd(step, other)) AS step
    FROM lifetimes SEMI JOIN at_resource USING (part_type) WHERE age < 1e15
    GROUP BY GROUPING SETS ((part_type, path), (part_type)) HAVING count(DISTINCT age) >= 4 AND bool_and(age = round(age))
)
SELECT part_type, life, serial, greatest(least(seen_working_age, end_age - max(step) / 2), entry_age) AS sound_at,
       end_age * (1 + 1e-9) AS failed_by
FROM at_resource a JOIN steps_of_rounding s USING (part_type)
WHERE coalesce(s.path = a.path, true) AND step >= 5 AND life NOT IN (SELECT life FROM work.doubted_lives)
GROUP BY part_type, life, serial, entry_age, seen_working_age, end_age;
