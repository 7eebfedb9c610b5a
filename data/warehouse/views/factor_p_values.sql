-- The tests among which a factor is judged, whichever part type it is of.
SELECT part_type, p_value FROM factor_tests WHERE p_value IS NOT NULL
