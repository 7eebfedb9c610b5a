-- Format 15: the usage that has not been entered yet follows each unit through its own stays.

CREATE TABLE work.unrecorded_usage ( -- One row per life in service and clock of it that has probably run on beyond the records.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    clock VARCHAR NOT NULL, -- As in unit_counters.
    in_resource DOUBLE NOT NULL, -- On that clock, since its designated resource last began.
    since_new DOUBLE NOT NULL, -- Through all its lives.
    since_check DOUBLE NOT NULL -- Since its last check in this life.
);

-- Until the next run, each unit keeps the whole silence of its asset.
INSERT INTO work.unrecorded_usage
SELECT part_type, life, clock, coalesce(unrecorded, per_day * days_behind) AS amount, amount, amount
FROM (SELECT part_type, life, 'own' AS clock, per_day, days_behind FROM work.usage_rates
      UNION ALL SELECT part_type, life, clock, per_day, days_behind FROM work.other_clocks)
FULL JOIN (SELECT part_type, life, clock, unrecorded FROM work.unit_counters) USING (part_type, life, clock)
WHERE amount > 0;

ALTER TABLE work.unit_counters DROP COLUMN unrecorded;
ALTER TABLE work.other_clocks DROP COLUMN days_behind;
