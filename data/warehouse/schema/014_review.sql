-- Format 14: the monthly review, and what has changed from run to run.

ALTER TABLE parts ADD COLUMN "group" VARCHAR; -- A chapter or a system, by which the rates of removals are also summed.

CREATE TABLE removal_rates ( -- One row per part type and past period in which it had dated service.
    part_type VARCHAR NOT NULL, -- Whose removals they are.
    period_start TIMESTAMP NOT NULL, -- The period begins just after this.
    period_end TIMESTAMP NOT NULL, -- It ends with this.
    service DOUBLE NOT NULL, -- Of all its units together, on the part's clock.
    removals BIGINT NOT NULL, -- Unscheduled ones, with the failures.
    failures BIGINT NOT NULL, -- With the removals on suspicion that no shop has cleared yet.
    no_fault BIGINT NOT NULL, -- The removals in which a shop found no fault.
    rate DOUBLE NOT NULL, -- Removals per 1,000 of service.
    rate_lower DOUBLE NOT NULL, -- Exact Poisson bound, two-sided at the part's confidence.
    rate_upper DOUBLE NOT NULL, -- The upper one.
    failure_rate DOUBLE NOT NULL, -- Failures per 1,000 of service.
    failure_rate_lower DOUBLE NOT NULL, -- Bounded as the rate is.
    failure_rate_upper DOUBLE NOT NULL, -- The upper bound.
    usual_rate DOUBLE, -- The rate that the earlier periods, without those in alert, foretell for this one. NULL with too few.
    alert_level DOUBLE, -- A rate above this is in alert. It is lower while an alert stands. NULL where usual_rate is.
    is_alert BOOLEAN NOT NULL, -- The rate is above the alert level. A period with no such level keeps the alert of the one before.
    mtbur DOUBLE, -- Service per removal, over the year to period_end. NULL with no removal, or if that year may begin before the first period.
    mtbf DOUBLE, -- Service per failure, likewise.
    no_fault_share DOUBLE -- The share of that year's removals in which a shop found no fault.
);

CREATE TABLE group_removal_rates ( -- As removal_rates, for the part types of a group together. Each kind of time has its own rows.
    "group" VARCHAR NOT NULL, -- The setting of that name.
    unit VARCHAR NOT NULL, -- The unit of the service.
    clock VARCHAR NOT NULL, -- operating or calendar.
    period_start TIMESTAMP NOT NULL, -- The period begins just after this.
    period_end TIMESTAMP NOT NULL, -- It ends with this.
    service DOUBLE NOT NULL, -- Of all units of those part types together.
    removals BIGINT NOT NULL, -- Their sum.
    failures BIGINT NOT NULL, -- Their sum.
    no_fault BIGINT NOT NULL, -- Their sum.
    rate DOUBLE NOT NULL, -- Removals per 1,000 of service.
    rate_lower DOUBLE NOT NULL, -- Exact Poisson bound, two-sided at the highest confidence of those part types.
    rate_upper DOUBLE NOT NULL, -- The upper one.
    failure_rate DOUBLE NOT NULL, -- Failures per 1,000 of service.
    failure_rate_lower DOUBLE NOT NULL, -- Bounded as the rate is.
    failure_rate_upper DOUBLE NOT NULL, -- The upper bound.
    usual_rate DOUBLE, -- As in removal_rates.
    alert_level DOUBLE, -- As in removal_rates.
    is_alert BOOLEAN NOT NULL, -- The rate is above the alert level. A period with no such level keeps the alert of the one before.
    mtbur DOUBLE, -- Service per removal, over the year to period_end.
    mtbf DOUBLE, -- Service per failure, likewise.
    no_fault_share DOUBLE -- The share of that year's removals in which a shop found no fault.
);

ALTER TABLE work.removals ADD COLUMN has_unknown_reason BOOLEAN; -- Only its age can tell whether it was scheduled, and that age is known.

CREATE TABLE work.further_removals ( -- The unscheduled removals of past periods that work.exposures does not count as failures.
    part_type VARCHAR NOT NULL, -- Whose they are.
    period INTEGER NOT NULL, -- As in work.periods.
    failures BIGINT NOT NULL, -- Of units that have no dated install, or no usage since it.
    no_fault BIGINT NOT NULL -- Cleared by a shop.
);

CREATE TABLE work.removal_counts ( -- One row per part type and past period in which it had dated service.
    part_type VARCHAR NOT NULL, -- Whose they are.
    period INTEGER NOT NULL, -- As in work.periods.
    service DOUBLE NOT NULL, -- As in removal_rates.
    observed DOUBLE NOT NULL, -- The service whose failures could show in this period. Hidden ones show at checks.
    removals BIGINT NOT NULL, -- As in removal_rates.
    failures BIGINT NOT NULL, -- Likewise.
    no_fault BIGINT NOT NULL -- Likewise.
);

CREATE TABLE work.repaired_units ( -- The units in service whose age a repair has restarted.
    part_type VARCHAR NOT NULL, -- Their part type.
    life BIGINT NOT NULL, -- The present life, as in lifetimes.
    service DOUBLE NOT NULL -- The longest service through a repair with no overhaul.
);

CREATE TABLE work.unit_events ( -- The dated events of the units that have a serial.
    part_type VARCHAR NOT NULL, -- Their part type.
    serial VARCHAR NOT NULL, -- The unit.
    date TIMESTAMP NOT NULL, -- When.
    event VARCHAR NOT NULL, -- install, removal, no_fault, unscheduled_removal, failure, found_failed, repair, overhaul or check.
    asset VARCHAR, -- Where.
    position VARCHAR, -- Where on the asset.
    age DOUBLE, -- In the life that the event belongs to.
    failure_mode VARCHAR, -- As recorded.
    source INTEGER NOT NULL, -- As in raw.sources.
    line BIGINT NOT NULL -- In that table.
);

ALTER TABLE findings ADD COLUMN first_run INTEGER; -- The run since which this finding has stood without a break. It is new if that is the latest run.
UPDATE findings SET first_run = (SELECT max(run_id) FROM runs);

CREATE TABLE work.finding_details ( -- More about the findings that have more.
    part_type VARCHAR, -- As in findings.
    code VARCHAR NOT NULL, -- Likewise.
    message VARCHAR NOT NULL, -- Likewise.
    subject VARCHAR NOT NULL, -- The file, system or serial that tells it from others of its code and part type. Or empty.
    marked_message VARCHAR, -- With a mark before and after each serial. NULL if it names none.
    units BIGINT, -- How many units it concerns.
    deadline DATE -- By when to act.
);

CREATE TABLE raw.standing_findings ( -- The findings with which the last run ended, unless a decision has settled them.
    part_type VARCHAR NOT NULL, -- Without case or spacing. Empty for none.
    code VARCHAR NOT NULL, -- As in findings.
    subject VARCHAR, -- As in work.finding_details. NULL, which stands for any, if an earlier release found it.
    first_run INTEGER NOT NULL -- As in findings.
);
INSERT INTO raw.standing_findings SELECT DISTINCT coalesce(fold(part_type), ''), code, NULL, first_run FROM findings;

CREATE TABLE raw.run_figures ( -- The main figures of each part type as each run left them, before any decision on that run.
    run_id INTEGER NOT NULL, -- As in runs.
    part_type VARCHAR NOT NULL, -- In that run's spelling.
    settings VARCHAR, -- Its settings that are set, as JSON. NULL for a run of an earlier release, which kept few figures.
    service DOUBLE, -- The sum of the ages of its lives.
    failures_recorded DOUBLE, -- From here on, the figures of `fleetlife changes`.
    in_service DOUBLE,
    mtbur DOUBLE,
    gamma_life DOUBLE,
    designated_resource DOUBLE,
    proposed_resource DOUBLE,
    advised_interval DOUBLE,
    kti DOUBLE,
    advised_age DOUBLE,
    units_due DOUBLE,
    failures_expected DOUBLE,
    pool_needed DOUBLE,
    order_quantity DOUBLE
);
INSERT INTO raw.run_figures BY NAME
SELECT run_id, part_type, gamma_life, designated_resource, advised_interval,
       CASE WHEN extension > 0 THEN proposed_resource END AS proposed_resource
FROM history.laws_in_use FULL JOIN history.extension_proposals USING (run_id, part_type)
LEFT JOIN (FROM history.optimal_intervals WHERE model = 'storage' AND NOT check_renews) USING (run_id, part_type);

CREATE TABLE raw.earlier_runs AS SELECT run_id FROM runs; -- The runs of earlier releases, which kept few figures and no causes.

CREATE TABLE raw.record_changes ( -- One row per run and part type whose records differed from those of the run before.
    run_id INTEGER NOT NULL, -- As in runs.
    part_type VARCHAR NOT NULL, -- Without case or spacing.
    has_new BOOLEAN NOT NULL, -- Rows were added, or units have served on.
    has_corrected BOOLEAN NOT NULL -- Earlier rows were altered or taken away.
);
