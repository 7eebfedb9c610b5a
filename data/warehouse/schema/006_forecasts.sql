-- Format 6: forecasts, and the past that they learn from.

ALTER TABLE parts ADD COLUMN usage_per_day DOUBLE; -- Ageing per day, in the part's unit, where the records do not tell.
ALTER TABLE parts ADD COLUMN replaced BOOLEAN; -- Whether a unit that fails or expires is replaced by a new one.
ALTER TABLE parts ADD COLUMN stock BIGINT; -- Spares in hand.

CREATE TABLE work.periods ( -- One row per period, past or coming.
    period INTEGER NOT NULL, -- 1 begins at as_of, and 0 ends there.
    period_start TIMESTAMP NOT NULL, -- It holds what comes after this moment.
    period_end TIMESTAMP NOT NULL -- And up to this one.
);
CREATE TABLE work.usage_rates ( -- One row per life in service whose asset's recent usage is known.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    per_day DOUBLE NOT NULL -- In the part's unit.
);
CREATE TABLE work.exposures ( -- One row per past period and life that served in it. Like lives with no factor or imperfect repair go together.
    part_type VARCHAR NOT NULL, -- Whose lives they are.
    period INTEGER NOT NULL, -- As in periods.
    life BIGINT, -- As in lifetimes. NULL for lives that go together.
    count BIGINT NOT NULL, -- How many.
    from_age DOUBLE NOT NULL, -- Their mean age when they began to serve in it.
    to_age DOUBLE NOT NULL, -- And when they ceased to.
    failed BOOLEAN NOT NULL -- Whether they failed then.
);
CREATE TABLE work.drifts ( -- One row per part type with a dated past, and size of drift that this allows.
    part_type VARCHAR NOT NULL, -- Whose past it is.
    step DOUBLE NOT NULL, -- The standard deviation of a period's change in the logarithm of the failure rate.
    weight DOUBLE NOT NULL, -- How well that foretold the past. A part type's weights add up to 1.
    level DOUBLE NOT NULL, -- The present failure rate, as a multiple of that by the law in use.
    variance DOUBLE NOT NULL -- Its squared coefficient of variation.
);
CREATE TABLE work.surprises ( -- One row per part type whose latest period can be held against the time before it.
    part_type VARCHAR NOT NULL, -- Whose period it is.
    failures BIGINT NOT NULL, -- In it.
    expected DOUBLE NOT NULL, -- By the time before it alone.
    p_value DOUBLE NOT NULL -- Of so many or more.
);
CREATE TABLE work.later_service ( -- In a backtest, one row per life in place at the cut.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes.
    service DOUBLE NOT NULL, -- What it went on to serve in the next period.
    failed BOOLEAN NOT NULL -- Whether it failed in that period.
);
CREATE TABLE work.backtests ( -- In a backtest, one row per part type and cut.
    part_type VARCHAR NOT NULL, -- Whose failures were foretold.
    expected DOUBLE, -- As forecasts.failures.
    lower_bound BIGINT, -- As there.
    upper_bound BIGINT, -- As there.
    actual BIGINT NOT NULL -- The failures that came.
);
ALTER TABLE work.unit_risks ADD COLUMN is_worn_out BOOLEAN; -- It is at or past the wear limit.

CREATE TABLE past_failures ( -- One row per part type and past period in which dated records show service.
    part_type VARCHAR NOT NULL, -- Whose failures they are.
    period INTEGER NOT NULL, -- 0 ends at as_of, and -1 is the one before.
    period_start TIMESTAMP NOT NULL, -- It holds what came after this moment.
    period_end TIMESTAMP NOT NULL, -- And up to this one.
    failures BIGINT NOT NULL, -- A failure found at a check counts when it was found.
    expected DOUBLE -- By the law in use, for the service in that period.
);
CREATE TABLE forecasts ( -- One row per part type with units in service and a usage rate, and coming period.
    part_type VARCHAR NOT NULL, -- Whose units they are.
    period INTEGER NOT NULL, -- Counts from 1.
    period_start TIMESTAMP NOT NULL, -- The first begins at as_of, or with no dated records on the day when the latest file was loaded.
    period_end TIMESTAMP NOT NULL, -- The next one's start.
    failures DOUBLE, -- Expected in this period, those of replacements included. NULL with no law.
    failures_lower BIGINT, -- Two-sided at the part's confidence, allowing for chance, doubt about the law, and drift.
    failures_upper BIGINT, -- The other side. NULL with no law and no service on record.
    expiries DOUBLE NOT NULL, -- Expected removals at any limit. Units that are past one count in the first period.
    spares BIGINT -- Enough for all failures and expiries up to the end of this period, with the part's confidence.
);
CREATE TABLE extension_gains ( -- One row per proposed extension that has a forecast: what it would change over all the periods, by the law in use.
    part_type VARCHAR NOT NULL, -- Whose extension it is.
    proposed_resource DOUBLE NOT NULL, -- As in extension_proposals.
    expiries_saved DOUBLE NOT NULL, -- Fewer removals at a limit.
    failures_added DOUBLE, -- More failures. NULL with no law.
    removals_saved DOUBLE NOT NULL -- The first less the second.
);

ALTER TABLE unit_outlook ADD COLUMN due_date DATE; -- When it reaches its first limit at its asset's recent usage, or as_of if it is past one. NULL if it never will, or its usage is not known.
ALTER TABLE unit_outlook ADD COLUMN due_by VARCHAR; -- That limit: designated_resource, total_resource or calendar_limit_days.
