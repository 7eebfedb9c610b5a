-- Format 8: one account of when each unit is due, and of what is known of its state.

ALTER TABLE work.unit_risks ADD COLUMN due_days DOUBLE; -- Until its first limit. Infinite with none, and NULL where that cannot be dated.
ALTER TABLE work.unit_risks ADD COLUMN due_date DATE; -- As in unit_outlook.
ALTER TABLE work.unit_risks ADD COLUMN due_by VARCHAR; -- Likewise.

ALTER TABLE asset_outlook ADD COLUMN due_date DATE; -- The earliest due_date of its units in unit_outlook. NULL if none is ever due, or if an earlier limit cannot be dated.
ALTER TABLE asset_outlook ADD COLUMN due_by VARCHAR; -- That unit's limit.
ALTER TABLE asset_outlook ADD COLUMN due_part_type VARCHAR; -- Its part type.
ALTER TABLE asset_outlook ADD COLUMN due_serial VARCHAR; -- Its serial. NULL where the records give none.

COMMENT ON COLUMN unit_outlook.due_by IS 'The setting that gives that limit: designated_resource, total_resource, calendar_limit_days, hour_limit, cycle_limit, calendar_resource_days, max_repairs or wear_limit.';

ALTER TABLE optimal_intervals ADD COLUMN age_limit DOUBLE; -- The age at which a new unit reaches its first limit. Days count at the part type's mean usage. NULL with no limit.
ALTER TABLE optimal_intervals ADD COLUMN age_limit_by VARCHAR; -- The setting that gives that limit.
ALTER TABLE history.optimal_intervals ADD COLUMN age_limit DOUBLE;
ALTER TABLE history.optimal_intervals ADD COLUMN age_limit_by VARCHAR;
ALTER TABLE replacement_ages ADD COLUMN age_limit DOUBLE; -- As in optimal_intervals.
ALTER TABLE replacement_ages ADD COLUMN age_limit_by VARCHAR; -- Likewise.

COMMENT ON COLUMN optimal_intervals.advised_interval IS 'The interval to use: best over the weighted set, within age_limit. At that limit it means no check before it.';
COMMENT ON COLUMN replacement_ages.advised_age IS 'The age to use: cheapest over the weighted set. Where repairs are not full, it is that of an overhaul. NULL for none before age_limit.';

ALTER TABLE work.unit_risks ADD COLUMN unseen DOUBLE; -- Its service since it was last seen working, where failures are hidden.
ALTER TABLE unit_outlook ADD COLUMN seen_working_age DOUBLE; -- The age up to which it is known to work. It is under age only where failures are hidden.
ALTER TABLE unit_outlook ADD COLUMN failed_already DOUBLE; -- The probability that it has failed since then. The other figures of the row allow for that. NULL with no law.

ALTER TABLE work.usage_rates ADD COLUMN days_behind INTEGER; -- Since its asset's last usage, where later usage may not have been entered.

ALTER TABLE parts ADD COLUMN hour_limit DOUBLE; -- A limit on operating hours, which starts again when the designated resource does.
ALTER TABLE parts ADD COLUMN cycle_limit DOUBLE; -- The same in cycles.
ALTER TABLE parts ADD COLUMN calendar_resource_days DOUBLE; -- The same in days, whether or not the unit is installed.
ALTER TABLE unit_outlook ADD COLUMN hours_left DOUBLE; -- Of hour_limit. Negative past it. NULL with no such limit, or if its hours are not known.
ALTER TABLE unit_outlook ADD COLUMN cycles_left DOUBLE; -- The same of cycle_limit.
ALTER TABLE unit_outlook ADD COLUMN calendar_resource_days_left DOUBLE; -- The same of calendar_resource_days.

CREATE TABLE work.other_clocks ( -- One row per clock and life in service, for part types with hour_limit, cycle_limit or calendar_resource_days.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    clock VARCHAR NOT NULL, -- hours, cycles or days.
    used DOUBLE, -- Since its designated resource last began. NULL if nothing tells.
    is_complete BOOLEAN NOT NULL, -- Dated records cover that service, so none of it is estimated.
    per_day DOUBLE, -- How fast the clock runs.
    days_behind INTEGER -- As in usage_rates.
);
