-- Limits at which units seem to have come off on schedule, though each is longer now, or has been taken away.
-- One kind is a limit of an earlier run. The other is an age at which sound units pile up: a third of them, and at least
-- five, came off within 3% of it. Units that came off by chance would be spread far wider.
WITH piles AS (
    SELECT part_type, max(age) AS resource
    FROM (SELECT part_type, age FROM work.removals WHERE NOT failed AND age > 0
          QUALIFY count(*) OVER (PARTITION BY part_type ORDER BY ln(age) RANGE BETWEEN 0.03 PRECEDING AND CURRENT ROW)
                  >= greatest(5, count(*) OVER (PARTITION BY part_type) / 3))
    GROUP BY part_type, round(10 * ln(age))
), earlier_runs AS (
    SELECT DISTINCT part_type, designated_resource, settings FROM raw.run_figures SEMI JOIN work.removals USING (part_type)
), earlier AS (
    SELECT part_type, 'designated_resource' AS setting, resource AS allowed
    FROM (SELECT part_type, catalogue_resource AS resource FROM parts
          UNION SELECT part_type, designated_resource FROM earlier_runs
          UNION SELECT part_type, resource FROM piles JOIN parts USING (part_type) WHERE resource < designated_resource)
    UNION SELECT part_type, setting, try_cast(json_extract_string(settings, setting) AS DOUBLE)
    FROM earlier_runs, unnest(['total_resource', 'calendar_limit_days', 'hour_limit', 'cycle_limit', 'calendar_resource_days']) s(setting)
), present AS (
    UNPIVOT (SELECT part_type, designated_resource, total_resource, calendar_limit_days, hour_limit, cycle_limit, calendar_resource_days FROM parts)
    ON COLUMNS(* EXCLUDE (part_type)) INTO NAME setting VALUE allowed_now
)
SELECT part_type, setting, allowed FROM earlier LEFT JOIN present USING (part_type, setting)
WHERE allowed < coalesce(allowed_now, 'inf') ORDER BY ALL
