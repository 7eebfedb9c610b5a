-- Installations under their names. Those with dates join the log, and the rest become lives in tables.sql.

CREATE OR REPLACE TEMP VIEW named_installations AS
SELECT i.* EXCLUDE (no_fault) REPLACE (p.name AS part_type, a.name AS asset, o.name AS position, s.name AS serial), precedence, loaded_in
FROM raw.installations i
JOIN distinct_sources USING (source)
JOIN part_names p ON p.spelling = i.part_type
LEFT JOIN asset_names a ON a.spelling = i.asset
LEFT JOIN position_names o ON o.spelling = i.position
LEFT JOIN serial_names s ON s.spelling = i.serial;

CREATE OR REPLACE TEMP VIEW named_stays AS FROM named_installations WHERE install_date IS NOT NULL OR install_meter IS NOT NULL;

-- Some systems end every open stay at the moment of the export. Its units would then drop out of service unseen.
INSERT INTO questioned
WITH last_days AS (
    SELECT source, max(greatest(install_date, removal_date)::DATE) AS last_day, count(*) FILTER (in_service) AS still_open
    FROM named_stays GROUP BY source
)
SELECT source, line, part_type, asset, 'closed_at_export' FROM named_stays JOIN last_days USING (source)
WHERE NOT failed AND removal_date::DATE = last_day
QUALIFY count(*) OVER (PARTITION BY source) >= greatest(5, 10 * still_open);

-- Which rows of different tables are one stay, where the log cannot tell that by a serial and a date.
-- Stays that ended are one if both ends agree. Of the stays that began together, as many are still fitted as the
-- fullest table lists beyond those that ended.
CREATE OR REPLACE TEMP TABLE matched_stays AS
WITH ends AS (
    SELECT source, line, precedence, failed, in_service,
           hash(part_type, asset, position, serial, install_date, CASE WHEN install_date IS NULL THEN install_meter END,
                CASE WHEN install_date IS NULL AND asset IS NULL THEN source END) AS began,
           CASE WHEN NOT in_service THEN coalesce(epoch(removal_date), removal_meter) END AS ended
    FROM named_stays WHERE serial IS NULL OR install_date IS NULL
), numbered AS (
    SELECT *, row_number() OVER (PARTITION BY began, source, ended ORDER BY failed DESC, line)
              + CASE WHEN in_service THEN count(ended) OVER (PARTITION BY began, source) ELSE 0 END AS number
    FROM ends
)
SELECT source, line, hash(began, ended, number) AS stay,
       row_number() OVER (PARTITION BY began, ended, number ORDER BY failed DESC, precedence DESC) > 1
       OR in_service AND number <= count(DISTINCT (ended, number)) FILTER (NOT in_service) OVER (PARTITION BY began) AS is_repeated
FROM numbered;

INSERT INTO overruled SELECT source, line FROM matched_stays WHERE is_repeated;

-- A stay without a serial gets a tag that ties its two ends together.
CREATE OR REPLACE TEMP TABLE stays_on_assets AS
SELECT s.*, coalesce(serial, chr(1) || stay) AS tag
FROM named_stays s LEFT JOIN matched_stays USING (source, line) WHERE is_repeated IS NOT true;

-- Daily hours tell better than a meter how far a fitted unit has come.
CREATE OR REPLACE TEMP VIEW installation_events AS
WITH dated AS (
    SELECT * REPLACE (CASE WHEN NOT in_service OR asset IS NULL OR asset NOT IN (
                          SELECT name FROM (SELECT DISTINCT asset FROM raw.usage WHERE meter IS NULL)
                          JOIN asset_names ON spelling = asset) THEN install_meter END AS install_meter)
    FROM stays_on_assets WHERE install_date IS NOT NULL
)
SELECT source, line, precedence, install_date AS date, asset, part_type, position, tag AS serial, 'install' AS event,
       entry_age AS stated_age, NULL AS failure_mode, install_meter AS meter
FROM dated
UNION ALL
SELECT source, line, precedence, removal_date, asset, part_type, position, tag, CASE WHEN failed THEN 'failure' ELSE 'removal' END,
       NULL, failure_mode, removal_meter
FROM dated WHERE NOT in_service;

-- A row with only a removal date belongs to a stay that another row has begun. If that stay goes on past a failure, it was mended in place.
CREATE OR REPLACE TEMP VIEW lone_ends AS
WITH placed AS (
    SELECT e.source, e.line, e.precedence, e.removal_date AS date, e.part_type, e.serial, e.failed, e.failure_mode,
           coalesce(s.asset, e.asset) AS asset, coalesce(s.position, e.position) AS position,
           e.failed AND s.removal_date::DATE > e.removal_date::DATE AS is_mended
    FROM (FROM named_installations WHERE install_date IS NULL AND install_meter IS NULL) e
    LEFT JOIN named_stays s ON s.part_type = e.part_type AND s.serial = e.serial
          AND s.install_date < e.removal_date AND e.removal_date <= coalesce(s.removal_date, 'infinity')
    QUALIFY row_number() OVER (PARTITION BY e.source, e.line ORDER BY s.install_date DESC, s.removal_date, s.source, s.line) = 1
)
SELECT * EXCLUDE (failed, is_mended), CASE WHEN failed THEN 'failure' ELSE 'removal' END AS event,
       CASE WHEN is_mended THEN 'repair' ELSE 'lone_end' END AS logged_as
FROM placed
UNION ALL
SELECT * EXCLUDE (failed, is_mended), 'overhaul', 'mending' FROM placed WHERE is_mended;
