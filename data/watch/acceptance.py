"""A person's word that what has gone from the records, or been loosened in the catalogue, is right."""

from fleetlife.data.decisions.ledger import Entry, record_entry
from fleetlife.data.errors import UserError
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.relations import relation

#: One line for each thing that awaits that word.
_AWAITING = f"""
    SELECT 1, concat('the shrunken file ', path) FROM raw.files
    WHERE shrunk_to NOT NULL AND shrunk_to IS DISTINCT FROM accepted
    UNION ALL SELECT 2, concat(path, ' without ', string_agg(DISTINCT name, ', ' ORDER BY name))
              FROM raw.lost_columns GROUP BY path
    UNION ALL SELECT 3, concat('withdrawn failures of ', part_type, ': ', sum(count))
              FROM raw.counted_failures WHERE is_withdrawn GROUP BY part_type
    UNION ALL SELECT 4, concat(setting, ' of ', part_type, ': ', printf('%.12g', value), ' → ',
                               coalesce(printf('%.12g', raised_to), 'none'))
              FROM raw.held_limits WHERE is_raised
    UNION ALL SELECT DISTINCT 5, concat('the catalogue''s resource for ', part_type, ', in place of the approved one')
              FROM raw.watched_approvals JOIN resource_changes USING (change_id) WHERE is_overruled AND NOT is_accepted
    UNION ALL SELECT 6, concat('the silence of the log of ', part_type) FROM findings WHERE code = 'log_silent'
    UNION ALL SELECT 7, note FROM {relation("revoked_acceptances")}
    ORDER BY ALL"""
_ACCEPT = """
    UPDATE raw.files SET accepted = coalesce(shrunk_to, accepted);
    DELETE FROM raw.lost_columns;
    INSERT INTO raw.kept_copies SELECT DISTINCT path, sha256 FROM raw.counted_failures WHERE is_withdrawn;
    DELETE FROM raw.counted_failures WHERE is_withdrawn;
    DELETE FROM raw.held_limits WHERE is_raised AND raised_to IS NULL;
    UPDATE raw.held_limits SET value = raised_to, unit = raised_unit, is_raised = false WHERE is_raised;
    UPDATE raw.watched_approvals SET is_accepted = true WHERE is_overruled;
    INSERT INTO raw.complete_logs
    SELECT part_type, (SELECT arg_max(as_of, run_id) FROM runs), (SELECT max(run_id) FROM runs)
    FROM findings WHERE code = 'log_silent';
    DELETE FROM findings
    WHERE code IN ('failures_withdrawn', 'column_lost', 'limit_raised', 'log_silent', 'acceptance_revoked')"""


def record_acceptance(database: Connection, by: str, reason: str) -> int:
    """Accept all that the latest run has shown, and only that. Returns the entry, whose note has it in words."""
    accepted = [line for _, line in database.execute(_AWAITING).fetchall()]
    if not accepted:
        raise UserError("the latest run shows nothing to accept. If the records have changed since, run first.")
    entry_id = record_entry(database, [Entry("acceptance", by, reason, "; ".join(accepted))])
    database.execute(_ACCEPT)
    return entry_id
