"""Approvals held against the catalogue, which may have been lowered after them."""

from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.relations import relation


def overrule_approvals(database: Connection) -> None:
    """A catalogue that is lowered below an approved resource ends that part type's approvals so far, for good.

    It is lowered if it falls under its value at the approval, or under a later value up to the approved one.
    """
    database.execute(
        f"""INSERT INTO raw.watched_approvals
            SELECT change_id, least(catalogue_resource, new_resource), false, false
            FROM resource_changes ANTI JOIN raw.watched_approvals USING (change_id) WHERE kind = 'approval';

            CREATE OR REPLACE TEMP TABLE approvals_in_force AS
            SELECT part_type, change_id, new_resource, p.catalogue_resource
            FROM {relation("approvals")} JOIN parts p USING (part_type) WHERE counts
            QUALIFY change_id = max(change_id) OVER (PARTITION BY part_type);

            UPDATE raw.watched_approvals SET is_overruled = true WHERE change_id IN (
                SELECT earlier.change_id FROM approvals_in_force f JOIN raw.watched_approvals USING (change_id)
                JOIN {relation("approvals")} earlier USING (part_type) WHERE f.catalogue_resource < least_catalogue);

            UPDATE raw.watched_approvals w SET least_catalogue = catalogue_resource FROM approvals_in_force f
            WHERE w.change_id = f.change_id AND catalogue_resource BETWEEN least_catalogue AND new_resource"""
    )
