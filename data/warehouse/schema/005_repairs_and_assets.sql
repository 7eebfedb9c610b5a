-- Format 5: units followed through their repairs, and the outlook of whole assets.

ALTER TABLE raw.sources ADD COLUMN is_history BOOLEAN; -- Its lifetimes are each serial's failures by age since new.

ALTER TABLE parts ADD COLUMN repair VARCHAR; -- What a repair does to a unit's age: full, minimal, kijima_1, kijima_2, or fit to choose among them.
ALTER TABLE parts ADD COLUMN repair_q DOUBLE; -- The q of an imperfect repair, where it is given.
ALTER TABLE parts ADD COLUMN max_repairs BIGINT; -- The failure after so many repairs ends a unit's resource.

ALTER TABLE lifetimes ADD COLUMN repairs BIGINT; -- For a life in service, the unit's recorded failures before it.

CREATE TABLE work.histories ( -- One row per life of the part types whose units come back after repair, in order of history and age.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    history BIGINT NOT NULL, -- Numbers each unit's service from new, or from an overhaul.
    earlier DOUBLE NOT NULL, -- What to add to the life's ages to get those of that history.
    is_tied BOOLEAN NOT NULL -- It is a failure at the very age of the one before.
);
CREATE TABLE work.unit_ages ( -- One row per life in service whose part type's repairs are not full.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    age DOUBLE NOT NULL, -- Since new, or since its last overhaul.
    virtual_age DOUBLE NOT NULL, -- As in unit_outlook.
    virtual_start DOUBLE NOT NULL -- That just after its last repair.
);
CREATE TABLE work.repeaters ( -- One row per unit that has failed at least twice as often as its service explains.
    part_type VARCHAR NOT NULL, -- The unit's type.
    name VARCHAR NOT NULL, -- Its serial, or else where it is.
    failures BIGINT NOT NULL, -- Its own.
    expected DOUBLE NOT NULL, -- Its share of all.
    p_value DOUBLE NOT NULL -- Of so many or more.
);
CREATE TABLE work.unit_risks ( -- One row per row of unit_outlook that has an asset.
    part_type VARCHAR NOT NULL, -- The unit's type.
    asset VARCHAR NOT NULL, -- Where it is.
    position VARCHAR, -- Its place there.
    serial VARCHAR, -- The unit.
    count BIGINT NOT NULL, -- Equal units.
    time_left DOUBLE, -- Up to its designated or total resource.
    gamma_residual DOUBLE, -- As in unit_outlook.
    follows_law BOOLEAN NOT NULL, -- The law in use is one of its risks.
    virtual_age DOUBLE NOT NULL, -- At which that is read.
    life_ratio DOUBLE, -- As in unit_scales.
    ratio_error DOUBLE, -- Likewise.
    wear_shape DOUBLE, -- Of the gamma law of its own wear.
    wear_scale DOUBLE, -- Likewise.
    wear_age DOUBLE, -- At which that is read.
    rate DOUBLE NOT NULL -- Of other failures, where the law in use is that of wear.
);

CREATE TABLE repair_fits ( -- One row per model of repair, for part types whose units come back after repair. The law is a Weibull.
    part_type VARCHAR NOT NULL, -- Whose histories were fitted.
    model VARCHAR NOT NULL, -- full, minimal, kijima_1 or kijima_2.
    status VARCHAR NOT NULL, -- ok, too_few_failures or no_maximum.
    selected BOOLEAN NOT NULL, -- The model in use: that of the setting repair, or under fit the one with the lowest AIC.
    shape DOUBLE, -- β of the time to a new unit's first failure.
    scale DOUBLE, -- Its η, in the part's unit.
    q DOUBLE, -- The share of age that a repair leaves: 0 is as good as new, and 1 as bad as old.
    q_lower DOUBLE, -- Two-sided profile-likelihood bound at the part's confidence. Where q is not fitted, it is q.
    q_upper DOUBLE, -- The other side.
    log_likelihood DOUBLE, -- As in fits.
    aic DOUBLE -- As in fits.
);
CREATE TABLE mean_failures ( -- One row per age of failure, thinned to at most 200, for the part types of repair_fits.
    part_type VARCHAR NOT NULL, -- Whose histories were counted.
    age DOUBLE NOT NULL, -- Since new, or since an overhaul.
    mean_failures DOUBLE NOT NULL, -- Nelson's estimate of a unit's failures up to that age, from the youngest age observed.
    lower_bound DOUBLE, -- Two-sided at the part's confidence, by the robust variance of Lawless and Nadeau.
    upper_bound DOUBLE -- The other side.
);
CREATE TABLE repair_trends ( -- One row per part type of repair_fits that has failures.
    part_type VARCHAR NOT NULL, -- Whose histories were tested.
    units BIGINT NOT NULL, -- Units followed.
    laplace_z DOUBLE, -- Laplace's statistic. Positive where failures come ever faster.
    trend_p_value DOUBLE, -- Two-sided, allowing for runs that scatter more than exponential ones.
    full_p_value DOUBLE -- Of full repair, under its best law, against imperfect repair. NULL with under three repeated failures.
);

CREATE TABLE asset_outlook ( -- One row per asset and unit of time for all its parts, and one per system that it carries. Times are in that unit.
    asset VARCHAR NOT NULL, -- Under its one spelling.
    system VARCHAR, -- Its name in fleetlife.toml. NULL for all the asset's parts in series.
    unit VARCHAR NOT NULL, -- Of these parts' ages. It says calendar where other parts of the asset count operating time in it.
    parts BIGINT NOT NULL, -- Units in service that the row covers.
    mean_residual DOUBLE, -- Mean time to the first failure of the whole. NULL if no part has a law that can end it.
    gamma_residual DOUBLE, -- The time that it survives with probability gamma_percent.
    gamma_residual_lower DOUBLE, -- A bound on it, as in laws_in_use.
    gamma_percent DOUBLE NOT NULL, -- The highest among its parts.
    weakest_part_type VARCHAR, -- Of the unit, or in a system the element, that is likeliest to fail first.
    resource_left DOUBLE, -- The least that any of its units has left of a designated or total resource. Negative past it.
    resource_part_type VARCHAR, -- Of that unit.
    parts_without_law BIGINT NOT NULL, -- Units taken never to fail, for want of a law or of any record. They make the row too hopeful.
    part_types_without_law VARCHAR -- Their types, with commas between.
);

ALTER TABLE unit_outlook ADD COLUMN repairs BIGINT; -- Its recorded failures so far.
ALTER TABLE unit_outlook ADD COLUMN virtual_age DOUBLE; -- The age at which its law is read. It is under age after an imperfect repair.
ALTER TABLE unit_outlook ADD COLUMN resource_mean_residual DOUBLE; -- Mean time up to the failure after its last allowed repair. NULL with no max_repairs.
ALTER TABLE unit_outlook ADD COLUMN resource_gamma_residual DOUBLE; -- The same, with probability γ percent.

ALTER TABLE laws_in_use ADD COLUMN repair VARCHAR; -- The model of repair, where it is not full. The law is then that of a new unit, and is read at virtual ages.
ALTER TABLE laws_in_use ADD COLUMN q DOUBLE; -- Its q, as in repair_fits.
ALTER TABLE laws_in_use ADD COLUMN repaired_age DOUBLE; -- The mean virtual age at which the latest repairs left units. Checks that do not renew, and systems, take the life from there.
ALTER TABLE laws_in_use ADD COLUMN oldest_virtual_age DOUBLE; -- The greatest virtual age in the records.
ALTER TABLE history.laws_in_use ADD COLUMN repair VARCHAR;
ALTER TABLE history.laws_in_use ADD COLUMN q DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN repaired_age DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN oldest_virtual_age DOUBLE;

COMMENT ON COLUMN unit_outlook.age IS 'What counts against the resource: since its last overhaul or full repair. At as_of, or at its last measurement if only wear records know it.';
COMMENT ON COLUMN replacement_ages.advised_age IS 'The age to use: cheapest over the weighted set. Where repairs are not full, it is that of an overhaul. NULL for none before the designated resource.';
COMMENT ON COLUMN replacement_ages.saving IS 'The share of the cost that it saves against running to the resource, or with none to failure. NULL for an overhaul with no resource.';
COMMENT ON COLUMN extension_proposals.limited_by IS 'lower_bound, min_leaders, max_extension, extension_step, pinned_law, total_resource, outlying_age, biased_fit, no_survivors or looks_like_history.';
