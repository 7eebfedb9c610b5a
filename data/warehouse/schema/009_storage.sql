-- Format 9: stores, checks that miss, and downtime.

CREATE TABLE raw.tests ( -- One row per valid line of a table of tests by age.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- Its line.
    part_type VARCHAR NOT NULL, -- As written.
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

ALTER TABLE parts ADD COLUMN ages_on_shelf BOOLEAN; -- A unit on the calendar clock goes on ageing while it is on no asset. NULL if not set, which counts as false.
ALTER TABLE lifetimes ADD COLUMN lot VARCHAR; -- The lot that it was made in. NULL where the records give none.
ALTER TABLE lifetimes ADD COLUMN made_date TIMESTAMP; -- The earliest date of manufacture that any of its rows gives.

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
