-- Format 3: the weighted set of laws, with the bounds and the advice that follow from it.

CREATE TABLE law_weights ( -- One row per part type and family in its weighted set of laws.
    part_type VARCHAR NOT NULL, -- Whose set it is.
    law VARCHAR NOT NULL, -- The family.
    weight DOUBLE NOT NULL -- How far the records favour it. A part type's weights add up to 1.
);
CREATE TABLE weighted_laws ( -- One row per member of a part type's weighted set. Bounds are quantiles over these, and advice is best over them all.
    part_type VARCHAR NOT NULL, -- Whose set it is.
    law VARCHAR NOT NULL, -- Its family.
    weight DOUBLE NOT NULL, -- A part type's weights add up to 1.
    shape DOUBLE, -- As in fits.
    scale DOUBLE, -- As in fits.
    mu DOUBLE, -- As in fits.
    sigma DOUBLE, -- As in fits.
    nu DOUBLE -- As in fits.
);

ALTER TABLE laws_in_use ADD COLUMN mean_life_lower DOUBLE; -- Over the weighted set, two-sided at the part's confidence. NULL where the records set no bound.
ALTER TABLE laws_in_use ADD COLUMN mean_life_upper DOUBLE; -- The other side.
ALTER TABLE laws_in_use ADD COLUMN gamma_life_lower DOUBLE; -- The same for gamma_life.
ALTER TABLE laws_in_use ADD COLUMN gamma_life_upper DOUBLE; -- The other side.
ALTER TABLE history.laws_in_use ADD COLUMN mean_life_lower DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN mean_life_upper DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN gamma_life_lower DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN gamma_life_upper DOUBLE;

ALTER TABLE residual_life ADD COLUMN survival_lower DOUBLE; -- A bound on survival, as in laws_in_use.
ALTER TABLE residual_life ADD COLUMN survival_upper DOUBLE; -- The other side.
ALTER TABLE residual_life ADD COLUMN mean_residual_lower DOUBLE; -- A bound on mean_residual, as in laws_in_use.
ALTER TABLE residual_life ADD COLUMN mean_residual_upper DOUBLE; -- The other side.
ALTER TABLE residual_life ADD COLUMN gamma_residual_lower DOUBLE; -- A bound on gamma_residual, as in laws_in_use.
ALTER TABLE residual_life ADD COLUMN gamma_residual_upper DOUBLE; -- The other side.

ALTER TABLE unit_outlook ADD COLUMN gamma_residual_lower DOUBLE; -- A bound on gamma_residual, as in laws_in_use.
ALTER TABLE unit_outlook ADD COLUMN failure_probability_upper DOUBLE; -- A bound on failure_probability, as in laws_in_use.

ALTER TABLE observed_survival ADD COLUMN survival_lower DOUBLE; -- Greenwood's bound at that age, two-sided at the part's confidence.
ALTER TABLE observed_survival ADD COLUMN survival_upper DOUBLE; -- The other side. NULL once no unit is left.

ALTER TABLE optimal_intervals ADD COLUMN advised_interval DOUBLE; -- The interval to use: best over the weighted set, within the designated resource. At the resource it means no check before it.
ALTER TABLE optimal_intervals ADD COLUMN advised_kti DOUBLE; -- Kти there, as the mean over the set, for units that leave at the resource.
ALTER TABLE optimal_intervals ADD COLUMN kti_lower DOUBLE; -- A bound on it, as in laws_in_use.
ALTER TABLE optimal_intervals ADD COLUMN kti_upper DOUBLE; -- The other side.
ALTER TABLE history.optimal_intervals ADD COLUMN advised_interval DOUBLE;
ALTER TABLE history.optimal_intervals ADD COLUMN advised_kti DOUBLE;
ALTER TABLE history.optimal_intervals ADD COLUMN kti_lower DOUBLE;
ALTER TABLE history.optimal_intervals ADD COLUMN kti_upper DOUBLE;

ALTER TABLE replacement_ages ADD COLUMN advised_age DOUBLE; -- The age to use: cheapest over the weighted set. NULL for no planned replacement before the designated resource.
ALTER TABLE replacement_ages ADD COLUMN saving DOUBLE; -- The share of the cost that it saves against running to the resource, or with none to failure.
ALTER TABLE replacement_ages ADD COLUMN saving_lower DOUBLE; -- A bound on it, as in laws_in_use. Negative if it may cost more.

COMMENT ON COLUMN optimal_intervals.check_interval IS 'The time between checks that maximises Kти under the law in use, taken as exact, with no resource.';
COMMENT ON COLUMN replacement_ages.age IS 'The cheapest age under the law in use, taken as exact, with no resource. NULL for run_to_failure.';
