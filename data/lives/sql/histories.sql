-- Each unit's lives end to end. Rows of a lifetimes table are in no known order, so they count only where a setting asks.

INSERT INTO work.histories BY NAME
WITH repaired AS (
    SELECT part_type FROM parts WHERE repair <> 'full'
    UNION
    SELECT part_type FROM all_lives WHERE spell_id IS NOT NULL OR turn IS NOT NULL AND serial IS NOT NULL
    GROUP BY part_type, serial, unit, overhauls HAVING min(coalesce(spell_id, turn)) FILTER (failed) < max(coalesce(spell_id, turn))
), ordered AS (
    SELECT part_type, life, coalesce(counted_before, 0) AS counted_before, failed, overhauls, coalesce(is_tied, false) AS is_tied,
           CASE WHEN is_tied THEN 0 ELSE coalesce(age_upper, age) END AS end_age,
           dense_rank() OVER (ORDER BY part_type, serial, unit, CASE WHEN count > 1 OR serial IS NULL AND unit IS NULL THEN life END) AS device,
           row_number() OVER (ORDER BY in_service, r.place, l.spell_id NULLS FIRST, turn, life) AS place
    FROM numbered_lives l SEMI JOIN repaired USING (part_type)
    LEFT JOIN restated r ON (r.source, r.line, r.spell_id) = (l.source, l.line, coalesce(l.spell_id, 0))
), linked AS (
    SELECT *, lag(end_age, 1, 0) OVER so_far AS before,
           lag(life) OVER so_far IS NULL OR coalesce(overhauls > lag(overhauls) OVER so_far, false)
           OR NOT (lag(failed) OVER so_far OR counted_before > 0) AS is_first
    FROM ordered WINDOW so_far AS (PARTITION BY device ORDER BY place)
), numbered AS (
    SELECT *, count(CASE WHEN is_first THEN 1 END) OVER (ORDER BY device, place) AS history FROM linked
)
SELECT part_type, life, history, is_tied,
       -- Decimals add up alike in any order.
       (sum((CASE WHEN is_first THEN 0 ELSE before - counted_before END)::DECIMAL(38, 15)) OVER (PARTITION BY history ORDER BY place))::DOUBLE AS earlier
FROM numbered ORDER BY history, place;
