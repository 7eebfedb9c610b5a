-- Format 4: failure modes, two causes and factors.

-- What one step of a run leaves for another. It is emptied with the results, and is not published.
CREATE SCHEMA work;

CREATE TABLE raw.assets ( -- One row per valid line of a table of assets.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    asset VARCHAR NOT NULL -- As written.
);
CREATE TABLE raw.factors ( -- One row per filled cell in a column that [factors] names.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    factor VARCHAR NOT NULL, -- As the settings name it.
    level VARCHAR, -- Of a category, as written.
    value DOUBLE -- Of a number.
);

ALTER TABLE lifetimes ADD COLUMN life BIGINT; -- Numbers the rows of this run, for life_factors.

CREATE TABLE life_factors ( -- One row per life and factor, and a further one from each age at which a move to another asset changed it.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    from_age DOUBLE NOT NULL, -- The age from which the value holds.
    factor VARCHAR NOT NULL, -- Its name under [factors].
    kind VARCHAR NOT NULL, -- category, population, linear, log or arrhenius.
    level VARCHAR, -- Of a category, under its one spelling. NULL if not recorded.
    value DOUBLE -- Of a number, as recorded. NULL if it is not.
);

CREATE TABLE mode_fits ( -- One row per part type, failure mode and law, with the other modes' failures as censored.
    part_type VARCHAR NOT NULL, -- Whose lives were fitted.
    failure_mode VARCHAR NOT NULL, -- Under its one spelling. (other) is the modes with too few failures, and failures with none.
    failures BIGINT NOT NULL, -- Of this mode.
    law VARCHAR NOT NULL, -- As in fits.
    status VARCHAR NOT NULL, -- As in fits.
    selected BOOLEAN NOT NULL, -- The mode's law with the lowest AIC.
    log_likelihood DOUBLE, -- As in fits.
    aic DOUBLE, -- As in fits.
    shape DOUBLE, -- As in fits.
    scale DOUBLE, -- As in fits.
    mu DOUBLE, -- As in fits.
    sigma DOUBLE, -- As in fits.
    nu DOUBLE, -- As in fits.
    mean_life DOUBLE, -- As in fits.
    fit_p_value DOUBLE, -- As in fits.
    local_maximum BOOLEAN NOT NULL -- As in fits.
);

CREATE TABLE mode_gains ( -- One row per mode of a part type that has several. Each mode follows its Weibull, or with none its exponential.
    part_type VARCHAR NOT NULL, -- With failure_mode, its rows of mode_fits.
    failure_mode VARCHAR NOT NULL, -- As there.
    failures BIGINT NOT NULL, -- Of this mode.
    leads_from DOUBLE, -- The age from which it has the highest hazard. NULL if it has at no age in the records.
    leads_until DOUBLE, -- The age up to which it has, at most the oldest.
    gamma_life_gain DOUBLE, -- The γ-percent life without this mode, as a multiple of that with all.
    service_gain DOUBLE -- The same for the mean service up to the oldest age in the records.
);

CREATE TABLE two_cause_fits ( -- One row per part type and model of two Weibulls, fitted with no regard to named modes.
    part_type VARCHAR NOT NULL, -- Whose lives were fitted.
    model VARCHAR NOT NULL, -- competing (every unit runs both risks) or mixture (each unit follows one of the two laws).
    status VARCHAR NOT NULL, -- ok, too_few_failures, no_maximum (only spikes or ridges), or one_cause (the best fit is a single Weibull).
    early_shape DOUBLE, -- Weibull β of the cause with the lower 10% life.
    early_scale DOUBLE, -- Its η, in the part's unit.
    late_shape DOUBLE, -- β of the other cause. NULL where that lies beyond the records.
    late_scale DOUBLE, -- Its η. NULL likewise.
    early_share DOUBLE, -- For a mixture, the share of units that follow the early law.
    log_likelihood DOUBLE, -- As in fits.
    aic DOUBLE, -- As in fits.
    in_use BOOLEAN NOT NULL -- It clearly beats every single law, and is the law in use.
);

CREATE TABLE factor_tests ( -- One row per part type and factor that varies in its records.
    part_type VARCHAR NOT NULL, -- Whose lives were fitted.
    factor VARCHAR NOT NULL, -- Its name under [factors].
    kind VARCHAR NOT NULL, -- As in life_factors.
    levels BIGINT NOT NULL, -- Distinct values recorded.
    is_lumped BOOLEAN NOT NULL, -- It has so many levels that the small ones go together as (others).
    status VARCHAR NOT NULL, -- ok, too_few_failures, no_maximum, or lopsided (recorded for failures or for survivors, but hardly for both).
    law VARCHAR, -- The law with the lowest AIC, under which it is tested.
    p_value DOUBLE, -- Of its likelihood ratio, averaged over the laws and corrected for few failures, once idler factors are left out.
    moves_with_others BOOLEAN NOT NULL -- Its effect cannot be told from that of another factor.
);
CREATE TABLE work.factor_trials AS FROM factor_tests; -- The same, before the whole fleet is judged.
ALTER TABLE factor_tests ADD COLUMN matters BOOLEAN; -- By Benjamini–Hochberg across the fleet, at a false-discovery rate of 3.5%.

CREATE TABLE factor_effects ( -- One row per part type, law, factor and level. A law whose likelihood has no peak has no rows.
    part_type VARCHAR NOT NULL, -- Whose lives were fitted.
    law VARCHAR NOT NULL, -- The family of the base life.
    factor VARCHAR NOT NULL, -- Its name under [factors].
    level VARCHAR, -- NULL for a number. (not recorded) and (others) are levels too.
    life_ratio DOUBLE, -- Life against the reference level, or per unit of the transformed number. NULL with no failures there, or where it repeats another factor.
    lower_bound DOUBLE, -- Two-sided profile-likelihood bound at the part's confidence. NULL if the records set none.
    upper_bound DOUBLE, -- The other side.
    p_value DOUBLE, -- Of the whole factor, by the likelihood ratio against this law with all the other factors.
    hazard_ratio DOUBLE, -- Cox's, which assumes no law. Only for factors that matter.
    log_likelihood DOUBLE NOT NULL, -- Of that law with all its factors.
    is_reference BOOLEAN NOT NULL, -- The first level in the alphabet that has failures. Its ratios are 1.
    in_use BOOLEAN NOT NULL -- The factor matters, and scales each unit's outlook under this law.
);

CREATE TABLE work.unit_scales ( -- One row per life in service whose part type has factors in use.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    life_ratio DOUBLE NOT NULL, -- As in unit_outlook.
    ratio_error DOUBLE NOT NULL -- The standard error of ln life at its levels.
);
CREATE TABLE work.law_facts ( -- One row per row of laws_in_use that comes from causes, factors or repairs.
    part_type VARCHAR NOT NULL, -- Whose law it is.
    fit_p_value DOUBLE, -- As in fits.
    ratio_error DOUBLE, -- As in unit_scales, for the levels that the law is of.
    late_is_unseen BOOLEAN -- Its late cause lies beyond the records.
);

ALTER TABLE unit_outlook ADD COLUMN life_ratio DOUBLE; -- Its life under its own factors, as a multiple of that by the law in use. NULL with no factor in use.
ALTER TABLE extension_proposals ADD COLUMN weakest_level VARCHAR; -- Where levels of a factor are weighed apart, the one whose evidence this row gives, as factor = level.
ALTER TABLE history.extension_proposals ADD COLUMN weakest_level VARCHAR;

ALTER TABLE laws_in_use ADD COLUMN early_shape DOUBLE; -- For a law of several causes, as in two_cause_fits.
ALTER TABLE laws_in_use ADD COLUMN early_scale DOUBLE; -- Likewise.
ALTER TABLE laws_in_use ADD COLUMN late_shape DOUBLE; -- Likewise. For a cause beyond the records it is assumed.
ALTER TABLE laws_in_use ADD COLUMN late_scale DOUBLE; -- Likewise.
ALTER TABLE laws_in_use ADD COLUMN middle_shape DOUBLE; -- Of the third cause of competing_3.
ALTER TABLE laws_in_use ADD COLUMN middle_scale DOUBLE; -- Likewise.
ALTER TABLE laws_in_use ADD COLUMN early_share DOUBLE; -- For a mixture, as in two_cause_fits.
ALTER TABLE history.laws_in_use ADD COLUMN early_shape DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN early_scale DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN late_shape DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN late_scale DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN middle_shape DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN middle_scale DOUBLE;
ALTER TABLE history.laws_in_use ADD COLUMN early_share DOUBLE;
ALTER TABLE weighted_laws ADD COLUMN early_shape DOUBLE; -- For a law of several causes, as in two_cause_fits.
ALTER TABLE weighted_laws ADD COLUMN early_scale DOUBLE; -- Likewise.
ALTER TABLE weighted_laws ADD COLUMN late_shape DOUBLE; -- Likewise. For a cause beyond the records it is assumed.
ALTER TABLE weighted_laws ADD COLUMN late_scale DOUBLE; -- Likewise.
ALTER TABLE weighted_laws ADD COLUMN middle_shape DOUBLE; -- Of the third cause of competing_3.
ALTER TABLE weighted_laws ADD COLUMN middle_scale DOUBLE; -- Likewise.
ALTER TABLE weighted_laws ADD COLUMN early_share DOUBLE; -- For a mixture, as in two_cause_fits.
ALTER TABLE weighted_laws ADD COLUMN deviate DOUBLE; -- With factors in use, by how many standard errors this member lengthens life at any level.

COMMENT ON COLUMN laws_in_use.law IS 'Its family, as in fits; or competing, competing_3 or mixture.';
COMMENT ON COLUMN laws_in_use.law_source IS 'fitted, pinned, given, wear (from measurements, for want of failures), causes, factors (for the weakest levels in service) or repairs.';
COMMENT ON COLUMN lifetimes.failure_mode IS 'Under its one spelling.';
COMMENT ON COLUMN files.kind IS 'lifetimes, installations, events, usage, wear, assets or parts. NULL if the file gives no rows.';
COMMENT ON COLUMN extension_proposals.gamma_residual IS 'Estimate of the γ-percent residual life there, by the law that the failures give.';
