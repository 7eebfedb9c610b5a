-- The counter that drives each clock of each unit in service, with what is known of its usage to come.

CREATE OR REPLACE TEMP TABLE counters_ahead AS
WITH plans AS (
    SELECT counter_id, nullif(favg(amount ORDER BY day), 0) AS planned_per_day,
           count(*) FILTER (day < days) / max(days) AS planned_share
    FROM planned_days, horizon
    WHERE day >= 0 GROUP BY counter_id
)
SELECT counter_id, asset, counter, busiest_per_day, planned_per_day, planned_share IS NOT NULL AS is_planned,
       own_doubt * greatest(1 - coalesce(planned_share, 0), 0) AS own_doubt,
       shared_doubt * greatest(1 - coalesce(planned_share, 0), 0) AS shared_doubt,
       counter_id IN (SELECT counter_id FROM usage_spans) AS is_recorded
FROM counters LEFT JOIN profiles USING (counter_id) LEFT JOIN plans USING (counter_id)
WHERE is_planned OR is_recorded;

-- Where no usage gives cycles, the first counter counts whatever its parts do. A plan's cycles still go before it.
CREATE OR REPLACE TEMP TABLE clock_counters AS
SELECT part_type, 'own' AS clock, counter AS carried_by, counter, ticks(1.0::DOUBLE) / ticks_per_unit AS per_count,
       is_time OR counter = 'cycles' AS suits_a_plan
FROM clocks WHERE NOT by_calendar
UNION ALL SELECT part_type, 'own', counter, 'cycles', 1, true FROM clocks JOIN parts USING (part_type) WHERE unit = 'cycles' AND counter = 'hours'
UNION ALL SELECT part_type, 'hours', 'hours', 'hours', 1, true FROM parts WHERE hour_limit IS NOT NULL
UNION ALL SELECT part_type, 'cycles', 'cycles', 'cycles', 1, true FROM parts WHERE cycle_limit IS NOT NULL;

INSERT INTO work.unit_counters BY NAME
SELECT part_type, life, clock, counter_id, per_count, is_planned, own_doubt, shared_doubt,
       per_count * busiest_per_day AS busiest_per_day, per_count * planned_per_day AS planned_per_day
FROM lifetimes l JOIN clock_counters w USING (part_type)
LEFT JOIN (FROM leg_counters WHERE is_present) u ON u.assembly = coalesce(fitted_to, l.asset) AND u.counter = carried_by
JOIN counters_ahead c ON c.asset = coalesce(usage_from, l.asset) AND c.counter = w.counter
WHERE in_service AND (suits_a_plan OR is_recorded)
QUALIFY row_number() OVER (PARTITION BY life, clock ORDER BY suits_a_plan DESC) = 1 ORDER BY life, clock;

INSERT INTO questioned_rows BY NAME
SELECT path, line, sheet, written AS asset, 'plan_unused' AS code FROM planned_stretches JOIN sources USING (source)
WHERE last_day > (SELECT period_start FROM work.periods WHERE period = 1)
  AND coalesce(asset NOT IN (SELECT asset FROM counters_ahead SEMI JOIN (FROM work.unit_counters WHERE is_planned) USING (counter_id)), true)
ORDER BY ALL;
