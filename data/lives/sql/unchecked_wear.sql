-- A wear limit with no measurements, or measurements with no limit: one of the two has gone astray.
-- A limit in the defaults may be meant for other part types.
CREATE OR REPLACE TEMP TABLE unchecked_wear AS
SELECT part_type, wear_limit IS NOT NULL AS has_limit FROM parts LEFT JOIN wear_trends USING (part_type)
WHERE designated_resource IS NOT NULL AND has_limit <> (direction IS NOT NULL)
  AND NOT (has_limit AND wear_limit IS NOT DISTINCT FROM getvariable('default_wear_limit') AND EXISTS (FROM wear_trends));
INSERT INTO work.bars SELECT part_type, 'wear_unchecked' FROM unchecked_wear;
