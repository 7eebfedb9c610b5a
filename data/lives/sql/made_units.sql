-- Each life with its lot and its date of manufacture, from which calendar ages and limits then count.

-- Records with no dates are taken to be of the day on which the forecast starts.
SET VARIABLE today = (SELECT period_start FROM work.periods WHERE period = 1);

UPDATE lifetimes
SET lot = o.lot, made_date = o.made_date,
    calendar_days = CASE WHEN in_service THEN greatest(calendar_days, days_between(o.made_date, getvariable('today'))) END
FROM (
    SELECT life, coalesce(u.lot, s.lot, r.lot) AS lot, coalesce(u.made_date, s.made_date, r.made_date) AS made_date
    FROM numbered_lives l LEFT JOIN unit_origins u ON u.unit = unit_of(spell_id)
    LEFT JOIN serial_origins s ON s.part_type = l.part_type AND s.serial = l.serial
    LEFT JOIN row_origins r ON r.source = l.source AND r.line = l.line
) o WHERE lifetimes.life = o.life;

-- The log has counted these days already. A table states an age, which the fits take as it is.
INSERT INTO work.made_units BY NAME
SELECT part_type, life, days_between(made_date, getvariable('today')) AS days_since_made,
       CASE WHEN by_calendar AND start_line IS NULL THEN greatest(days_since_made / in_days(ticks_per_unit) - total_age, 0)
            ELSE 0 END AS extra_age
FROM clocked_lives JOIN clocks USING (part_type)
WHERE in_service AND made_date IS NOT NULL AND earlier + age >= total_age * (1 - 1e-9) ORDER BY life;

-- An age in whole units may have been rounded down.
INSERT INTO questioned_rows BY NAME
SELECT path, line, sheet, part_type, asset, 'older_than_stated' AS code
FROM lifetimes JOIN work.made_units USING (part_type, life) WHERE age > 0 AND extra_age > greatest(age / 10, 1) ORDER BY ALL;
