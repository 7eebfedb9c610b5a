SELECT part_type, count(DISTINCT lot) AS lots FROM lifetimes WHERE in_service AND lot IS NOT NULL GROUP BY part_type
