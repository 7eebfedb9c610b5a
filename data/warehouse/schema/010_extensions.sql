-- Format 10: lead programmes, approvals for single units, lapses, revocations, and what stood behind each approval.

COMMENT ON TABLE ledger IS 'One row per decision that a person has recorded, or per serial that it names. Append-only.';
COMMENT ON COLUMN ledger.entry_id IS 'Counts from 1. The rows of one decision share it.';
COMMENT ON COLUMN ledger.kind IS 'approval, unit_approval, programme, revocation or acceptance.';
COMMENT ON COLUMN ledger.resource IS 'The approved resource, or the age that a leader may serve to. In the part''s unit at the time.';
COMMENT ON COLUMN ledger.until IS 'The first day on which the entry no longer holds. NULL for never.';
ALTER TABLE ledger ADD COLUMN unit VARCHAR; -- The part's unit at the time.
ALTER TABLE ledger ADD COLUMN old_resource DOUBLE; -- The resource until then, of the part type or of the serial.
ALTER TABLE ledger ADD COLUMN rests_on DOUBLE; -- An extension holds only while the part type has at least this resource without it. NULL for a shortening.
ALTER TABLE ledger ADD COLUMN lives BIGINT; -- How many lives the serial had begun. An extension ends when it begins another.
ALTER TABLE ledger ADD COLUMN target DOUBLE; -- Of a programme, the resource that it is to earn.
ALTER TABLE ledger ADD COLUMN leaders BIGINT; -- Of a programme, how many units must set out from the resource.
ALTER TABLE ledger ADD COLUMN allowed_failures BIGINT; -- Of a programme, how many of them may fail.
ALTER TABLE ledger ADD COLUMN continues INTEGER; -- The programme to which this entry adds substitutes, if it does.
ALTER TABLE ledger ADD COLUMN service_seen DOUBLE; -- Of a revoked extension, all the service seen past rests_on when it was revoked.

COMMENT ON TABLE resource_changes IS 'One row per change that the ledger has made to a whole part type''s resource. Append-only.';
COMMENT ON COLUMN resource_changes.new_resource IS 'The resource from then on. NULL if a revocation or a lapse left none.';
ALTER TABLE resource_changes ALTER COLUMN new_resource DROP NOT NULL;
ALTER TABLE resource_changes ADD COLUMN kind VARCHAR; -- approval, revocation or lapse.
ALTER TABLE resource_changes ADD COLUMN entry_id INTEGER; -- Its entry in ledger. For a lapse, the approval that lapsed.
UPDATE resource_changes SET kind = 'approval', entry_id = approvals.entry_id
FROM (SELECT entry_id, row_number() OVER (ORDER BY entry_id) AS change_id FROM ledger WHERE kind = 'approval') approvals
WHERE resource_changes.change_id = approvals.change_id;
UPDATE ledger SET unit = c.unit, old_resource = c.old_resource,
                  rests_on = CASE WHEN c.new_resource > coalesce(c.old_resource, 0) THEN coalesce(c.old_resource, 0) END
FROM resource_changes c WHERE c.entry_id = ledger.entry_id;

CREATE TABLE programmes ( -- One row per lead programme that has been started.
    entry_id INTEGER NOT NULL, -- The entry in ledger that started it.
    part_type VARCHAR NOT NULL, -- Whose resource it is to extend.
    target DOUBLE NOT NULL, -- The resource that it is to earn.
    run_to DOUBLE NOT NULL, -- The age that its leaders must reach and may not pass: the target, rounded up to a whole step.
    leaders BIGINT NOT NULL, -- How many units must set out from the resource, with those that may fail.
    reached BIGINT NOT NULL, -- Its serials that have been seen working at run_to.
    failed BIGINT NOT NULL, -- Its serials that failed, or may have, between the resource and run_to.
    on_the_way BIGINT NOT NULL, -- Its serials that can still reach run_to.
    allowed_failures BIGINT NOT NULL, -- How many may fail.
    status VARCHAR NOT NULL, -- running; earned (the records support the target); failed (too many failures); or revoked. One that has not been earned and approved also counts as revoked once the resource has been shortened, or the one that it set out from no longer holds.
    end_date DATE -- When those on the way should all be there. NULL unless it is running and their usage is known.
);

ALTER TABLE unit_outlook ADD COLUMN resource DOUBLE; -- The resource in force for this unit: its part type's, or its own by an approval or a programme.
COMMENT ON COLUMN unit_outlook.resource_left IS 'Its resource less its age. Negative past the resource.';
COMMENT ON COLUMN unit_outlook.due_by IS 'The setting that gives that limit: designated_resource, total_resource, calendar_limit_days, hour_limit, cycle_limit, calendar_resource_days, max_repairs or wear_limit. Or else lapse, where an approval lapses first.';

CREATE TABLE work.entries ( -- One row per approval or programme of a present part type.
    entry_id INTEGER NOT NULL, -- As in ledger.
    part_type VARCHAR NOT NULL, -- Under today's spelling.
    status VARCHAR NOT NULL, -- holds, revoked, lapsed, overruled, other_unit, unfounded or superseded.
    in_force_to DOUBLE NOT NULL, -- As much of its resource as later shortenings have left.
    ends_on DATE -- When it lapses or has lapsed, by its own date or by that of an approval on which it rests.
);
INSERT INTO work.entries
SELECT entry_id, p.part_type, CASE WHEN c.unit <> p.unit THEN 'other_unit' WHEN is_overruled THEN 'overruled' ELSE 'holds' END,
       min(new_resource) OVER (PARTITION BY p.part_type ORDER BY change_id DESC), NULL
FROM resource_changes c JOIN parts p ON fold(p.part_type) = fold(c.part_type) LEFT JOIN raw.watched_approvals USING (change_id);

CREATE TABLE work.resources ( -- One row per serial with a resource of its own, and per day on which a lapse will shorten a resource.
    part_type VARCHAR NOT NULL, -- Whose resource it is.
    serial VARCHAR, -- As in lifetimes. NULL for all the serials that have no row.
    from_date DATE, -- NULL for today.
    resource DOUBLE NOT NULL -- From that day on.
);

CREATE TABLE work.today ( -- One row.
    today DATE NOT NULL -- The day against which lapses were last held.
);

CREATE TABLE work.default_steps ( -- One row per part type whose extension_step follows its resource.
    part_type VARCHAR NOT NULL -- As in parts.
);

CREATE TABLE work.further_failures AS FROM leaders LIMIT 0; -- A failed leader's later failures past the resource, in the form of leaders.

ALTER TABLE raw.complete_logs ADD COLUMN after_run INTEGER; -- The last run before the acceptance. NULL if that was not noted.

CREATE TABLE raw.serial_ages ( -- One row per entry of the ledger and serial that it names.
    entry_id INTEGER NOT NULL, -- As in ledger.
    written VARCHAR NOT NULL, -- The serial, as in ledger.
    greatest_age DOUBLE NOT NULL, -- That any run has seen since the entry.
    has_restarted BOOLEAN NOT NULL -- Its age has fallen far below that, as after an overhaul.
);

CREATE TABLE raw.kept_facts ( -- One row per approval, with what it rested on that no other lasting table keeps.
    entry_id INTEGER NOT NULL, -- As in ledger.
    gamma_percent DOUBLE, -- As in parts. NULL if that was not kept.
    confidence DOUBLE, -- Likewise.
    failures_withdrawn BOOLEAN NOT NULL, -- Failures that had gone from the records barred an extension.
    complete_until TIMESTAMP, -- As in raw.complete_logs.
    has_findings BOOLEAN NOT NULL, -- raw.kept_findings has the findings that stood.
    has_leaders BOOLEAN NOT NULL -- raw.kept_leaders has the leaders.
);

CREATE TABLE raw.kept_files ( -- One row per approval and version of a file that gave rows to its run. That version stays in originals/.
    entry_id INTEGER NOT NULL, -- As in ledger.
    path VARCHAR NOT NULL, -- Relative to records/.
    sha256 VARCHAR, -- NULL if the file has changed or gone since an approval by an earlier release.
    loaded_in INTEGER, -- As in raw.files.
    place INTEGER -- The order of an earlier export of a window. NULL for the file's latest version.
);

CREATE TABLE raw.kept_leaders AS SELECT 0 AS entry_id, true AS is_first, * FROM leaders LIMIT 0; -- The rows of leaders (is_first) and of work.further_failures behind each approval.
CREATE TABLE raw.kept_findings AS SELECT 0 AS entry_id, * FROM findings LIMIT 0; -- The findings that stood at each approval.

-- Earlier approvals get what can still be had: the files that have not changed since, and the latest run's results.
CREATE TEMP TABLE earlier_approvals AS
SELECT entry_id, run_id, p.part_type, gamma_percent, confidence, run_id = (SELECT max(run_id) FROM runs) AS is_latest
FROM ledger l LEFT JOIN parts p ON fold(p.part_type) = fold(l.part_type) WHERE kind = 'approval';
INSERT INTO raw.kept_facts
SELECT entry_id, CASE WHEN is_latest THEN gamma_percent END, CASE WHEN is_latest THEN confidence END,
       is_latest AND part_type IN (SELECT part_type FROM work.bars WHERE code = 'failures_withdrawn') IS true,
       (SELECT max(complete_until) FROM raw.complete_logs c WHERE fold(c.part_type) = fold(a.part_type)),
       is_latest, is_latest AND part_type IN (SELECT part_type FROM leaders) IS true
FROM earlier_approvals a;
INSERT INTO raw.kept_files
SELECT entry_id, path, CASE WHEN loaded_in <= run_id AND reading IS NOT NULL THEN sha256 END, loaded_in, NULL
FROM earlier_approvals, raw.files WHERE reading IS NOT NULL OR status = 'forgotten' AND NOT is_latest
UNION ALL
SELECT entry_id, path, e.sha256, loaded_in, place
FROM earlier_approvals, raw.earlier_exports e JOIN raw.files USING (path) WHERE loaded_in <= run_id;
INSERT INTO raw.kept_leaders SELECT entry_id, true, l.* FROM earlier_approvals JOIN leaders l USING (part_type) WHERE is_latest;
INSERT INTO raw.kept_findings
SELECT entry_id, f.* FROM earlier_approvals a JOIN findings f ON coalesce(f.part_type = a.part_type, f.part_type IS NULL) WHERE is_latest;
DROP TABLE earlier_approvals;
