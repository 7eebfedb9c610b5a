-- The service that units have probably done in each past period since the last usage of their assets was entered.
WITH behind AS (
    SELECT part_type, per_day * count AS per_day, as_of - to_days(days_behind::INTEGER) AS since
    FROM work.usage_rates JOIN lifetimes USING (part_type, life), (SELECT period_end AS as_of FROM work.periods WHERE period = 0)
    WHERE days_behind > 0
)
SELECT part_type, period, sum((per_day * epoch(period_end - greatest(period_start, since)) / 86400)::DECIMAL(38, 12))::DOUBLE AS service
FROM behind JOIN work.periods ON period <= 0 AND since < period_end GROUP BY ALL ORDER BY ALL
