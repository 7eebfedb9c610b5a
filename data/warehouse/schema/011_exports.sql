-- Format 11: a shop's findings, parts that ride on other parts, and sources.

ALTER TABLE raw.events ALTER COLUMN asset DROP NOT NULL;
ALTER TABLE raw.events ALTER COLUMN part_type DROP NOT NULL;
COMMENT ON COLUMN raw.events.asset IS 'As written. A shop''s finding may have none.';
COMMENT ON COLUMN raw.events.part_type IS 'As written. A shop''s finding may have none.';
COMMENT ON COLUMN raw.events.event IS 'Our word for it.';
ALTER TABLE raw.lifetimes ADD COLUMN no_fault BOOLEAN; -- Its status says that a shop found no fault.
ALTER TABLE raw.installations ADD COLUMN no_fault BOOLEAN; -- Likewise.

COMMENT ON COLUMN files.path IS 'Relative to records/. For a source, sources/NAME.';
COMMENT ON COLUMN runs.settings IS 'The text of fleetlife.toml. Where a password could stand in it, it is written anew without passwords, the parameters of URLs, and comments.';

COMMENT ON COLUMN lifetimes.asset IS 'Where the unit is, or last was. For a part that rides on another, the asset that carries both.';
ALTER TABLE lifetimes ADD COLUMN fitted_to VARCHAR; -- The serial on which it rides, such as an engine's, if another asset carries that. Otherwise NULL.
ALTER TABLE lifetimes ADD COLUMN no_fault_removals BIGINT; -- How often this unit has come off on suspicion, in any of its lives, and a shop found no fault. NULL for never.
ALTER TABLE leaders ADD COLUMN no_fault_removals BIGINT; -- As in lifetimes.
ALTER TABLE work.further_failures ADD COLUMN no_fault_removals BIGINT; -- As in lifetimes.
ALTER TABLE raw.kept_leaders ADD COLUMN no_fault_removals BIGINT; -- As in lifetimes.

COMMENT ON COLUMN work.unit_risks.due_days IS 'Until its first limit. The greatest double if it has none, and NULL if one cannot be dated.';
