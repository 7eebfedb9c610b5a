-- The moments to which a log of downtime reaches. Work that is planned ahead ages nothing.

CREATE OR REPLACE TEMP VIEW totals_of_months AS
SELECT source FROM raw.downtime GROUP BY source HAVING bool_and(day(start_date) = 1 AND hours IS NOT NULL) AND count(DISTINCT start_date) > 1;

CREATE OR REPLACE TEMP TABLE dates_of_downtime AS
WITH spells AS (
    SELECT *, sum(hours) OVER (PARTITION BY source, asset, start_date) AS hours_of_the_day FROM raw.downtime
), dates AS (
    SELECT source, line, unnest([start_date, end_date, start_date + to_seconds(round(3600 * hours_of_the_day)),
                                 CASE WHEN source IN (FROM totals_of_months) THEN last_day(start_date) END]) AS date
    FROM spells
)
FROM dates WHERE date <= getvariable('now');
