-- Format 1. A released file never changes: a change of schema is the next numbered file.
-- The remark that ends a table's or a column's line becomes its COMMENT.

CREATE SCHEMA raw;
CREATE SCHEMA history;

CREATE TABLE raw.format ( -- The one row that says which migrations have been applied.
    version INTEGER NOT NULL -- Number of the last migration.
);
INSERT INTO raw.format VALUES (0);

CREATE TABLE raw.files ( -- One row per path under records/ that a run has met.
    path VARCHAR NOT NULL, -- Relative to records/.
    sha256 VARCHAR, -- Digest of the bytes whose rows are held; names the copy in originals/.
    reading VARCHAR, -- Digest of the settings and reader under which they were read.
    loaded_in INTEGER, -- The run that first read these bytes.
    status VARCHAR NOT NULL, -- As in files.status.
    remark VARCHAR -- Why it was set aside, or its new name.
);

CREATE TABLE raw.sources ( -- One row per table: a text file, or a sheet of a workbook.
    source INTEGER NOT NULL, -- The number by which raw rows refer to it.
    path VARCHAR NOT NULL, -- Its file.
    sheet VARCHAR, -- Its sheet.
    kind VARCHAR NOT NULL, -- The raw table that holds its rows.
    rows_read BIGINT NOT NULL, -- Rows of data under the header.
    rows_skipped BIGINT NOT NULL, -- Titles, totals and repeated headers.
    stated_unit VARCHAR -- The time units that its headers name, with spaces between.
);

CREATE TABLE raw.notes ( -- One row per finding made while a file was read.
    path VARCHAR NOT NULL, -- The file.
    code VARCHAR NOT NULL, -- As in findings.
    message VARCHAR NOT NULL -- As in findings.
);

CREATE TABLE raw.rejected ( -- One row per record that is impossible whatever the others say.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    part_type VARCHAR, -- As written.
    asset VARCHAR, -- As written.
    reason VARCHAR NOT NULL, -- The fault.
    content VARCHAR NOT NULL -- Its cells.
);

CREATE TABLE raw.lifetimes ( -- One row per valid line of a lifetimes table.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    part_type VARCHAR NOT NULL, -- As written.
    serial VARCHAR, -- As written.
    asset VARCHAR, -- As written.
    entry_age DOUBLE NOT NULL, -- Age when observation began.
    age DOUBLE NOT NULL, -- Age at failure or last seen working.
    age_upper DOUBLE, -- Age at which it was found failed.
    failed BOOLEAN NOT NULL, -- Whether it failed.
    count BIGINT NOT NULL, -- Equal lives.
    failure_mode VARCHAR, -- As written.
    in_service BOOLEAN NOT NULL -- Whether it is still in use.
);

CREATE TABLE raw.events ( -- One row per valid line of an event log.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    date TIMESTAMP NOT NULL, -- When it happened.
    asset VARCHAR NOT NULL, -- As written.
    part_type VARCHAR NOT NULL, -- As written.
    event VARCHAR NOT NULL, -- One of the six events.
    position VARCHAR, -- As written.
    serial VARCHAR, -- As written.
    age DOUBLE, -- The unit's stated age.
    failure_mode VARCHAR -- As written.
);

CREATE TABLE raw.usage ( -- One row per valid line of a usage table.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    date TIMESTAMP NOT NULL, -- The day, or the moment of the reading.
    asset VARCHAR NOT NULL, -- As written.
    hours DOUBLE, -- Run on that day; NULL on a row with a reading.
    meter DOUBLE -- The cumulative reading.
);

CREATE TABLE raw.wear ( -- One row per valid line of a wear table.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    part_type VARCHAR NOT NULL, -- As written.
    serial VARCHAR NOT NULL, -- As written.
    age DOUBLE NOT NULL, -- Age when measured.
    value DOUBLE NOT NULL -- The measurement.
);

CREATE TABLE raw.parts ( -- One row per readable line of a catalogue.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    part_type VARCHAR NOT NULL, -- As written.
    settings VARCHAR NOT NULL -- The filled cells, as a JSON object.
);

CREATE TABLE runs ( -- One row per completed run. The one with the highest run_id made the other tables.
    run_id INTEGER NOT NULL, -- Counts from 1.
    started_at TIMESTAMP NOT NULL, -- When it began, in UTC.
    as_of TIMESTAMP, -- The moment to which units in service were aged. NULL with no dated records and no --as-of.
    as_of_given VARCHAR, -- The --as-of option, if there was one.
    command VARCHAR NOT NULL, -- run, or forget.
    version VARCHAR NOT NULL, -- The version of fleetlife.
    settings VARCHAR NOT NULL -- The text of fleetlife.toml at the time.
);

CREATE TABLE files ( -- One row per record file and kind of table in it. rows_read = rows_loaded + rows_rejected + rows_duplicate.
    path VARCHAR NOT NULL, -- Relative to records/.
    kind VARCHAR, -- lifetimes, events, usage, wear or parts. NULL if the file gives no rows.
    status VARCHAR NOT NULL, -- loaded; copy (same bytes as another); gone (its rows stay); set_aside (earlier rows stay); forgotten; renamed; ignored.
    remark VARCHAR, -- Why it was set aside or ignored, or the name it now has.
    sha256 VARCHAR, -- Digest of the bytes whose rows are held.
    loaded_in INTEGER, -- The run that first read those bytes.
    rows_read BIGINT NOT NULL, -- Rows of data.
    rows_loaded BIGINT NOT NULL, -- Rows accepted, including those dated after as_of.
    rows_rejected BIGINT NOT NULL, -- Rows listed in rejected_rows.
    rows_duplicate BIGINT NOT NULL, -- Rows that another row repeats or overrules.
    rows_skipped BIGINT NOT NULL -- Titles, totals and repeated headers, which are not data.
);

CREATE TABLE rejected_rows ( -- One row per record that could not be used.
    path VARCHAR NOT NULL, -- The file, relative to records/.
    line BIGINT NOT NULL, -- Line of the file, or row of the sheet, from 1.
    sheet VARCHAR, -- The sheet, in a workbook.
    part_type VARCHAR, -- The part type that the row names, if any.
    asset VARCHAR, -- The asset that the row names, if any.
    reason VARCHAR NOT NULL, -- What is wrong with it.
    content VARCHAR NOT NULL -- Its cells, separated by bars.
);

CREATE TABLE questioned_rows ( -- One row per record and doubt about it. The finding with the same code states the treatment.
    path VARCHAR NOT NULL, -- The file, relative to records/.
    line BIGINT NOT NULL, -- Line of the file, or row of the sheet, from 1.
    sheet VARCHAR, -- The sheet, in a workbook.
    part_type VARCHAR, -- The part type concerned. NULL for usage.
    asset VARCHAR, -- The asset concerned, if known.
    code VARCHAR NOT NULL -- The kind of doubt, as in findings.
);

CREATE TABLE findings ( -- One row per thing that a person should know.
    part_type VARCHAR, -- NULL where it concerns a file, an asset or a system.
    code VARCHAR NOT NULL, -- A stable name for the kind of finding.
    severity VARCHAR NOT NULL, -- action (someone must decide or repair), warning (a number may mislead) or note.
    message VARCHAR NOT NULL -- What was found, and what to do.
);

CREATE TABLE lifetimes ( -- One row per life, or per count equal lives, from a lifetimes table or the event log.
    part_type VARCHAR NOT NULL, -- Under its one spelling.
    serial VARCHAR, -- NULL where the records give none.
    asset VARCHAR, -- Where the unit is, or last was.
    position VARCHAR, -- Its place on that asset, for a life from the log.
    entry_age DOUBLE NOT NULL, -- Age when observation began, in the part's unit. 0 for a new unit.
    age DOUBLE NOT NULL, -- Age at failure, or when last known to work, in the part's unit.
    age_upper DOUBLE, -- For a failure found at a check, the age then: it failed in (age, age_upper].
    failed BOOLEAN NOT NULL, -- False for a life that is censored.
    count BIGINT NOT NULL, -- How many equal lives the row stands for.
    failure_mode VARCHAR, -- As recorded. Fits pool all modes.
    in_service BOOLEAN NOT NULL, -- Installed at as_of. From a lifetimes table: not failed, unless its in_service column says otherwise.
    path VARCHAR NOT NULL, -- The file of its row, or of its last event.
    sheet VARCHAR, -- The sheet there, in a workbook.
    line BIGINT NOT NULL, -- The line there.
    start_path VARCHAR, -- For a life from the log, the file of the install or overhaul that began it.
    start_line BIGINT -- The line of that event.
);

CREATE TABLE wear ( -- One row per wear measurement in use.
    part_type VARCHAR NOT NULL, -- Under its one spelling.
    serial VARCHAR NOT NULL, -- The unit measured.
    age DOUBLE NOT NULL, -- Its age then, in the part's unit.
    value DOUBLE NOT NULL, -- In the unit of wear_limit.
    path VARCHAR NOT NULL, -- The file, relative to records/.
    line BIGINT NOT NULL -- The line there.
);

CREATE TABLE parts ( -- One row per part type: what its records hold, and the settings in force. Durations are in its unit.
    part_type VARCHAR NOT NULL, -- The catalogue's spelling, or else the commonest.
    units BIGINT NOT NULL DEFAULT 0, -- Distinct serials, plus lives that have no serial.
    lives BIGINT NOT NULL DEFAULT 0, -- A unit starts another life after a failure or an overhaul.
    failures BIGINT NOT NULL DEFAULT 0, -- Lives that ended in failure.
    in_service BIGINT NOT NULL DEFAULT 0, -- Lives still going on.
    exposure DOUBLE NOT NULL DEFAULT 0, -- Total time observed working: the sum of age less entry_age.
    oldest_age DOUBLE, -- The greatest age at which a unit was seen working. Results beyond it are extrapolation.
    unit VARCHAR NOT NULL, -- The unit of ages and durations.
    clock VARCHAR NOT NULL, -- operating or calendar: what ages an installed unit.
    law VARCHAR, -- The pinned or given law. NULL selects by AIC.
    shape DOUBLE, -- Of a given law.
    scale DOUBLE, -- Of a given law.
    mu DOUBLE, -- Of a given law.
    sigma DOUBLE, -- Of a given law.
    nu DOUBLE, -- Of a given law.
    min_failures BIGINT NOT NULL, -- Failures needed for a two-parameter fit.
    gamma_percent DOUBLE NOT NULL, -- The γ of γ-percent lives, in percent.
    confidence DOUBLE NOT NULL, -- Two-sided for parameters, one-sided for residual life.
    check_time DOUBLE, -- How long a check takes.
    repair_time DOUBLE, -- How long a repair takes.
    current_interval DOUBLE, -- The time between checks today.
    service_time DOUBLE NOT NULL, -- Preventive work after a passed check.
    detection DOUBLE NOT NULL, -- Probability that a check finds a failure that is there.
    false_alarm DOUBLE NOT NULL, -- Probability that a check sends a sound unit to repair.
    designated_resource DOUBLE, -- The age at which a unit must leave service: the last approved value, or else the catalogue's.
    catalogue_resource DOUBLE, -- The designated resource in the catalogue or the defaults.
    assumed_shape DOUBLE, -- The Weibull shape to assume for an extension when failures are too few.
    min_leaders BIGINT NOT NULL, -- Units that must have reached a proposed resource.
    max_extension DOUBLE NOT NULL, -- The longest single extension, as a share of the resource.
    extension_step DOUBLE, -- Extensions are multiples of this. Unless set, 1% of the resource.
    wear_limit DOUBLE, -- The measured value at which a unit fails.
    planned_cost DOUBLE, -- Cost of a planned renewal, in the user's currency.
    failure_cost DOUBLE, -- Cost of a failure with its renewal.
    replacement_time DOUBLE -- How long a planned renewal takes.
);

CREATE TABLE fits ( -- One row per part type and law, fitted by maximum likelihood.
    part_type VARCHAR NOT NULL, -- Whose lives were fitted.
    law VARCHAR NOT NULL, -- weibull, gamma, truncated_normal, dn, dm, lognormal or exponential.
    status VARCHAR NOT NULL, -- ok, given (parameters from the settings), too_few_failures or no_maximum.
    selected BOOLEAN NOT NULL, -- The pinned or given law, or else the one with the lowest AIC.
    log_likelihood DOUBLE, -- At the maximum, with ages in the part's unit.
    aic DOUBLE, -- Twice the number of parameters less twice the log-likelihood. Lower is better.
    shape DOUBLE, -- Weibull β or gamma k; no unit.
    scale DOUBLE, -- Weibull η, gamma θ or the exponential mean, in the part's unit.
    mu DOUBLE, -- DN mean, DM median or the normal's centre, in the part's unit; lognormal mean of ln t.
    sigma DOUBLE, -- Spread of the normal before truncation, in the part's unit; or of ln t.
    nu DOUBLE, -- DN coefficient of variation or DM form; no unit.
    mean_life DOUBLE, -- In the part's unit.
    fit_p_value DOUBLE, -- Of observed against expected failures in bands of age. Small means a poor fit. NULL with too few failures to test.
    local_maximum BOOLEAN NOT NULL -- True where this is the best peak, but the likelihood rises higher towards a degenerate law.
);

CREATE TABLE parameter_bounds ( -- One row per parameter of each fit with status ok.
    part_type VARCHAR NOT NULL, -- With law, the fit.
    law VARCHAR NOT NULL, -- As in fits.
    parameter VARCHAR NOT NULL, -- A column name of fits, whose unit applies.
    estimate DOUBLE NOT NULL, -- The maximum-likelihood value.
    standard_error DOUBLE, -- From the observed information.
    lower_bound DOUBLE, -- Two-sided profile-likelihood bound at the part's confidence. NULL if the records set none.
    upper_bound DOUBLE -- The other side of the same interval. NULL if the records set none.
);

CREATE TABLE observed_survival ( -- One row per step of the Kaplan–Meier or Turnbull curve, thinned to at most 60 a part type, after a first row at the earliest entry_age.
    part_type VARCHAR NOT NULL, -- Whose lives the curve describes.
    age DOUBLE NOT NULL, -- Where it steps down, in the part's unit.
    survival DOUBLE NOT NULL -- The share surviving past that age, among units that reached the earliest entry_age.
);

CREATE TABLE laws_in_use ( -- One row per part type that has a law: the one behind its residual life, intervals and strategies.
    part_type VARCHAR NOT NULL, -- Whose law it is.
    law VARCHAR NOT NULL, -- Its family.
    law_source VARCHAR NOT NULL, -- fitted, pinned, given, or wear (from measurements, for want of failures).
    shape DOUBLE, -- As in fits.
    scale DOUBLE, -- As in fits.
    mu DOUBLE, -- As in fits.
    sigma DOUBLE, -- As in fits.
    nu DOUBLE, -- As in fits.
    mean_life DOUBLE, -- In the part's unit.
    gamma_life DOUBLE -- The age that γ percent of new units reach.
);

CREATE TABLE residual_life ( -- One row per part type and age, on a grid with 0 and the designated resource. Times are in the part's unit.
    part_type VARCHAR NOT NULL, -- Whose law in use gives the values.
    age DOUBLE NOT NULL, -- The age reached.
    survival DOUBLE, -- Probability that a new unit reaches it.
    hazard DOUBLE, -- Failures per unit of time at that age. NULL where infinite.
    spent_life DOUBLE, -- Mean time that a new unit works before that age.
    mean_residual DOUBLE, -- Mean further life of a unit working at that age.
    gamma_residual DOUBLE, -- Further time that γ percent of such units survive. An estimate, not a bound.
    extrapolated BOOLEAN NOT NULL, -- True beyond the oldest unit seen working.
    law_source VARCHAR NOT NULL -- As in laws_in_use.
);

CREATE TABLE unit_outlook ( -- One row per unit in service, or per count equal units. Times are in the part's unit.
    part_type VARCHAR NOT NULL, -- The unit's type.
    serial VARCHAR, -- NULL where the records give none.
    asset VARCHAR, -- Where it is installed, if known.
    position VARCHAR, -- Its place there.
    count BIGINT NOT NULL, -- How many equal units the row stands for.
    age DOUBLE NOT NULL, -- At as_of, or at its last measurement if only wear records know it.
    resource_left DOUBLE, -- Designated resource less age. Negative past the resource.
    mean_residual DOUBLE, -- Mean further life.
    gamma_residual DOUBLE, -- Further time that it survives with probability γ percent.
    failure_probability DOUBLE, -- That it fails before its resource ends. NULL with no resource left.
    law_source VARCHAR -- As in laws_in_use, or own_wear from the unit's measurements. NULL with no law.
);

CREATE TABLE optimal_intervals ( -- One row per part type, model and kind of check. Intervals are in the part's unit.
    part_type VARCHAR NOT NULL, -- Whose checks these are.
    model VARCHAR NOT NULL, -- readiness (perfect checks, no service) or storage.
    check_renews BOOLEAN NOT NULL, -- True if a passed check restarts the unit's age, as an overhaul does. False for a look.
    status VARCHAR NOT NULL, -- ok, or no_finite_optimum.
    check_interval DOUBLE, -- The time between checks that maximises Kти.
    kti DOUBLE, -- Kти there: the long-run share of time in which the unit is sound and free for use.
    near_from DOUBLE, -- The shortest interval that loses at most 5% more time than the best.
    near_to DOUBLE, -- The longest such interval.
    current_kti DOUBLE, -- Kти at current_interval.
    law_source VARCHAR NOT NULL -- As in laws_in_use.
);

CREATE TABLE kti_table ( -- One row per part type, model, kind of check and round interval. The four shares of time add to 1.
    part_type VARCHAR NOT NULL, -- With model and check_renews, a row of optimal_intervals.
    model VARCHAR NOT NULL, -- readiness or storage.
    check_renews BOOLEAN NOT NULL, -- Whether a passed check restarts the unit's age.
    check_interval DOUBLE NOT NULL, -- Time between checks, in the part's unit.
    kti DOUBLE, -- Share of time sound and free for use.
    in_check DOUBLE, -- Share of time in checks and service.
    failed_unseen DOUBLE, -- Share of time failed without anyone knowing.
    in_repair DOUBLE, -- Share of time in repair.
    slope DOUBLE -- Change of Kти per unit of interval.
);

CREATE TABLE kti_sensitivity ( -- One row per part type, kind of check and varied input: the storage model's optimum with the rest held.
    part_type VARCHAR NOT NULL, -- Whose inputs vary.
    check_renews BOOLEAN NOT NULL, -- Whether a passed check restarts the unit's age.
    factor VARCHAR NOT NULL, -- detection, repair_time, scale or shape.
    value DOUBLE NOT NULL, -- The detection probability or repair time; for scale and shape, the value of the law's parameter.
    parameter VARCHAR NOT NULL, -- The setting or parameter that value is. For scale, the whole law is stretched in time.
    ratio DOUBLE NOT NULL, -- The varied quantity as a multiple of the one in force. 1 marks today's.
    check_interval DOUBLE, -- The optimal interval, in the part's unit. NULL if there is no finite one.
    kti DOUBLE -- Kти at that interval.
);

CREATE TABLE extension_proposals ( -- One row per part type with a designated resource. Times are in the part's unit.
    part_type VARCHAR NOT NULL, -- Whose resource is weighed.
    designated_resource DOUBLE NOT NULL, -- The resource in force when the run began.
    gamma_residual DOUBLE, -- Estimate of the γ-percent residual life there, by the selected law.
    gamma_residual_lower DOUBLE NOT NULL, -- Its one-sided lower confidence bound, from the records alone.
    method VARCHAR NOT NULL, -- How the bound was found: likelihood, leaders or assumed_shape.
    bounding_law VARCHAR, -- For likelihood, the plausible law with the lowest bound. late_weibull is fitted to ages past half the resource.
    leader_age DOUBLE NOT NULL, -- The age that min_leaders units have reached.
    extension DOUBLE NOT NULL, -- What the evidence supports; never negative.
    proposed_resource DOUBLE NOT NULL, -- designated_resource plus extension.
    limited_by VARCHAR NOT NULL, -- lower_bound, min_leaders, max_extension, extension_step, pinned_law or outlying_age.
    survival_to_proposed DOUBLE, -- Probability that a new unit reaches proposed_resource. NULL if the records cannot say.
    survival_basis VARCHAR, -- Its source: the name of the selected law, assumed_shape or observed.
    approved_resource DOUBLE -- The resource approved since this run, if any.
);

CREATE TABLE resource_changes ( -- One row per approval. Append-only.
    change_id INTEGER NOT NULL, -- Counts from 1. A part type's highest is in force.
    part_type VARCHAR NOT NULL, -- As spelled at the time.
    old_resource DOUBLE, -- The resource until then. NULL if there was none.
    new_resource DOUBLE NOT NULL, -- The resource from then on.
    unit VARCHAR NOT NULL, -- The part's unit at the time.
    approved_by VARCHAR NOT NULL, -- The name given with --by.
    reason VARCHAR NOT NULL, -- The text given with --reason.
    approved_at TIMESTAMP NOT NULL, -- In UTC.
    run_id INTEGER NOT NULL, -- The run whose evidence was before the approver.
    proposed_resource DOUBLE, -- What that run proposed.
    catalogue_resource DOUBLE, -- What the catalogue said at the time.
    forced BOOLEAN NOT NULL, -- Whether --force was given.
    overruled VARCHAR -- The objections that --force set aside.
);

CREATE TABLE wear_fits ( -- One row per part type whose wear measurements give a law.
    part_type VARCHAR NOT NULL, -- Whose wear it is.
    speed DOUBLE NOT NULL, -- Mean wear towards the limit per unit of time.
    step DOUBLE NOT NULL, -- Size of one step of damage, in the unit of wear_limit.
    shape DOUBLE NOT NULL, -- Steps from start_value to the limit: the gamma law's k.
    rate DOUBLE NOT NULL, -- Steps per unit of time: the gamma law's λ.
    mean_life DOUBLE NOT NULL, -- shape/rate, in the part's unit.
    units_differ BOOLEAN NOT NULL, -- Whether units wear at different speeds. If so, step comes from their totals.
    trend VARCHAR NOT NULL, -- linear, accelerating or slowing.
    start_value DOUBLE NOT NULL, -- The mean value at age 0.
    units BIGINT NOT NULL -- Units measured.
);

CREATE TABLE unit_wear ( -- One row per measured unit of a part type in wear_fits, at its last measurement.
    part_type VARCHAR NOT NULL, -- The unit's type.
    serial VARCHAR NOT NULL, -- The unit.
    age DOUBLE NOT NULL, -- Its age then, in the part's unit.
    value DOUBLE NOT NULL, -- Its measured value then.
    speed DOUBLE NOT NULL, -- Its own speed where units differ, drawn towards the fleet's; otherwise the fleet's.
    shape DOUBLE, -- Of the gamma law of its remaining life. NULL at or past the limit.
    scale DOUBLE -- Of the same law, in the part's unit.
);

CREATE TABLE replacement_ages ( -- One row per part type with both costs and a law.
    part_type VARCHAR NOT NULL, -- What is replaced.
    policy VARCHAR NOT NULL, -- replace_at_age, or run_to_failure where no finite age is cheaper.
    age DOUBLE, -- The cheapest age for a planned replacement, in the part's unit. NULL for run_to_failure.
    cost_rate DOUBLE, -- Cost per unit of time under that policy.
    run_to_failure_cost_rate DOUBLE, -- Cost per unit of time with no planned replacement.
    law_source VARCHAR NOT NULL -- As in laws_in_use.
);

CREATE TABLE strategy_results ( -- One row per system and strategy, at its best settings. Condition-based rows assume that a check measures wear exactly.
    system VARCHAR NOT NULL, -- Its name in fleetlife.toml.
    strategy VARCHAR NOT NULL, -- run_to_failure, scheduled, condition_fixed or condition_adaptive.
    objective VARCHAR NOT NULL, -- cost or kti.
    unit VARCHAR NOT NULL, -- The time unit of its elements.
    period DOUBLE, -- Operating time between visits. At the horizon it means no visit.
    threshold DOUBLE, -- The share of life used up at which a visit renews an element.
    lead_factor DOUBLE, -- Time to the next visit, as a share of the system's estimated mean life.
    smoothing DOUBLE, -- Weight of the earlier estimate in each element's speed of wear.
    failures DOUBLE NOT NULL, -- Mean number within the horizon.
    failures_error DOUBLE NOT NULL, -- Its Monte Carlo standard error.
    mtbf DOUBLE, -- Horizon over mean failures. NULL if no history had a failure.
    mean_repair_time DOUBLE, -- Per failure.
    cost_rate DOUBLE NOT NULL, -- Cost per unit of operating time.
    cost_rate_error DOUBLE NOT NULL, -- Its Monte Carlo standard error, on fresh random numbers. Doubt about the laws is not in it.
    kti DOUBLE NOT NULL, -- Horizon over horizon plus mean downtime.
    kti_error DOUBLE NOT NULL, -- Its Monte Carlo standard error.
    histories BIGINT NOT NULL, -- Histories behind these figures.
    meets_min_mtbf BOOLEAN, -- NULL where the system sets no min_mtbf.
    is_best BOOLEAN NOT NULL -- The simplest strategy that meets min_mtbf and is within two standard errors of the best.
);

-- History tables take their columns, and the comments on them, from the tables of the same name.
CREATE TABLE history.fits AS SELECT 0 AS run_id, * FROM fits; -- The rows of fits from every run.
CREATE TABLE history.optimal_intervals AS SELECT 0 AS run_id, * FROM optimal_intervals; -- The rows of optimal_intervals from every run.
CREATE TABLE history.extension_proposals AS SELECT 0 AS run_id, * FROM extension_proposals; -- The rows of extension_proposals from every run.
CREATE TABLE history.laws_in_use AS SELECT 0 AS run_id, * FROM laws_in_use; -- The rows of laws_in_use from every run.
