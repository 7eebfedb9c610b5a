-- Doubts about the records that allow no extension at all.
FROM (
    SELECT part_type, code FROM questioned_rows
    WHERE code IN ('outlying_age', 'no_survivors', 'looks_like_history', 'unclear_age', 'tied_failures', 'install_missing')
    UNION SELECT part_type, code FROM findings WHERE code = 'biased_fit'
    UNION SELECT part_type, code FROM work.bars
)
ORDER BY part_type, code
