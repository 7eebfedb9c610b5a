-- A unit's name is its serial, or else its asset and position.
SELECT *, EXISTS (FROM lifetimes l WHERE l.part_type = r.part_type AND l.serial = r.name) AS is_serial FROM work.repeaters r
