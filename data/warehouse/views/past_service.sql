-- What all units of a part type served in each past period. Decimals add up alike in any order.
SELECT part_type, period, sum((count * (to_age - from_age))::DECIMAL(38, 9))::DOUBLE AS service
FROM work.exposures GROUP BY part_type, period ORDER BY part_type, period
