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
    failed_by DOUBLE -- The age at which it failed, or was found failed.
);

CREATE TABLE raw.doubts ( -- One row per table, part type and sign that the table was misread.
    source INTEGER NOT NULL, -- Its table.
    line BIGINT NOT NULL, -- The first line of that part type.
    part_type VARCHAR NOT NULL, -- As written.
    code VARCHAR NOT NULL -- As in findings.
);

CREATE TABLE work.extension_bars ( -- One row per part type and doubt that forbids an extension, where no other table tells it.
    part_type VARCHAR NOT NULL, -- Whose extension it forbids.
    code VARCHAR NOT NULL -- As in findings.
);
