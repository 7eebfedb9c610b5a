-- All that later scripts use of the log's scripts, empty. With no dated records, this saves planning those.

CREATE OR REPLACE TEMP TABLE logged_lives (
    unit BIGINT, part_type VARCHAR, serial VARCHAR, asset VARCHAR, fitted_to VARCHAR, position VARCHAR, entry_age DOUBLE, age DOUBLE,
    age_upper DOUBLE, seen_working_age DOUBLE, failed BOOLEAN, failure_mode VARCHAR, in_service BOOLEAN,
    is_continued BOOLEAN, source INTEGER, line BIGINT, start_source INTEGER, start_line BIGINT, spell_id BIGINT,
    overhauls BIGINT, is_tied BOOLEAN, stated_start DOUBLE, ended_at TIMESTAMP
);
CREATE OR REPLACE TEMP TABLE metered_lives (position VARCHAR, turn BIGINT);
CREATE OR REPLACE TEMP TABLE steps (
    unit BIGINT, part_type VARCHAR, serial VARCHAR, event VARCHAR, date TIMESTAMP,
    stay BIGINT, step BIGINT, source INTEGER, line BIGINT
);
CREATE OR REPLACE TEMP TABLE hiding (part_type VARCHAR, fails_in_use BOOLEAN, hides BOOLEAN, fitted_to_checks BOOLEAN);
CREATE OR REPLACE TEMP TABLE counters (asset VARCHAR);
CREATE OR REPLACE TEMP TABLE logged_stays (
    spell_id BIGINT, unit BIGINT, stay BIGINT, asset VARCHAR, fitted_to VARCHAR, position VARCHAR, source INTEGER, line BIGINT,
    from_age DOUBLE, to_age DOUBLE, since TIMESTAMP, until TIMESTAMP
);
CREATE OR REPLACE TEMP TABLE unlogged_service (part_type VARCHAR, last_entry DATE);
CREATE OR REPLACE TEMP TABLE uncounted_shelf_time (part_type VARCHAR, days DOUBLE);
CREATE OR REPLACE TEMP TABLE logged_checks (part_type VARCHAR, spell_id BIGINT, date TIMESTAMP, age DOUBLE, event VARCHAR);
