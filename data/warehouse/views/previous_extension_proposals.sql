-- At the run before the latest, under today's spelling of each part type.
SELECT h.* REPLACE (p.part_type AS part_type)
FROM history.extension_proposals h JOIN parts p ON fold(p.part_type) = fold(h.part_type)
WHERE run_id = (SELECT max(run_id) - 1 FROM runs)
