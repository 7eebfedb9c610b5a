-- Format 7: the ledger, the leaders, and what each run remembers so that the next one can tell what was lost.

CREATE TABLE ledger ( -- One row per decision that a person has recorded. Append-only.
    entry_id INTEGER NOT NULL, -- Counts from 1.
    kind VARCHAR NOT NULL, -- approval (by fleetlife approve) or acceptance (by fleetlife accept).
    part_type VARCHAR, -- As spelled at the time. NULL where the entry concerns the whole workspace.
    serial VARCHAR, -- NULL where the entry concerns every unit.
    resource DOUBLE, -- The approved resource, in the part's unit at the time.
    until DATE, -- When the entry lapses. NULL for never.
    revokes INTEGER, -- The entry that this one withdraws, if any.
    made_by VARCHAR NOT NULL, -- The name given with --by.
    reason VARCHAR NOT NULL, -- The text given with --reason.
    made_at TIMESTAMP NOT NULL, -- In UTC.
    run_id INTEGER NOT NULL, -- The run whose results were before that person.
    forced BOOLEAN NOT NULL, -- Whether --force was given.
    note VARCHAR -- What was accepted, or the objections that --force set aside.
);
INSERT INTO ledger BY NAME
SELECT change_id AS entry_id, 'approval' AS kind, part_type, new_resource AS resource, approved_by AS made_by, reason,
       approved_at AS made_at, run_id, forced, overruled AS note
FROM resource_changes ORDER BY change_id;

ALTER TABLE raw.lifetimes ADD COLUMN last_seen_age DOUBLE; -- As written.

CREATE TABLE work.doubted_lives ( -- One row per life that counts for less towards an extension than its row of lifetimes says.
    part_type VARCHAR NOT NULL, -- Whose life it is.
    life BIGINT NOT NULL, -- As in lifetimes. Negative for a worn unit that has no row there.
    sound_at DOUBLE NOT NULL, -- The age up to which it surely worked.
    failed_by DOUBLE, -- The age by which it had failed. NULL where it only earns no credit.
    serial VARCHAR, -- The unit.
    path VARCHAR, -- The file of the measurement that showed it worn out, if one did.
    line BIGINT -- The line there.
);

CREATE TABLE leaders ( -- One row per unit, or per count equal units, that was seen working past the resource or failed there. A serial stands by its worst life.
    part_type VARCHAR NOT NULL, -- Whose row of extension_proposals rests on it.
    serial VARCHAR, -- NULL where the records give none.
    asset VARCHAR, -- Where the unit is, or last was.
    count BIGINT NOT NULL, -- How many equal units the row stands for.
    entry_age DOUBLE NOT NULL, -- Age when observation began. All ages are on the clock of the resource, in the part's unit.
    seen_working_age DOUBLE NOT NULL, -- The age up to which it counts as working.
    failed BOOLEAN NOT NULL, -- Whether it failed past the resource, or may have. Reaching the wear limit is a failure.
    path VARCHAR NOT NULL, -- The file of its row, of its last event, or of the measurement that showed it worn out.
    line BIGINT NOT NULL, -- The line there.
    sheet VARCHAR, -- The sheet there, in a workbook.
    failed_by DOUBLE, -- The age at which it failed, or was found failed.
    earlier_export VARCHAR -- As in lifetimes.
);

CREATE TABLE raw.doubts ( -- One row per table, part type and sign that the table was misread.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- The first line of that part type.
    part_type VARCHAR NOT NULL, -- As written.
    code VARCHAR NOT NULL -- As in findings.
);

CREATE TABLE work.bars ( -- One row per part type and doubt that forbids an extension, and that is no questioned row.
    part_type VARCHAR NOT NULL, -- Whose extension it forbids.
    code VARCHAR NOT NULL -- As in findings.
);

ALTER TABLE raw.files ADD COLUMN shrunk_to VARCHAR; -- Digest of the bytes that are set aside as cut off or emptied.
ALTER TABLE raw.files ADD COLUMN accepted VARCHAR; -- Digest of such bytes, once a person has accepted them.
ALTER TABLE raw.sources ADD COLUMN filled_rows VARCHAR; -- As a JSON object, how many of its rows have each column, event or level that could be lost.
ALTER TABLE raw.sources ADD COLUMN lists_lives BOOLEAN; -- The settings say that its rows are separate lives, whatever they look like.
ALTER TABLE raw.sources ADD COLUMN earlier_export VARCHAR; -- Under window = true, the digest of the earlier version that gave it.
ALTER TABLE raw.sources ADD COLUMN window_start TIMESTAMP; -- Under window = true, the date from which it speaks.
ALTER TABLE raw.rejected ADD COLUMN date TIMESTAMP; -- Its date, if that could be read.
ALTER TABLE raw.usage ADD COLUMN total_cycles DOUBLE; -- The running total from which its cycles were worked out, if any.

CREATE TABLE raw.earlier_exports ( -- One row per earlier version of a file with window = true that still gives rows.
    path VARCHAR NOT NULL, -- The file.
    sha256 VARCHAR NOT NULL, -- Names the copy in originals/.
    place INTEGER NOT NULL -- Lower for an older version.
);

CREATE TABLE raw.lost_columns ( -- One row per column, event or level that a table has lost, until it returns or that is accepted.
    path VARCHAR NOT NULL, -- The file.
    sheet VARCHAR, -- The sheet, in a workbook.
    name VARCHAR NOT NULL, -- Our name of the column, with the value for an event or a level.
    rows BIGINT NOT NULL -- How many rows had it.
);

CREATE TABLE raw.known_parts ( -- One row per part type that had lives in the latest run, so that it can be known under another name.
    part_type VARCHAR NOT NULL, -- As spelled then.
    lives BIGINT NOT NULL, -- As in parts.
    marks VARCHAR[] NOT NULL -- Some of its serials, or else of its ages.
);

CREATE TABLE raw.kept_copies ( -- One row per last good version of a file, which stays in originals/ until the file is forgotten.
    path VARCHAR NOT NULL, -- The file.
    sha256 VARCHAR NOT NULL -- Names the copy.
);

CREATE TABLE raw.counted_failures ( -- One row per failure that the next run must account for: counted, hidden by --as-of, or withdrawn.
    part_type VARCHAR NOT NULL, -- As spelled when it was last counted.
    serial VARCHAR, -- As in withdrawn_failures.
    asset VARCHAR, -- Likewise.
    age DOUBLE NOT NULL, -- Likewise.
    resource_age DOUBLE NOT NULL, -- That age on the clock of the resource.
    date TIMESTAMP, -- As in withdrawn_failures.
    count BIGINT NOT NULL, -- Likewise.
    path VARCHAR NOT NULL, -- Likewise.
    sheet VARCHAR, -- Likewise.
    line BIGINT NOT NULL, -- Likewise.
    start_path VARCHAR, -- The file of the event that began its life.
    sha256 VARCHAR NOT NULL, -- Names the copy in originals/ that holds its line.
    counted_in INTEGER NOT NULL, -- As in withdrawn_failures.
    is_withdrawn BOOLEAN NOT NULL -- It is listed there.
);
INSERT INTO raw.counted_failures BY NAME
SELECT part_type, serial, asset, coalesce(age_upper, age) AS age, count, path, sheet, line, start_path, sha256,
       coalesce(age_upper, l.age) + CASE WHEN repair <> 'full' THEN coalesce(earlier, 0) ELSE 0 END AS resource_age,
       (SELECT max(run_id) FROM runs) AS counted_in, false AS is_withdrawn
FROM lifetimes l JOIN raw.files USING (path) JOIN parts USING (part_type) LEFT JOIN work.histories USING (part_type, life)
WHERE failed;

CREATE TABLE raw.held_limits ( -- One row per part type and limit: its strictest value since a person last accepted or approved it.
    part_type VARCHAR NOT NULL, -- As spelled at the time.
    setting VARCHAR NOT NULL, -- The limit.
    value DOUBLE NOT NULL, -- That value.
    unit VARCHAR NOT NULL, -- The part's unit at the time.
    is_raised BOOLEAN NOT NULL, -- The latest run found it laxer, or gone.
    raised_to DOUBLE, -- What that run found.
    raised_unit VARCHAR -- The part's unit in that run.
);
INSERT INTO raw.held_limits BY NAME
SELECT *, false AS is_raised FROM (
    UNPIVOT (SELECT part_type, unit, designated_resource, total_resource, calendar_limit_days, max_repairs::DOUBLE AS max_repairs, wear_limit FROM parts)
    ON designated_resource, total_resource, calendar_limit_days, max_repairs, wear_limit INTO NAME setting VALUE value);

CREATE TABLE raw.watched_approvals ( -- One row per approval that a run has held against the catalogue.
    change_id INTEGER NOT NULL, -- As in resource_changes.
    least_catalogue DOUBLE NOT NULL, -- A catalogue's resource below this overrules it.
    is_overruled BOOLEAN NOT NULL, -- That has happened, and it no longer counts.
    is_accepted BOOLEAN NOT NULL -- A person has since accepted that.
);

CREATE TABLE raw.complete_logs ( -- One row per part type and acceptance that a log which had fallen silent was complete.
    part_type VARCHAR NOT NULL, -- Whose log it is, as spelled at the time.
    complete_until TIMESTAMP NOT NULL -- The as_of of the run that was accepted.
);

CREATE TABLE withdrawn_failures ( -- One row per failure, or per count equal failures, that an earlier run counted and this one does not. It stays until it returns or is accepted.
    part_type VARCHAR NOT NULL, -- Whose failure it was.
    serial VARCHAR, -- NULL where the records gave none.
    asset VARCHAR, -- Where the unit was.
    age DOUBLE NOT NULL, -- The age at which it failed, was found failed, or was measured past the wear limit, in the part's unit.
    date TIMESTAMP, -- When, for a failure from the log.
    count BIGINT NOT NULL, -- How many equal failures are missing.
    past_resource BOOLEAN NOT NULL, -- Whether it came past the resource in force, or past the catalogue's if that is lower.
    path VARCHAR NOT NULL, -- Its former file, relative to records/.
    sheet VARCHAR, -- The sheet there, in a workbook.
    line BIGINT NOT NULL, -- The line there.
    counted_in INTEGER NOT NULL, -- The last run that counted it.
    last_good_copy VARCHAR NOT NULL -- That version of the file, relative to the workspace.
);

ALTER TABLE lifetimes ADD COLUMN ended_at TIMESTAMP; -- For a life from the log that is over, the date of its last event.
ALTER TABLE lifetimes ADD COLUMN earlier_export VARCHAR; -- For a row kept under window = true, the file in warehouse/originals that has its line.

COMMENT ON COLUMN extension_proposals.limited_by IS 'lower_bound, min_leaders, max_extension, extension_step, pinned_law, or the setting of a limit such as total_resource; or the code of a finding that bars any extension, such as failures_withdrawn.';
COMMENT ON COLUMN extension_proposals.survival_shown IS 'The lower bound that those units alone put on surviving that span, allowing for detection. NULL with no extension.';
COMMENT ON COLUMN parts.designated_resource IS 'The age at which a unit must leave service: the last approved value, or the catalogue''s if there is none or the catalogue has been lowered since.';
