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
