-- Tables with the same rows and no serials are one table, in whatever order or format it was saved.

CREATE OR REPLACE TEMP TABLE snapshot_rows AS
WITH unnamed AS (
    FROM tabled_lives WHERE serial IS NULL AND (SELECT count(*) > 1 FROM sources WHERE kind = 'lifetimes')
), contents AS (
    SELECT source, precedence, sum(hash(part_type, asset, stated_lot, year_made, entry_age, age, age_upper, failed, count, in_service)) AS digest
    FROM unnamed GROUP BY ALL HAVING count(*) > 1
)
SELECT source, line, part_type, 'overruled' AS treatment FROM unnamed
SEMI JOIN (FROM contents QUALIFY precedence < max(precedence) OVER (PARTITION BY digest)) USING (source);
