-- List the failures that are lost, and remember all that the next run must account for. `lost` comes from pairing.py.

DELETE FROM raw.counted_failures;
INSERT INTO raw.counted_failures BY NAME FROM present_failures;
-- --as-of only hides a failure: one that came later, or one whose age a later reading of the meter would give.
-- Such a failure is remembered, and not listed.
INSERT INTO raw.counted_failures BY NAME
WITH hidden AS (
    SELECT number FROM changed_failures, (FROM runs ORDER BY run_id DESC LIMIT 1)
    WHERE as_of_given IS NOT NULL AND (date > as_of OR EXISTS (FROM findings WHERE code = 'later_records_hidden') AND (path, line) IN (
        SELECT (path, line) FROM questioned_rows WHERE code = 'failure_not_counted'))
)
SELECT c.* EXCLUDE (number, was_counted) REPLACE (lost.count AS count, is_withdrawn OR number NOT IN (FROM hidden) AS is_withdrawn)
FROM changed_failures c JOIN lost USING (number);

-- An approved extension rests on the failures past the catalogue's resource too.
INSERT INTO withdrawn_failures BY NAME
SELECT coalesce(p.part_type, f.part_type) AS part_type, serial, asset, age, date, count, path, sheet, line, counted_in,
       coalesce(resource_age > least(designated_resource, catalogue_resource), false) AS past_resource,
       'warehouse/originals/' || sha256 AS last_good_copy
FROM raw.counted_failures f LEFT JOIN parts p ON fold(p.part_type) = fold(f.part_type)
WHERE is_withdrawn ORDER BY part_type, path, sheet, line;

CREATE OR REPLACE TEMP TABLE losses AS
SELECT part_type, sum(count)::BIGINT AS lost, coalesce(sum(count) FILTER (past_resource), 0)::BIGINT AS lost_past_resource,
       lost + coalesce(any_value(failures), 0) AS failures_before,
       any_value(designated_resource) IS NOT NULL AND (lost_past_resource > 0 OR 10 * lost > failures_before) AS bars_extension,
       arg_min({'path': path, 'sheet': sheet, 'line': line}, (NOT past_resource, path, sheet, line), 3) AS places,
       arg_min(last_good_copy, (NOT past_resource, path, sheet, line)) AS last_good_copy
FROM withdrawn_failures LEFT JOIN parts USING (part_type) GROUP BY part_type;

INSERT INTO work.bars SELECT part_type, 'failures_withdrawn' FROM losses SEMI JOIN parts USING (part_type) WHERE bars_extension;
