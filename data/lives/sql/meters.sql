-- Lives from installations that give the asset's meter on and off, and no dates.

-- How far each meter has come. Parts that count time and parts that count anything else read different meters.
CREATE OR REPLACE TEMP TABLE present_meters AS
WITH installed AS (
    SELECT coalesce(asset, tag) AS holder, is_time,
           max(CASE WHEN removal_date > getvariable('as_of') THEN install_meter
                    ELSE greatest(install_meter, removal_meter) END) AS reading
    FROM stays_on_assets JOIN clocks USING (part_type)
    WHERE install_meter IS NOT NULL AND coalesce(install_date <= getvariable('as_of'), true)
      AND (asset IS NOT NULL OR serial IS NULL)
    GROUP BY ALL
), used AS (
    SELECT asset AS holder, true AS is_time, arg_max(meter, date) AS reading
    FROM readings WHERE fault IS NULL AND counter = 'hours' GROUP BY asset
)
-- `lead_over_usage` is how far the installations have seen the meter run beyond its last reading in the usage records.
SELECT holder, is_time, greatest(installed.reading, used.reading) AS reading, used.reading IS NOT NULL AS is_read,
       greatest(installed.reading - used.reading, 0) AS lead_over_usage
FROM installed LEFT JOIN used USING (holder, is_time);

CREATE OR REPLACE TEMP TABLE metered_stays AS
SELECT s.*, by_calendar, coalesce(is_read, false) OR removal_meter IS NOT NULL AS is_read,
       (greatest(install_meter, removal_meter, CASE WHEN in_service AND asset IS NOT NULL THEN reading END) - install_meter)
           * (3600000000 / ticks_per_unit) AS spent
FROM stays_on_assets s JOIN clocks c USING (part_type)
LEFT JOIN present_meters m ON holder = asset AND m.is_time = c.is_time
WHERE install_date IS NULL;

INSERT INTO refused
SELECT source, line, part_type, asset,
       CASE WHEN by_calendar THEN worded('stay_without_dates')
            ELSE worded('failure_without_time') END,
       concat_ws(' | ', part_type, asset, serial, install_meter, removal_meter), CASE WHEN failed THEN 'failed' ELSE 'working' END, 1
FROM metered_stays WHERE by_calendar OR failed AND spent = 0;
INSERT INTO questioned SELECT source, line, part_type, asset, 'meter_unknown' FROM metered_stays WHERE in_service AND NOT is_read;

-- A serial that came off sound carries its age to its next stay: on one asset by the meter, or else by the rows' order.
CREATE OR REPLACE TEMP TABLE metered_lives AS
WITH ordered AS (
    SELECT *, row_number() OVER (PARTITION BY part_type, tag ORDER BY in_service,
                  CASE WHEN on_one_asset THEN install_meter END, precedence, line) AS turn
    FROM (SELECT *, min(asset) OVER own = max(asset) OVER own AS on_one_asset FROM metered_stays
          WHERE NOT (by_calendar OR failed AND spent = 0) WINDOW own AS (PARTITION BY part_type, tag))
), begun AS (
    SELECT *, entry_age IS NOT NULL OR lag(failed OR in_service, 1, true) OVER so_far
              OR (asset, install_meter) IS NOT DISTINCT FROM lag((asset, install_meter)) OVER so_far AS begins
    FROM ordered WINDOW so_far AS (PARTITION BY part_type, tag ORDER BY turn)
), numbered AS (
    SELECT *, count(CASE WHEN begins THEN 1 END) OVER (PARTITION BY part_type, tag ORDER BY turn) AS life FROM begun
)
SELECT arg_max(source, turn) AS source, arg_max(precedence, turn) AS precedence, arg_max(loaded_in, turn) AS loaded_in,
       part_type, serial, arg_max(line, turn) AS line, arg_max_null(asset, turn) AS asset,
       arg_max_null(position, turn) AS position, coalesce(max(entry_age), 0) AS entry_age,
       coalesce(max(numbered.entry_age), 0) + fsum(spent ORDER BY turn) AS age, bool_or(failed) AS failed, 1 AS count,
       arg_max_null(failure_mode, turn) AS failure_mode, bool_or(in_service) AS in_service, life AS turn
FROM numbered GROUP BY part_type, tag, serial, life;
