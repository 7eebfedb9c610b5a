SELECT part_type FROM questioned_rows WHERE code = 'outlying_age'
