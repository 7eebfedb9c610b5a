-- Format 8: one account of when each unit is due, and of what is known of its state.

ALTER TABLE work.unit_risks ADD COLUMN due_days DOUBLE; -- Until its first limit. Infinite with none, and NULL where that cannot be dated.
ALTER TABLE work.unit_risks ADD COLUMN due_date DATE; -- As in unit_outlook.
ALTER TABLE work.unit_risks ADD COLUMN due_by VARCHAR; -- Likewise.

ALTER TABLE asset_outlook ADD COLUMN due_date DATE; -- The earliest due_date of its units in unit_outlook. NULL if none is ever due, or if an earlier limit cannot be dated.
ALTER TABLE asset_outlook ADD COLUMN due_by VARCHAR; -- That unit's limit.
ALTER TABLE asset_outlook ADD COLUMN due_part_type VARCHAR; -- Its part type.
ALTER TABLE asset_outlook ADD COLUMN due_serial VARCHAR; -- Its serial. NULL where the records give none.

COMMENT ON COLUMN unit_outlook.due_by IS 'The setting that gives that limit: designated_resource, total_resource, calendar_limit_days, max_repairs or wear_limit.';
