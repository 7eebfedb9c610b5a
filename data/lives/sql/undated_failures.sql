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
