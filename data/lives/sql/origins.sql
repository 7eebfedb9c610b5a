-- The date of manufacture and the lot that the records give. Any row of a serial speaks for all of its lives.

CREATE OR REPLACE TEMP TABLE row_origins AS
SELECT source, line, precedence, p.name AS part_type, s.name AS serial, l.name AS lot, made_date
FROM (SELECT source, line, part_type, serial, lot, made_date FROM raw.lifetimes
      UNION ALL SELECT source, line, part_type, serial, lot, made_date FROM raw.events
      UNION ALL SELECT source, line, part_type, serial, lot, made_date FROM raw.installations
      UNION ALL SELECT source, line, part_type, NULL, lot, made_date FROM raw.tests) r
JOIN distinct_sources USING (source) JOIN part_names p ON p.spelling = r.part_type
LEFT JOIN serial_names s ON s.spelling = r.serial LEFT JOIN lot_names l ON l.spelling = r.lot
WHERE r.lot IS NOT NULL OR made_date IS NOT NULL;

-- Of two dates, the earlier counts.
CREATE OR REPLACE TEMP TABLE serial_origins AS
SELECT part_type, serial, min(made_date) AS made_date, arg_max(lot, (precedence, line)) AS lot
FROM row_origins WHERE serial IS NOT NULL GROUP BY ALL;

INSERT INTO unit_origins BY NAME
SELECT unit, min(coalesce(s.made_date, r.made_date)) AS made_date, arg_min(coalesce(s.lot, r.lot), step) AS lot
FROM steps LEFT JOIN serial_origins s USING (part_type, serial) LEFT JOIN row_origins r USING (source, line)
GROUP BY unit;
