-- The macros and the empty tables that the other scripts share.

-- A tick is a microsecond.
CREATE OR REPLACE TEMP MACRO in_days(ticks) AS ticks / 864e8;
CREATE OR REPLACE TEMP MACRO in_hours(ticks) AS ticks / 36e8;
CREATE OR REPLACE TEMP MACRO days_between(first, last) AS in_days(epoch_us(last) - epoch_us(first));
-- A spell_id numbers a row of lifetimes that comes from the log. See logged_lives.sql.
CREATE OR REPLACE TEMP MACRO unit_of(spell_id) AS spell_id >> 34;
-- The unit and the life in a spell_id, without the spell.
CREATE OR REPLACE TEMP MACRO logged_life_of(spell_id) AS spell_id >> 14;

-- These stay empty unless the records call for tests_by_age.sql and origins.sql.
CREATE OR REPLACE TEMP TABLE tested_lives (
    source INTEGER, line BIGINT, part_type VARCHAR, age DOUBLE, age_upper DOUBLE, failed BOOLEAN, count BIGINT, ended_at TIMESTAMP
);
CREATE OR REPLACE TEMP TABLE tested_parts (part_type VARCHAR);
CREATE OR REPLACE TEMP TABLE unit_origins (unit BIGINT, made_date TIMESTAMP, lot VARCHAR);

-- These stay empty unless parts ride on other parts. See carried_steps.sql.
-- A stored leg is one in which the topmost assembly is on no asset. That assembly then stands as the asset.
CREATE OR REPLACE TEMP TABLE legs (leg BIGINT, assembly VARCHAR, since TIMESTAMP, until TIMESTAMP, asset VARCHAR, is_stored BOOLEAN);
CREATE OR REPLACE TEMP TABLE leg_counters (leg BIGINT, assembly VARCHAR, is_present BOOLEAN, counter VARCHAR, usage_from VARCHAR);
CREATE OR REPLACE TEMP TABLE carried_steps (
    unit BIGINT, step DOUBLE, date TIMESTAMP, stay BIGINT, part_type VARCHAR, serial VARCHAR, source INTEGER, line BIGINT,
    leg BIGINT, asset VARCHAR
);
-- Removals in which a shop found no fault. Those of the log have a unit and a date, and those of tables a line and an age.
CREATE OR REPLACE TEMP TABLE cleared_removals (
    part_type VARCHAR, serial VARCHAR, asset VARCHAR, unit BIGINT, date TIMESTAMP, source INTEGER, line BIGINT, age DOUBLE
);

-- The later steps account for every row in these three.
CREATE OR REPLACE TEMP TABLE overruled (source INTEGER, line BIGINT);
CREATE OR REPLACE TEMP TABLE refused (
    source INTEGER, line BIGINT, part_type VARCHAR, asset VARCHAR, reason VARCHAR, content VARCHAR,
    outcome VARCHAR, count BIGINT
);
CREATE OR REPLACE TEMP TABLE questioned (source INTEGER, line BIGINT, part_type VARCHAR, asset VARCHAR, code VARCHAR);
-- Rows of lifetimes that count for less than they say: continued, no_exposure or no_evidence.
CREATE OR REPLACE TEMP TABLE amended (source INTEGER, line BIGINT, treatment VARCHAR);
-- Lives whose age takes in service that the unit's earlier rows have counted. See restated_ages.py.
CREATE OR REPLACE TEMP TABLE restated (
    source INTEGER, line BIGINT, spell_id BIGINT, place BIGINT, counted_before DOUBLE, is_unclear BOOLEAN
);

-- The assets whose usage is behind, and on which a unit in service has spent some of that time. See unrecorded_usage.sql.
CREATE OR REPLACE TEMP TABLE former_assets_behind (asset VARCHAR, days_behind INTEGER);
