-- Treat the rows that snapshots.py found in another table too, and question them.

INSERT INTO overruled SELECT source, line FROM snapshot_rows WHERE treatment = 'overruled';
INSERT INTO amended SELECT source, line, treatment FROM snapshot_rows WHERE treatment <> 'overruled';
INSERT INTO questioned SELECT source, min(line), part_type, NULL, 'possible_double_count' FROM snapshot_rows GROUP BY ALL;

-- Where chance is not ruled out, a table whose failures mostly stand elsewhere too is still suspect.
INSERT INTO questioned
WITH failures AS (
    SELECT source, line, part_type, asset, entry_age, age, serial IS NULL AS is_unnamed,
           CASE WHEN is_unnamed THEN precedence ELSE 1e9 END AS precedence
    FROM kept_lives WHERE failed
    UNION ALL SELECT 0, line, part_type, asset, entry_age, age, false, 1e9 FROM logged_lives WHERE failed
), compared AS (
    SELECT *, precedence < max(precedence) OVER same AND min(source) OVER same < max(source) OVER same
              AND (asset IS NULL OR min(asset) OVER same = max(asset) OVER same) AS is_repeated
    FROM failures WHERE part_type IN (SELECT part_type FROM failures GROUP BY ALL HAVING min(source) < max(source))
    WINDOW same AS (PARTITION BY part_type, entry_age, age)
)
SELECT source, min(line) FILTER (is_repeated), part_type, NULL, 'possible_double_count'
FROM compared WHERE is_unnamed GROUP BY source, part_type HAVING avg(is_repeated::INTEGER) > 0.5;

-- A spreadsheet may have dropped the zeros of a serial in one of two files.
INSERT INTO questioned
WITH named AS (
    SELECT source, line, part_type, serial FROM kept_lives UNION ALL SELECT source, line, part_type, serial FROM logged_lives
), padded AS (
    SELECT part_type, unpadded(serial) AS bare FROM named WHERE serial LIKE '0%'
)
SELECT source, line, part_type, NULL, 'possible_double_count'
FROM named n SEMI JOIN padded p ON p.part_type = n.part_type AND bare = unpadded(serial)
WINDOW twins AS (PARTITION BY part_type, unpadded(serial))
QUALIFY serial > min(serial) OVER twins AND min(source) OVER twins < max(source) OVER twins;
