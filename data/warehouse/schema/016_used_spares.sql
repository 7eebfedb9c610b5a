-- Format 16: the pool knows which units never come back.

ALTER TABLE work.fittings ADD COLUMN total_age DOUBLE; -- The same, with its earlier lives if it has been overhauled.
UPDATE work.fittings SET total_age = age;

ALTER TABLE work.removals ADD COLUMN repairs BIGINT; -- The unit's failures before it came off. NULL with no serial.
