-- What carries each assembly at each time, to any depth.

-- Each assembly's time, with no gaps. The carrier is NULL while the assembly is on nothing.
CREATE OR REPLACE TEMP TABLE mounts AS
WITH changes AS (
    SELECT assembly, date, step::DOUBLE AS step,
           CASE WHEN installed THEN last(CASE WHEN event = 'install' THEN {'date': date, 'source': source, 'line': line, 'asset': asset} END
                                         IGNORE NULLS) OVER (PARTITION BY unit ORDER BY step) END AS install
    FROM steps JOIN assemblies USING (unit)
    UNION ALL SELECT assembly, date, step + 0.5, NULL FROM displaced JOIN assemblies USING (unit) WHERE is_ended
    UNION ALL SELECT DISTINCT assembly, '-infinity'::TIMESTAMP, 0, NULL FROM assemblies
), settled AS (
    SELECT assembly, date AS since, arg_max_null(install, step) AS install FROM changes GROUP BY ALL
), distinct_mounts AS (
    FROM settled QUALIFY since = '-infinity' OR install IS DISTINCT FROM lag(install) OVER (PARTITION BY assembly ORDER BY since)
)
SELECT *, nullif(install.asset, assembly) AS carrier, lead(since, 1, 'infinity'::TIMESTAMP) OVER (PARTITION BY assembly ORDER BY since) AS until
FROM distinct_mounts;

-- `nested` lists an assembly and those under it so far, and `carrier` is what the last of them rides on.
CREATE OR REPLACE TEMP TABLE chains AS
WITH RECURSIVE chain AS (
    SELECT assembly, since, until, [assembly] AS nested, carrier, install AS latest_install FROM mounts
    UNION ALL
    SELECT c.assembly, greatest(c.since, m.since), least(c.until, m.until), list_append(nested, m.assembly), m.carrier,
           CASE WHEN m.install > latest_install THEN m.install ELSE latest_install END
    FROM chain c JOIN mounts m ON m.assembly = c.carrier AND m.since < c.until AND c.since < m.until
    WHERE NOT list_contains(nested, c.carrier)
)
FROM chain WHERE carrier IS NULL OR carrier = assembly OR carrier NOT IN (SELECT assembly FROM assemblies);

-- The install that closes a cycle is rejected. The steps must then be worked out again.
CREATE OR REPLACE TEMP TABLE closing_cycles AS
SELECT DISTINCT latest_install.source AS source, latest_install.line AS line FROM chains WHERE carrier = assembly;
INSERT INTO refused
SELECT source, line, part_type, asset, worded('carries_itself'), concat_ws(' | ', date, asset, part_type, serial, event),
       CASE WHEN (source, line) IN (SELECT (source, line) FROM unit_events WHERE event = 'failure') THEN 'failed' END, 1
FROM unit_events SEMI JOIN closing_cycles USING (source, line) WHERE event = 'install';
DELETE FROM unit_events WHERE (source, line) IN (SELECT (source, line) FROM closing_cycles);
