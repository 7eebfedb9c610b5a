-- Format 8: one account of when each unit is due, and of what is known of its state.

ALTER TABLE work.unit_risks ADD COLUMN due_days DOUBLE; -- Until its first limit. Infinite with none, and NULL where that cannot be dated.
ALTER TABLE work.unit_risks ADD COLUMN due_date DATE; -- As in unit_outlook.
ALTER TABLE work.unit_risks ADD COLUMN due_by VARCHAR; -- Likewise.

ALTER TABLE asset_outlook ADD COLUMN due_date DATE; -- The earliest due_date of its units in unit_outlook. NULL if none is ever due, or if an earlier limit cannot be dated.
ALTER TABLE asset_outlook ADD COLUMN due_by VARCHAR; -- That unit's limit.
ALTER TABLE asset_outlook ADD COLUMN due_part_type VARCHAR; -- Its part type.
ALTER TABLE asset_outlook ADD COLUMN due_serial VARCHAR; -- Its serial. NULL where the records give none.

COMMENT ON COLUMN unit_outlook.due_by IS 'The setting that gives that limit: designated_resource, total_resource, calendar_limit_days, hour_limit, cycle_limit, calendar_resource_days, max_repairs or wear_limit.';

COMMENT ON COLUMN unit_outlook.failure_probability IS 'Of failing before the designated resource, even if another limit comes first. NULL at or past that resource.';

COMMENT ON COLUMN past_failures.expected IS 'By the law in use, for the service in that period. Where wear stands beside failures, by the law of all recorded failures alone.';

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

ALTER TABLE laws_in_use ADD COLUMN wear_shape DOUBLE; -- Where wear is measured and other failures are known: the gamma law of wear. Survival is then the product of its survival and that of law. Otherwise NULL.
ALTER TABLE laws_in_use ADD COLUMN wear_scale DOUBLE; -- Of the same gamma law.
ALTER TABLE laws_in_use ADD COLUMN shows_ageing BOOLEAN; -- An old unit is surely likelier to fail than a younger one, at the part's confidence.
ALTER TABLE history.laws_in_use ADD COLUMN wear_shape DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN wear_scale DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN shows_ageing BOOLEAN;
ALTER TABLE weighted_laws ADD COLUMN wear_shape DOUBLE; -- As in laws_in_use.
ALTER TABLE weighted_laws ADD COLUMN wear_scale DOUBLE; -- Likewise.

COMMENT ON COLUMN laws_in_use.law_source IS 'A label: fitted, pinned, given, wear (from measurements, with too few other failures for a law that shows ageing), causes, factors (for the weakest units in service, with or without a model of repair) or repairs.';

COMMENT ON TABLE work.law_facts IS 'One row per row of laws_in_use.';
ALTER TABLE work.law_facts ADD COLUMN is_given BOOLEAN; -- The law of failures comes from the settings.
ALTER TABLE work.law_facts ADD COLUMN is_wear_alone BOOLEAN; -- The law is that of wear, and no other failure is known.
ALTER TABLE work.law_facts ADD COLUMN has_bounds BOOLEAN; -- The records set bounds on the law.
ALTER TABLE work.law_facts ADD COLUMN reach DOUBLE; -- The oldest age in the records, on the clock of the law.
ALTER TABLE work.law_facts ADD COLUMN longest_bound DOUBLE; -- An upper bound beyond this is open. NULL unless the law rests on lives alone.

-- An approval may come before the next run, and then needs these facts of the stored laws.
INSERT INTO work.law_facts (part_type) SELECT part_type FROM laws_in_use ANTI JOIN work.law_facts USING (part_type);
UPDATE work.law_facts f
SET is_given = law_source = 'given', is_wear_alone = law_source = 'wear', has_bounds = gamma_life_lower IS NOT NULL,
    reach = coalesce(oldest_virtual_age, oldest_age),
    longest_bound = CASE WHEN law_source NOT IN ('given', 'wear') THEN 1000 * nullif(coalesce(oldest_virtual_age, oldest_age), 0) END
FROM laws_in_use l JOIN parts USING (part_type) WHERE f.part_type = l.part_type;

ALTER TABLE work.unit_risks DROP COLUMN rate;
ALTER TABLE work.unit_risks ADD COLUMN is_measured BOOLEAN; -- Its law of wear is its own, and not its part type's.
ALTER TABLE work.unit_risks ADD COLUMN new_wear_shape DOUBLE; -- As wear_shape in laws_in_use.
ALTER TABLE work.unit_risks ADD COLUMN new_wear_scale DOUBLE; -- Likewise.

CREATE TABLE work.wear_failures ( -- One row per failure whose mode or measurements show that it was wear, for part types whose wear is measured.
    part_type VARCHAR NOT NULL, -- Whose failure it is.
    life BIGINT NOT NULL -- As in lifetimes.
);

CREATE TABLE work.worn_serials ( -- One row per unit that has been measured at or past its wear limit.
    part_type VARCHAR NOT NULL, -- The unit's type.
    serial VARCHAR NOT NULL, -- The unit.
    age DOUBLE NOT NULL -- At which its readings last crossed the limit.
);

CREATE TABLE work.restarted_wear ( -- One row per unit whose readings belong to several lives.
    part_type VARCHAR NOT NULL, -- The unit's type.
    serial VARCHAR NOT NULL, -- The unit.
    age DOUBLE NOT NULL, -- Of its most worn reading.
    value DOUBLE NOT NULL -- That reading.
);

CREATE TABLE work.other_clocks ( -- One row per clock and life in service, for part types with hour_limit, cycle_limit or calendar_resource_days.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    clock VARCHAR NOT NULL, -- hours, cycles or days.
    used DOUBLE, -- Since its designated resource last began. NULL if nothing tells.
    is_complete BOOLEAN NOT NULL, -- Dated records cover that service, so none of it is estimated.
    per_day DOUBLE, -- How fast the clock runs.
    days_behind INTEGER -- As in usage_rates.
);
