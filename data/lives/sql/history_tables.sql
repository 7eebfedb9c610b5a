-- Lives from tables that list each serial's failures by age since new, and then the end of its record.
--
-- A unit may be watched in several windows. Each begins at an entry_age, and ends at the last row before the next one.

CREATE OR REPLACE TEMP TABLE history_rows AS
WITH listed AS (
    SELECT *, coalesce(age_upper, age) AS end_age FROM named_lives WHERE is_history
), window_starts AS (
    SELECT DISTINCT part_type, serial, entry_age AS start FROM listed WHERE entry_age > 0
), windowed AS (
    SELECT l.*, greatest(l.entry_age, opened.start) AS watched_from, reopened.start AS next_start
    FROM listed l
    ASOF LEFT JOIN window_starts opened ON opened.part_type = l.part_type AND opened.serial = l.serial AND opened.start < l.end_age
    ASOF LEFT JOIN window_starts reopened ON reopened.part_type = l.part_type AND reopened.serial = l.serial AND reopened.start >= l.end_age
), numbered AS (
    SELECT *, row_number() OVER (PARTITION BY part_type, serial, source, failed, end_age ORDER BY line) AS nth,
           NOT failed AND row_number() OVER (PARTITION BY part_type, serial
                                             ORDER BY end_age DESC, failed, in_service, precedence DESC, line) = 1 AS ends_record,
           NOT failed AND end_age > watched_from AND next_start IS NOT NULL
               AND row_number() OVER (PARTITION BY part_type, serial, next_start, end_age > watched_from
                                      ORDER BY end_age DESC, failed DESC, in_service, precedence DESC, line) = 1
               AND end_age < max(end_age) OVER (PARTITION BY part_type, serial) AS ends_window
    FROM windowed
)
-- Files that tell of one failure count once, but ties within a file are so many failures.
SELECT *, ends_record OR ends_window
          OR failed AND row_number() OVER (PARTITION BY part_type, serial, failed, end_age, nth ORDER BY age, precedence DESC) = 1 AS counts
FROM numbered;

INSERT INTO overruled SELECT source, line FROM history_rows WHERE NOT counts;
-- Nothing says whether the unit was watched after such a row.
INSERT INTO questioned
SELECT source, line, part_type, asset, 'several_readings' FROM history_rows
QUALIFY NOT counts AND NOT failed AND end_age > watched_from AND next_start IS NULL
        AND end_age < max(end_age) OVER (PARTITION BY part_type, serial, source);

-- A run lasts from one failure to the next. Its ages count from `before`, the failure that began it.
CREATE OR REPLACE TEMP TABLE history_steps AS
WITH ordered AS (
    SELECT *, coalesce(max(end_age) FILTER (failed) OVER (so_far ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS before,
           lag(end_age, 1, 0) OVER so_far AS previous_end, row_number() OVER so_far AS turn, lead(line) OVER so_far IS NULL AS is_last,
           -- Above the numbers of the log's units.
           (1::BIGINT << 28) + dense_rank() OVER (ORDER BY part_type, serial) AS unit
    FROM history_rows WHERE counts WINDOW so_far AS (PARTITION BY part_type, serial ORDER BY end_age, NOT failed, nth)
)
SELECT *, (unit << 34) + turn AS spell_id, failed AND end_age = before AS is_tied,
       -- Twelve digits drop the noise of the subtraction.
       printf('%.12g', end_age - before)::DOUBLE AS run, printf('%.12g', previous_end - before)::DOUBLE AS run_before_gap
FROM ordered;

INSERT INTO questioned SELECT source, line, part_type, asset, 'history_without_end' FROM history_steps WHERE is_last AND failed;
INSERT INTO questioned SELECT source, line, part_type, asset, 'tied_failures' FROM history_steps WHERE is_tied;
INSERT INTO restated BY NAME SELECT source, line, spell_id, run_before_gap AS counted_before FROM history_steps WHERE run_before_gap > 0;

INSERT INTO logged_lives BY NAME
WITH runs AS (
    SELECT *, min(run) FILTER (run > 0) OVER (PARTITION BY part_type) AS resolution,
           coalesce(age_upper > greatest(age, before), false) AS is_found
    FROM history_steps
)
SELECT unit, part_type, serial, asset, source, line, failed, CASE WHEN failed THEN failure_mode END AS failure_mode,
       least(greatest(watched_from - before, run_before_gap), run) AS entry_age,
       CASE WHEN is_found THEN greatest(age - before, 0) ELSE run END AS age,
       CASE WHEN seen_working_age < end_age THEN greatest(seen_working_age - before, 0) END AS seen_working_age,
       CASE WHEN is_tied THEN resolution WHEN is_found THEN run END AS age_upper,
       in_service AND is_last AS in_service, ends_window AS is_continued, spell_id, 0 AS overhauls, is_tied
FROM runs
UNION ALL BY NAME
-- With no end to its record, a unit is taken to be back in service.
SELECT unit, part_type, serial, asset, source, line, false AS failed, 0 AS entry_age, 0 AS age, true AS in_service,
       false AS is_continued, spell_id + 1 AS spell_id, 0 AS overhauls, false AS is_tied
FROM history_steps WHERE is_last AND failed;
