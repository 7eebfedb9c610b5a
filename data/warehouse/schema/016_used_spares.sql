-- Format 16: the pool knows which units never come back.

ALTER TABLE work.fittings ADD COLUMN total_age DOUBLE; -- The same, with its earlier lives if it comes from a place that has stayed empty.
ALTER TABLE work.fittings ADD COLUMN is_back_from_overhaul BOOLEAN; -- It had come off sound, from a place that got another unit.
UPDATE work.fittings SET total_age = age, is_back_from_overhaul = false;

ALTER TABLE work.removals ADD COLUMN repairs BIGINT; -- The unit's failures before it came off. NULL with no serial.
ALTER TABLE work.removals ADD COLUMN is_still_off BOOLEAN; -- Its serial has not been fitted since. It may be on the shelf.
UPDATE work.removals SET is_still_off = false;
