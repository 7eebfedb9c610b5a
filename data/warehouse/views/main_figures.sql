-- The figures of raw.run_figures that a what-if does not compare.
SELECT part_type, service, failures AS failures_recorded, in_service, mtbur, p.designated_resource,
       -- Once it is approved, a proposal is no longer open.
       CASE WHEN extension > 0 AND proposed_resource > p.designated_resource THEN proposed_resource END AS proposed_resource
FROM parts p LEFT JOIN extension_proposals USING (part_type)
LEFT JOIN (SELECT part_type, fsum(count * age) AS service FROM lifetimes GROUP BY ALL) USING (part_type)
LEFT JOIN (SELECT part_type, arg_max_null(mtbur, period_end) AS mtbur FROM removal_rates GROUP BY ALL) USING (part_type)
