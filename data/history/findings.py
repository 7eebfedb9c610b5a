"""Since which run each finding has stood."""

from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.relations import relation

_DATE = f"""
    CREATE OR REPLACE TEMP TABLE dated_findings AS
    SELECT place, f.folded, f.code, f.subject, coalesce(min(s.first_run), (SELECT max(run_id) FROM runs)) AS first_run
    FROM (SELECT *, coalesce(fold(part_type), '') AS folded FROM {relation("detailed_findings")}) f
    LEFT JOIN raw.standing_findings s
         ON s.part_type = folded AND s.code = f.code AND coalesce(s.subject = f.subject, true)
    GROUP BY place, f.folded, f.code, f.subject;

    UPDATE findings SET first_run = d.first_run FROM dated_findings d WHERE findings.rowid = place;
    DELETE FROM raw.standing_findings;
    INSERT INTO raw.standing_findings SELECT DISTINCT folded, code, subject, first_run FROM dated_findings"""


def date_findings(database: Connection) -> None:
    """Fill `first_run`. A finding stands on if the last published ones had its code, part type and subject."""
    database.execute(_DATE)
