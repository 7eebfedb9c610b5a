-- The figures that a what-if compares, with a column for each. Twelve digits are the same in any order of adding.
WITH coming AS (
    SELECT part_type, printf('%.12g', fsum(failures))::DOUBLE AS failures, printf('%.12g', fsum(expiries))::DOUBLE AS expiries,
           printf('%.12g', fsum(sound_removals))::DOUBLE AS sound_removals, max(spares) AS spares
    FROM forecasts GROUP BY part_type
), due AS (
    SELECT part_type, sum(count * (due_date <= horizon)::INTEGER) AS units_due
    FROM unit_outlook, (SELECT max(period_end) AS horizon FROM work.periods) GROUP BY part_type
)
SELECT part_type, failures, expiries, sound_removals, spares, pool_needed, order_quantity, order_cost,
       order_by - (SELECT period_start::DATE FROM work.periods WHERE period = 1) AS days_to_order, units_due,
       CASE WHEN current_interval IS NULL THEN advised_kti ELSE current_expected_kti END AS kti,
       advised_interval, advised_kti, advised_age, gamma_life
FROM (SELECT part_type, current_interval FROM parts)
LEFT JOIN coming USING (part_type) LEFT JOIN due USING (part_type) LEFT JOIN work.orders USING (part_type)
LEFT JOIN (FROM optimal_intervals WHERE model = 'storage' AND NOT check_renews) USING (part_type)
LEFT JOIN replacement_ages USING (part_type) LEFT JOIN laws_in_use USING (part_type) ORDER BY part_type
