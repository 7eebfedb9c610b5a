-- Format 9: stores, checks that miss, and downtime.

CREATE TABLE raw.tests ( -- One row per valid line of a table of tests by age.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    part_type VARCHAR NOT NULL, -- As written.
    serial VARCHAR, -- As written.
    lot VARCHAR, -- As written.
    age DOUBLE, -- Of the units when they were tested. NULL where the two dates stand for it.
    date TIMESTAMP, -- Of the test.
    made_date TIMESTAMP, -- Of the units.
    tested BIGINT NOT NULL, -- How many units were tried.
    failures BIGINT NOT NULL -- How many of them failed.
);

ALTER TABLE raw.lifetimes ADD COLUMN lot VARCHAR; -- As written.
ALTER TABLE raw.lifetimes ADD COLUMN made_date TIMESTAMP; -- When the unit was made.
ALTER TABLE raw.lifetimes ADD COLUMN lacks_age BOOLEAN; -- Only made_date tells its age, and age is 0.
ALTER TABLE raw.installations ADD COLUMN lot VARCHAR; -- As written.
ALTER TABLE raw.installations ADD COLUMN made_date TIMESTAMP; -- When the unit was made.
ALTER TABLE raw.events ADD COLUMN lot VARCHAR; -- As written.
ALTER TABLE raw.events ADD COLUMN made_date TIMESTAMP; -- When the unit was made.

COMMENT ON COLUMN files.kind IS 'lifetimes, tests, installations, events, usage, downtime, wear, assets or parts. NULL if the file gives no rows.';

ALTER TABLE parts ADD COLUMN ages_on_shelf BOOLEAN; -- A unit on the calendar clock goes on ageing while it is on no asset. NULL if not set, which counts as false. One with a made_date ages there anyway.
ALTER TABLE lifetimes ADD COLUMN lot VARCHAR; -- The lot that it was made in. NULL where the records give none.
ALTER TABLE lifetimes ADD COLUMN made_date TIMESTAMP; -- The earliest date of manufacture that any of its rows gives.

COMMENT ON COLUMN lifetimes.calendar_days IS 'For a life in service, days since the unit was made, or else since its first install. NULL where the records do not tell.';
COMMENT ON COLUMN parts.calendar_limit_days IS 'The limit on days since manufacture, or else since the first install.';
COMMENT ON COLUMN unit_outlook.calendar_days_left IS 'calendar_limit_days less its calendar_days. NULL if either is unknown.';

CREATE TABLE work.made_units ( -- One row per life in service that has a date of manufacture, and whose resource has never started again.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    days_since_made DOUBLE NOT NULL, -- Up to the start of the forecast.
    extra_age DOUBLE NOT NULL -- On the calendar clock, how much older that makes it than its row of a table says.
);

ALTER TABLE leaders ADD COLUMN lot VARCHAR; -- As in lifetimes.
ALTER TABLE extension_proposals ADD COLUMN leader_lots INTEGER; -- How many lots the leaders that reached the proposed resource come from. NULL if none of them names a lot.
ALTER TABLE extension_proposals ADD COLUMN lots_in_service INTEGER; -- How many lots the units in service come from. NULL if none of them names a lot.
ALTER TABLE history.extension_proposals ADD COLUMN leader_lots INTEGER;
ALTER TABLE history.extension_proposals ADD COLUMN lots_in_service INTEGER;

ALTER TABLE parts ADD COLUMN checks_may_miss BOOLEAN; -- Its records come from checks, and detection is under 1. The fits and the outlook then allow for failures that were missed.
ALTER TABLE parts ADD COLUMN evident_share DOUBLE; -- The share of its failures that show between checks. 1 where failures are not hidden.

CREATE TABLE work.checks ( -- One row per check of a life, where failures are hidden.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    age DOUBLE NOT NULL, -- At the check.
    found BOOLEAN NOT NULL, -- The check found it failed.
    period INTEGER -- As in periods, and numbered on into the further past. NULL for a check that a table only implies.
);

CREATE TABLE work.last_checks ( -- One row per life in service, for part types that are checked.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    since_check DOUBLE NOT NULL, -- Its service since its last check, or else since its record began.
    days_since_check DOUBLE, -- The same in days.
    usual_days DOUBLE -- The days between checks that the records show, on its asset or else in the whole fleet.
);

CREATE TABLE work.later_checks ( -- In a backtest, one row per check that a life in place at the cut had in the next period.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    service DOUBLE NOT NULL -- From the cut to the check.
);

ALTER TABLE unit_outlook ADD COLUMN next_check DATE; -- Its last check plus current_interval, or else the advised interval, or else the one that the records show. In the past if it is overdue. NULL for a part type that is not checked.
COMMENT ON COLUMN unit_outlook.failed_already IS 'The probability that it has failed since then, or that its checks missed a failure. The other figures of the row allow for that. NULL with no law.';
COMMENT ON COLUMN past_failures.expected IS 'By the law in use, for the service in that period, or for its checks where failures are hidden. Where wear stands beside failures, by the law of all recorded failures alone.';

CREATE TABLE working_units ( -- One row per part type whose failures are hidden, and that has a law and units in service.
    part_type VARCHAR NOT NULL, -- Whose units they are.
    units BIGINT NOT NULL, -- In service.
    working DOUBLE NOT NULL, -- How many of them are expected to work today.
    working_lower DOUBLE, -- A one-sided bound at the part's confidence. NULL where the records set no bounds.
    horizon TIMESTAMP NOT NULL, -- The end of the forecast's last period.
    working_at_horizon DOUBLE, -- How many of them will work then, if none is replaced. NULL if their usage is not known.
    working_at_horizon_lower DOUBLE -- Its bound.
);

ALTER TABLE kti_table ADD COLUMN expected_kti DOUBLE; -- The Kти to compare with advised_kti: the mean over the weighted set, for a unit that leaves at age_limit.
ALTER TABLE kti_table ADD COLUMN kti_lower DOUBLE; -- Its lower bound at the part's confidence. NULL where the records set none.
ALTER TABLE kti_table ADD COLUMN kti_upper DOUBLE; -- Its upper bound.
ALTER TABLE optimal_intervals ADD COLUMN current_expected_kti DOUBLE; -- At current_interval, counted as advised_kti is.
ALTER TABLE optimal_intervals ADD COLUMN current_logged_kti DOUBLE; -- current_kti as a log of downtime would show it, which takes the time of a hidden failure for up time.
ALTER TABLE history.optimal_intervals ADD COLUMN current_expected_kti DOUBLE;
ALTER TABLE history.optimal_intervals ADD COLUMN current_logged_kti DOUBLE;
COMMENT ON COLUMN kti_table.kti IS 'Share of time sound and free for use, by the law in use alone and with no limit.';
COMMENT ON COLUMN optimal_intervals.current_kti IS 'Kти at current_interval, by the law in use alone and with no limit.';
COMMENT ON COLUMN optimal_intervals.advised_interval IS 'The interval to use: best over the weighted set, within age_limit. At that limit it means no check before it. NULL where there is no limit and no check pays, or where checks cost nothing.';

CREATE TABLE raw.downtime ( -- One row per valid line of a log of downtime, or per cell of a table with a column for each reason.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    asset VARCHAR NOT NULL, -- As written.
    part_type VARCHAR, -- As written.
    reason VARCHAR NOT NULL, -- check, service, repair or waiting.
    start_date TIMESTAMP NOT NULL, -- When the asset went down, or the day on which it did.
    end_date TIMESTAMP, -- When it was up again. NULL if it is still down, or if hours tells.
    hours DOUBLE -- How long it was down, where the time of day is not known.
);

CREATE TABLE achieved_kti ( -- One row per past period and asset that the log of downtime names, and one per period for all of them. Hours that overlap count once.
    asset VARCHAR, -- NULL for the whole fleet.
    period_start TIMESTAMP NOT NULL, -- As in past_failures.
    period_end TIMESTAMP NOT NULL, -- Likewise.
    up_hours DOUBLE NOT NULL, -- The calendar hours that are left beside the next three.
    maintenance_hours DOUBLE NOT NULL, -- In checks and service, and not in repair.
    repair_hours DOUBLE NOT NULL, -- In repair.
    waiting_hours DOUBLE NOT NULL, -- Only waiting, for parts or people.
    kti DOUBLE, -- Up hours over up, maintenance and repair hours. NULL if it only waited.
    availability DOUBLE NOT NULL -- Up hours over all hours.
);

CREATE TABLE achieved_part_kti ( -- One row per part type that the log of downtime names, and whose dated service is known. Times are in the part's unit.
    part_type VARCHAR NOT NULL, -- Whose Kти it is.
    period_start TIMESTAMP NOT NULL, -- The start of the first period of achieved_kti.
    period_end TIMESTAMP NOT NULL, -- The end of its last.
    up_time DOUBLE NOT NULL, -- The service of its units on the assets that the log names.
    down_time DOUBLE NOT NULL, -- Its rows of checks, service and repair, added up.
    kti DOUBLE NOT NULL -- Up time over both. Compare it with current_logged_kti in optimal_intervals.
);

CREATE TABLE measured_times ( -- One row per part type and setting that the log of downtime shows.
    part_type VARCHAR NOT NULL, -- Whose time it is.
    setting VARCHAR NOT NULL, -- check_time, service_time or repair_time.
    measured DOUBLE NOT NULL, -- The mean time of a finished job, in the part's unit.
    standard_error DOUBLE, -- Of that mean. NULL for a single job.
    jobs BIGINT NOT NULL, -- How many it rests on.
    open_jobs BIGINT NOT NULL, -- How many more are not finished, and so are left out.
    stated DOUBLE -- What the settings say. Where this is NULL, parts has the measured time.
);
