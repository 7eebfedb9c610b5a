-- The lives of the tables, of the log and of the tests, together.

CREATE OR REPLACE TEMP VIEW all_lives AS
SELECT * EXCLUDE (precedence, loaded_in, last_seen_age, stated_lot, year_made, treatment, assembly, top_asset)
         REPLACE (CASE treatment WHEN 'no_exposure' THEN age ELSE entry_age END AS entry_age, coalesce(top_asset, asset) AS asset,
                  in_service AND treatment IS DISTINCT FROM 'continued' AS in_service,
                  CASE treatment WHEN 'no_evidence' THEN entry_age WHEN 'no_exposure' THEN age
                                 ELSE seen_working_age END AS seen_working_age),
       treatment IS NOT DISTINCT FROM 'continued' AS is_continued, entry_age AS stated_start, assembly AS fitted_to
FROM kept_lives LEFT JOIN (SELECT source, line, min(treatment) AS treatment FROM amended GROUP BY ALL) USING (source, line)
-- A table has no dates, so only a unit in service can be placed on what carries its assembly.
LEFT JOIN (SELECT assembly, asset AS top_asset FROM legs WHERE until = 'infinity' AND asset <> assembly) ON assembly = CASE WHEN in_service THEN asset END
UNION ALL BY NAME
SELECT * REPLACE (CASE WHEN serial IS NULL THEN unit END AS unit), 1 AS count FROM logged_lives
UNION ALL BY NAME
SELECT *, 0 AS entry_age, false AS in_service, false AS is_continued FROM tested_lives;

-- Those of units that can be followed from one life to the next.
CREATE OR REPLACE TEMP VIEW known_lives AS
SELECT l.*, precedence, is_history FROM all_lives l JOIN distinct_sources USING (source)
WHERE count = 1 AND (serial IS NOT NULL OR unit IS NOT NULL);
