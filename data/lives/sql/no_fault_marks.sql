-- The units that have come off on suspicion, and in which a shop found no fault. shop_findings.sql has added those of the log.

INSERT INTO cleared_removals BY NAME
SELECT unit, part_type, written(serial) AS serial, asset, date FROM steps
SEMI JOIN (FROM raw.installations WHERE no_fault) USING (source, line) WHERE event = 'removal'
UNION ALL BY NAME
SELECT source, line, p.name AS part_type, s.name AS serial, age
FROM (SELECT source, line, part_type, serial, age FROM raw.lifetimes WHERE no_fault
      UNION ALL SELECT source, line, part_type, serial, NULL FROM raw.installations WHERE no_fault AND removal_date IS NULL) r
SEMI JOIN distinct_sources USING (source) JOIN part_names p ON p.spelling = r.part_type LEFT JOIN serial_names s ON s.spelling = r.serial;

UPDATE lifetimes SET no_fault_removals = marks.removals
FROM (
    SELECT life, count(DISTINCT coalesce(epoch(c.date), c.age, c.line)) AS removals
    FROM numbered_lives l JOIN cleared_removals c USING (part_type, serial) GROUP BY life
    UNION ALL
    SELECT life, count(DISTINCT c.date) FROM numbered_lives l JOIN cleared_removals c USING (unit) WHERE l.serial IS NULL GROUP BY life
    UNION ALL
    SELECT life, 1 FROM numbered_lives l JOIN cleared_removals c USING (source, line) WHERE l.serial IS NULL
) marks WHERE lifetimes.life = marks.life;
