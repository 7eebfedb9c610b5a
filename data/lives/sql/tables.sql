-- Lives and wear measurements that come ready in tables. For a measurement, the last file counts.

CREATE OR REPLACE TEMP VIEW named_lives AS
SELECT l.* REPLACE (p.name AS part_type, s.name AS serial, a.name AS asset), precedence, loaded_in, is_history
FROM raw.lifetimes l
JOIN distinct_sources USING (source)
JOIN part_names p ON p.spelling = l.part_type
LEFT JOIN serial_names s ON s.spelling = l.serial
LEFT JOIN asset_names a ON a.spelling = l.asset;

CREATE OR REPLACE TEMP VIEW tabled_lives AS
SELECT * EXCLUDE (is_history) FROM named_lives WHERE NOT is_history UNION ALL BY NAME FROM metered_lives;

CREATE OR REPLACE TEMP VIEW kept_lives AS FROM tabled_lives ANTI JOIN overruled USING (source, line);

CREATE OR REPLACE TEMP TABLE measurements AS
SELECT w.* REPLACE (p.name AS part_type, s.name AS serial),
       row_number() OVER (PARTITION BY p.name, s.name, age ORDER BY precedence DESC, line DESC) = 1 AS counts
FROM raw.wear w
JOIN distinct_sources USING (source)
JOIN part_names p ON p.spelling = w.part_type
JOIN serial_names s ON s.spelling = w.serial;

INSERT INTO overruled SELECT source, line FROM measurements WHERE NOT counts;
INSERT INTO questioned
SELECT source, max(line), part_type, NULL, 'repeated_rows' FROM measurements
GROUP BY source, part_type, serial, age HAVING count(*) > 1;

INSERT INTO wear
SELECT part_type, serial, age, value, path, line FROM measurements JOIN sources USING (source)
WHERE counts ORDER BY ALL;
