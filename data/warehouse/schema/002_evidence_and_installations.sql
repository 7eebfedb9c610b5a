-- Format 2: what was seen working, what the leaders show, two further limits, and installations.

CREATE TABLE raw.installations ( -- One row per valid line of a table of installations.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    part_type VARCHAR NOT NULL, -- As written.
    asset VARCHAR, -- As written.
    position VARCHAR, -- As written.
    serial VARCHAR, -- As written.
    install_date TIMESTAMP, -- NULL unless dates give the whole stay.
    removal_date TIMESTAMP, -- NULL too while the unit is fitted.
    install_meter DOUBLE, -- NULL unless the asset's meter gives the whole stay.
    removal_meter DOUBLE, -- At the removal, or for a fitted unit the latest reading.
    entry_age DOUBLE, -- The unit's stated age when it went on.
    failed BOOLEAN NOT NULL, -- Whether the stay ended in failure.
    failure_mode VARCHAR, -- As written.
    in_service BOOLEAN NOT NULL -- Whether it is still fitted.
);
ALTER TABLE raw.usage ADD COLUMN cycles DOUBLE; -- Run on that day.
ALTER TABLE raw.sources ADD COLUMN lists_failures_only BOOLEAN; -- It has no way of saying that a unit is working.
ALTER TABLE raw.rejected ADD COLUMN outcome VARCHAR; -- What a fit loses with it: failed, working or unknown.
ALTER TABLE raw.rejected ADD COLUMN count BIGINT; -- How many equal lives it stands for.

ALTER TABLE lifetimes ADD COLUMN seen_working_age DOUBLE; -- The age up to which it counts as evidence for an extension: age, or less where nobody saw it working that long.
ALTER TABLE lifetimes ADD COLUMN total_age DOUBLE; -- For a life in service, all of the unit's recorded service, across repairs and overhauls.
ALTER TABLE lifetimes ADD COLUMN calendar_days DOUBLE; -- For a life in service, days since the unit's first install. NULL where the records do not tell.

ALTER TABLE parts ADD COLUMN evidence VARCHAR; -- best, or leaders to let no law speak for an extension.
ALTER TABLE parts ADD COLUMN hidden_failures BOOLEAN; -- Whether a unit is known to work only up to its last check. NULL lets the log decide.
ALTER TABLE parts ADD COLUMN total_resource DOUBLE; -- The limit on all service since new, across repairs and overhauls.
ALTER TABLE parts ADD COLUMN calendar_limit_days DOUBLE; -- The limit on days since the first install.
ALTER TABLE parts ADD COLUMN records_from TIMESTAMP; -- The date from which failures were logged. Units fitted before it enter late.
ALTER TABLE parts ADD COLUMN fitted_to_checks BOOLEAN; -- True where the fits, too, follow a unit only to its seen_working_age.

ALTER TABLE unit_outlook ADD COLUMN total_age DOUBLE; -- All of its recorded service, across repairs and overhauls.
ALTER TABLE unit_outlook ADD COLUMN total_resource_left DOUBLE; -- total_resource less total_age. Negative past that limit.
ALTER TABLE unit_outlook ADD COLUMN calendar_days_left DOUBLE; -- calendar_limit_days less the days since its first install. NULL if either is unknown.

ALTER TABLE extension_proposals ADD COLUMN leaders_reached BIGINT; -- Distinct units seen working at proposed_resource, with no failure since the resource.
ALTER TABLE extension_proposals ADD COLUMN leaders_failed BIGINT; -- Distinct units that failed, or may have, between the resource and proposed_resource.
ALTER TABLE extension_proposals ADD COLUMN survival_shown DOUBLE; -- The lower bound that those units alone put on surviving that span. NULL with no extension.
ALTER TABLE history.extension_proposals ADD COLUMN leaders_reached BIGINT;
ALTER TABLE history.extension_proposals ADD COLUMN leaders_failed BIGINT;
ALTER TABLE history.extension_proposals ADD COLUMN survival_shown DOUBLE;

COMMENT ON COLUMN extension_proposals.gamma_residual_lower IS 'Its one-sided lower confidence bound, from the records alone, and capped by what was seen past the resource.';
COMMENT ON COLUMN extension_proposals.bounding_law IS 'For likelihood, the plausible law with the lowest bound, before the cap. late_weibull is fitted to ages past half the resource.';
COMMENT ON COLUMN extension_proposals.leader_age IS 'The age up to which min_leaders distinct units were seen working.';
COMMENT ON COLUMN extension_proposals.limited_by IS 'lower_bound, min_leaders, max_extension, extension_step, pinned_law, total_resource, outlying_age, biased_fit or no_survivors.';
COMMENT ON COLUMN unit_outlook.law_source IS 'As in laws_in_use, or own_wear where the unit''s measurements add to its risk. NULL with no law.';
COMMENT ON COLUMN files.kind IS 'lifetimes, installations, events, usage, wear or parts. NULL if the file gives no rows.';
COMMENT ON COLUMN files.rows_skipped IS 'Titles, totals and repeated headers, which are not data, and rows with a word that the settings ignore.';
