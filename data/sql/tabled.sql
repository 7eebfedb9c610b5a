-- Lives and wear measurements that come ready in tables. For a serial, the last file speaks.

CREATE OR REPLACE TEMP VIEW tabled_lives AS
SELECT l.* REPLACE (p.name AS part_type, s.name AS serial, a.name AS asset), precedence
FROM raw.lifetimes l
JOIN speaking USING (source)
JOIN part_names p ON p.spelling = l.part_type
LEFT JOIN serial_names s ON s.spelling = l.serial
LEFT JOIN asset_names a ON a.spelling = l.asset;

INSERT INTO overruled
SELECT source, line FROM tabled_lives WHERE serial IS NOT NULL
QUALIFY precedence < max(precedence) OVER (PARTITION BY part_type, serial);

CREATE OR REPLACE TEMP VIEW kept_lives AS FROM tabled_lives ANTI JOIN overruled USING (source, line);

INSERT INTO doubts
SELECT source, max(line), part_type, NULL, 'possible_double_count' FROM kept_lives WHERE serial IS NOT NULL
GROUP BY source, part_type, serial, entry_age, age, failed HAVING count(*) > 1;

-- Without serials nothing can be matched, but a file that holds most of another's lives is suspect.
INSERT INTO doubts
WITH in_several AS (
    SELECT part_type FROM tabled_lives WHERE serial IS NULL GROUP BY ALL HAVING count(DISTINCT source) > 1
), compared AS (
    SELECT source, line, part_type,
           precedence < max(precedence) OVER (PARTITION BY part_type, entry_age, age) AS is_repeated
    FROM tabled_lives SEMI JOIN in_several USING (part_type) WHERE serial IS NULL AND failed
)
SELECT source, min(line) FILTER (is_repeated), part_type, NULL, 'possible_double_count'
FROM compared GROUP BY source, part_type HAVING avg(is_repeated::INTEGER) > 0.5;

CREATE OR REPLACE TEMP TABLE measurements AS
SELECT w.* REPLACE (p.name AS part_type, s.name AS serial),
       row_number() OVER (PARTITION BY p.name, s.name, age ORDER BY precedence DESC, line DESC) = 1 AS speaks
FROM raw.wear w
JOIN speaking USING (source)
JOIN part_names p ON p.spelling = w.part_type
JOIN serial_names s ON s.spelling = w.serial;

INSERT INTO overruled SELECT source, line FROM measurements WHERE NOT speaks;
INSERT INTO doubts
SELECT source, max(line), part_type, NULL, 'repeated_rows' FROM measurements
GROUP BY source, part_type, serial, age HAVING count(*) > 1;

INSERT INTO wear
SELECT part_type, serial, age, value, path, line FROM measurements JOIN sources USING (source)
WHERE speaks ORDER BY ALL;
