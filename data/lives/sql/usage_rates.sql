-- How fast each unit in service ages, outside a plan and seasons.

INSERT INTO work.usage_rates BY NAME
WITH by_stays AS (
    -- With no usage, the asset's meter at its last year of installs and removals tells.
    SELECT asset, is_time, (max(meter) - min(meter)) * 3600000000 / days_between(min(date), max(date)) AS per_day
    FROM (FROM steps JOIN clocks USING (part_type) WHERE meter IS NOT NULL AND asset IS NOT NULL
          QUALIFY lead(date, 1, date) OVER (PARTITION BY asset, is_time ORDER BY date)
                  > max(date) OVER (PARTITION BY asset, is_time) - INTERVAL 1 YEAR)
    GROUP BY ALL HAVING max(date) >= min(date) + INTERVAL 7 DAY
), spares AS (
    SELECT asset FROM legs WHERE is_stored AND until = 'infinity'
)
-- The parts of a spare engine are idle.
SELECT part_type, life, coalesce(r.per_day, CASE WHEN l.asset IN (FROM spares) THEN 0 END, s.per_day) / ticks_per_unit AS per_day,
       CASE WHEN r.per_day > 0 THEN days_behind END AS days_behind
FROM lifetimes l JOIN clocks USING (part_type)
LEFT JOIN (FROM leg_counters WHERE is_present) u ON u.assembly = coalesce(fitted_to, l.asset) AND u.counter = clocks.counter
LEFT JOIN counters c ON c.asset = coalesce(usage_from, l.asset) AND c.counter = clocks.counter
LEFT JOIN counter_rates r USING (counter_id) LEFT JOIN counters_behind USING (counter_id)
LEFT JOIN by_stays s ON s.asset = l.asset AND s.is_time = clocks.is_time
WHERE in_service AND NOT by_calendar AND (coalesce(r.per_day, s.per_day) IS NOT NULL OR l.asset IN (FROM spares)) ORDER BY life;
