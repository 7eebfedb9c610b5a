-- Lives from tables that list each serial's failures by age since new, and then the end of its record.

CREATE OR REPLACE TEMP TABLE history_rows AS
WITH numbered AS (
    SELECT *, coalesce(age_upper, age) AS end_age,
           row_number() OVER (PARTITION BY part_type, serial, source, failed, end_age ORDER BY line) AS nth,
           max(end_age) FILTER (failed) OVER (PARTITION BY part_type, serial) AS last_failure
    FROM named_lives WHERE is_history
)
-- Files that tell of one failure count once, but ties within a file are so many failures. A record ends once.
SELECT *, CASE WHEN failed THEN row_number() OVER (PARTITION BY part_type, serial, failed, end_age, nth ORDER BY age, precedence DESC)
               ELSE row_number() OVER (PARTITION BY part_type, serial, failed ORDER BY age DESC, in_service, precedence DESC, line)
          END = 1 AND (failed OR age >= coalesce(last_failure, 0)) AS counts
FROM numbered;

INSERT INTO overruled SELECT source, line FROM history_rows WHERE NOT counts;

CREATE OR REPLACE TEMP TABLE history_steps AS
WITH kept AS (
    SELECT *, max(entry_age) FILTER (entry_age < first_end OR NOT failed AND last_failure IS NULL) OVER own AS first_seen
    FROM (SELECT *, min(end_age) OVER (PARTITION BY part_type, serial) AS first_end FROM history_rows WHERE counts)
    WINDOW own AS (PARTITION BY part_type, serial)
)
SELECT *, lag(end_age, 1, 0) OVER so_far AS before, row_number() OVER so_far AS turn, lead(line) OVER so_far IS NULL AS is_last,
       -- Above the numbers of the log's units.
       (1::BIGINT << 28) + dense_rank() OVER (ORDER BY part_type, serial) AS unit
FROM kept WINDOW so_far AS (PARTITION BY part_type, serial ORDER BY end_age, NOT failed, nth);

INSERT INTO questioned SELECT source, line, part_type, asset, 'history_without_end' FROM history_steps WHERE is_last AND failed;
INSERT INTO questioned SELECT source, line, part_type, asset, 'tied_failures' FROM history_steps WHERE failed AND end_age = before;

INSERT INTO logged_lives BY NAME
WITH gaps AS (
    SELECT *, failed AND end_age = before AS is_tied,
           -- Twelve digits drop the noise of the subtraction.
           printf('%.12g', end_age - before)::DOUBLE AS gap,
           min(gap) FILTER (gap > 0) OVER (PARTITION BY part_type) AS resolution,
           coalesce(age_upper > greatest(age, before), false) AS is_found
    FROM history_steps
)
SELECT unit, part_type, serial, asset, source, line, failed, CASE WHEN failed THEN failure_mode END AS failure_mode,
       least(greatest(entry_age - before, coalesce(first_seen, 0) - before, 0), gap) AS entry_age,
       CASE WHEN is_found THEN greatest(age - before, 0) ELSE gap END AS age,
       CASE WHEN seen_working_age < end_age THEN greatest(seen_working_age - before, 0) END AS seen_working_age,
       CASE WHEN is_tied THEN resolution WHEN is_found THEN gap END AS age_upper,
       in_service, false AS is_continued, (unit << 34) + turn AS spell_id, 0 AS overhauls, is_tied
FROM gaps
UNION ALL BY NAME
-- With no end to its record, a unit is taken to be back in service.
SELECT unit, part_type, serial, asset, source, line, false AS failed, 0 AS entry_age, 0 AS age, true AS in_service,
       false AS is_continued, (unit << 34) + turn + 1 AS spell_id, 0 AS overhauls, false AS is_tied
FROM history_steps WHERE is_last AND failed;
