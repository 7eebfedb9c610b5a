-- Format 12: wear with gauge error, and wear that bends.

ALTER TABLE parts ADD COLUMN wear_path VARCHAR; -- steps or curve, to pin the model of wear. NULL lets the readings choose.

ALTER TABLE wear ADD COLUMN renewals INTEGER; -- How often the readings show the unit renewed before this one. Each renewal starts a new path.
ALTER TABLE wear ADD COLUMN path_age DOUBLE; -- Its age since its path began.
UPDATE wear SET renewals = 0, path_age = age;

COMMENT ON COLUMN wear_fits.speed IS 'Mean wear towards the limit per unit of time. For a curve, over a whole life.';
COMMENT ON COLUMN wear_fits.step IS 'Size of one step of damage, in the unit of wear_limit. For a curve, that which gives the same spread of life.';
COMMENT ON COLUMN wear_fits.units_differ IS 'Whether units wear at different speeds. If so, steps come from their totals. On a curve each unit has its own speed anyway.';
ALTER TABLE wear_fits ADD COLUMN path VARCHAR; -- steps, or curve where each unit follows its own path.
ALTER TABLE wear_fits ADD COLUMN gauge_error DOUBLE; -- The standard deviation of one reading. 0 where the readings are plain steps.
ALTER TABLE wear_fits ADD COLUMN life_error DOUBLE; -- The standard error of the logarithm of mean_life.
ALTER TABLE wear_fits ADD COLUMN freedom BIGINT; -- The degrees of freedom of the spread of life.
UPDATE wear_fits f SET path = 'steps', gauge_error = 0, life_error = 1 / sqrt(rate * seen.time),
                       freedom = greatest(CASE WHEN units_differ THEN seen.units ELSE increments END - 1, 1)
FROM (SELECT part_type, sum(time) AS time, sum(readings - 1) AS increments, count(*) FILTER (readings > 1) AS units
      FROM (SELECT part_type, max(age) - min(age) AS time, count(*) AS readings FROM wear GROUP BY part_type, serial) GROUP BY part_type) seen
WHERE f.part_type = seen.part_type;

COMMENT ON COLUMN unit_wear.age IS 'Its age then, in the part''s unit. On a path that began with its present life, the age in that life.';
COMMENT ON COLUMN unit_wear.speed IS 'Its own speed where units differ, drawn towards the fleet''s; otherwise the fleet''s. On a curve, its speed now.';
ALTER TABLE unit_wear ADD COLUMN life_error DOUBLE; -- The standard error of the logarithm of its remaining life, from doubt about the fleet.
ALTER TABLE unit_wear ADD COLUMN is_of_present_life BOOLEAN; -- The unit has been renewed, and this path began with its present life.
ALTER TABLE unit_wear ADD COLUMN has_read_past_limit BOOLEAN; -- Some reading of this path was at or past the limit.

CREATE TABLE wear_paths ( -- One row per measured unit and point of its present path, from its past to the limit.
    part_type VARCHAR NOT NULL, -- The unit's type.
    serial VARCHAR NOT NULL, -- The unit.
    age DOUBLE NOT NULL, -- Since its path began. For a point to come, the median age at which it gets there.
    value DOUBLE NOT NULL, -- Its wear there, without the gauge's error.
    age_lower DOUBLE, -- It gets there sooner with a chance of 10%. NULL for a point of its past.
    age_upper DOUBLE -- It gets there later with a chance of 10%.
);

ALTER TABLE unit_outlook ADD COLUMN measure_within DOUBLE; -- The service after which it should be measured again, so that it is unlikely to pass the wear limit unseen. Negative if that is overdue. NULL unless it is measured.
ALTER TABLE unit_outlook ADD COLUMN next_measurement DATE; -- The day of that, at its asset's recent usage.
ALTER TABLE work.unit_risks ADD COLUMN wear_error DOUBLE; -- As life_error in unit_wear.

CREATE TABLE work.path_lives ( -- One row per path of readings that is known to belong to one life.
    part_type VARCHAR NOT NULL, -- The unit's type.
    serial VARCHAR NOT NULL, -- The unit.
    renewals INTEGER NOT NULL, -- As in wear.
    life BIGINT NOT NULL, -- As in lifetimes.
    in_service BOOLEAN NOT NULL, -- Likewise.
    failure_age DOUBLE, -- On the path's clock, if that life ended in a failure with no mode, or with that of wear.
    is_called_wear BOOLEAN -- Its mode is that of wear.
);

CREATE TABLE work.failures_by_path ( -- One row per failure whose unit's path shows whether it was wear.
    part_type VARCHAR NOT NULL, -- Whose failure it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    is_wear BOOLEAN NOT NULL -- The path had all but reached the limit. If not, it was still far from it.
);
