-- The advised interval of a check that is only a look, where any check pays before the first limit.
SELECT part_type, advised_interval FROM optimal_intervals
WHERE model = 'storage' AND NOT check_renews AND advised_interval < coalesce(age_limit, 'inf')
