-- The spells of downtime up to as_of, each once.

-- Within a table, equal rows are different jobs. A row that a later table repeats counts once, and with its end if it has one.
CREATE OR REPLACE TEMP TABLE downtime_rows AS
WITH named AS (
    SELECT d.* REPLACE (a.name AS asset, p.part_type AS part_type), precedence,
           d.part_type IS NOT NULL AND p.part_type IS NULL AS names_unknown_part,
           row_number() OVER (PARTITION BY source, a.name, p.part_type, reason, start_date ORDER BY end_date, hours, line) AS nth
    FROM raw.downtime d JOIN distinct_sources USING (source) JOIN asset_names a ON a.spelling = d.asset
    LEFT JOIN parts p ON fold(p.part_type) = fold(d.part_type)
)
SELECT *, row_number() OVER (PARTITION BY asset, part_type, reason, start_date, nth
                             ORDER BY end_date IS NULL AND hours IS NULL, precedence DESC) > 1 AS is_repeated
FROM named;
INSERT INTO overruled SELECT source, line FROM downtime_rows WHERE is_repeated;
INSERT INTO questioned SELECT source, line, NULL, asset, 'part_unknown' FROM downtime_rows WHERE names_unknown_part;

-- Spells of one day that give only their hours are laid end to end, so that none hides another.
CREATE OR REPLACE TEMP TABLE spells AS
WITH lengths AS (
    SELECT *, to_seconds(round(3600 * hours)) AS length,
           to_seconds(sum(round(3600 * hours)) OVER (PARTITION BY asset, start_date ORDER BY reason, precedence, line ROWS UNBOUNDED PRECEDING)) AS so_far
    FROM downtime_rows WHERE NOT is_repeated
), timed AS (
    SELECT source, asset, part_type, reason, CASE WHEN hours IS NULL THEN start_date ELSE start_date + so_far - length END AS start,
           CASE WHEN hours IS NULL THEN end_date ELSE start_date + so_far END AS stop
    FROM lengths
)
SELECT source, asset, part_type, reason, start, least(stop, getvariable('as_of')) AS stop, coalesce(stop <= getvariable('as_of'), false) AS is_over
FROM timed WHERE start <= getvariable('as_of');
