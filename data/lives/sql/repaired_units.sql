-- How long units have served through repairs with no overhaul. A table of lives names no overhauls, so all its failures count.

INSERT INTO work.repaired_units BY NAME
WITH stretches AS (
    SELECT part_type, serial, unit, sum(coalesce(age_upper, age)) AS service FROM known_lives
    WHERE NOT is_continued AND is_tied IS NOT true AND (overhauls IS NOT NULL OR failed OR in_service)
    GROUP BY part_type, serial, unit, overhauls HAVING count(*) > 1
)
SELECT l.part_type, life, least(max(service), max(total_age)) AS service
FROM (FROM numbered_lives WHERE in_service AND repairs > 0) l
JOIN stretches s ON l.part_type = s.part_type AND l.serial IS NOT DISTINCT FROM s.serial AND l.unit IS NOT DISTINCT FROM s.unit
GROUP BY ALL ORDER BY life;
