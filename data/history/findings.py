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
    DELETE FROM raw.standing_findings s WHERE NOT EXISTS (
        FROM dated_findings d
        WHERE d.folded = s.part_type AND d.code = s.code AND coalesce(d.subject = s.subject, true))"""
_KEEP = """DELETE FROM raw.standing_findings;
           INSERT INTO raw.standing_findings SELECT DISTINCT folded, code, subject, first_run FROM dated_findings"""


def date_findings(database: Connection, *, ends_a_run: bool) -> None:
    """Fill `first_run`. A finding stands on if the last run ended with its code, part type and subject.

    One that a decision has raised since is new again in the next run, which is the first to find it.
    """
    database.execute(_DATE)
    if ends_a_run:
        database.execute(_KEEP)
