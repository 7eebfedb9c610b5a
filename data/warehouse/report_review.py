"""The rows of the report's page for the monthly review."""

import pandas as pd

from .database import Connection, frame

#: The counts of so many periods stand beside the latest rate.
RECENT_PERIODS = 6


def latest_rates(database: Connection, table: str, keys: str) -> pd.DataFrame:
    """The last row of each series that had service in the last year, with its recent counts. Alerts come first.

    In `recent`, a period with no service has a dash.
    """
    recent = ", ".join(
        f"coalesce((max(removals) FILTER (period = {period}) OVER series)::VARCHAR, '–')"
        for period in range(1 - RECENT_PERIODS, 1)
    )
    return frame(
        database,
        f"""SELECT * EXCLUDE (period_start, period_end), concat_ws(' · ', {recent}) AS recent
            FROM {table} JOIN work.periods USING (period_start, period_end)
            WHERE period_end > (SELECT period_end FROM work.periods WHERE period = 0) - INTERVAL 1 YEAR
            WINDOW series AS (PARTITION BY {keys}) QUALIFY period = max(period) OVER series
            ORDER BY is_alert DESC, {keys}""",
    )


def of_part_types(database: Connection) -> pd.DataFrame:
    table = '(FROM removal_rates JOIN (SELECT part_type, "group", unit, confidence FROM parts) USING (part_type))'
    return latest_rates(database, table, '"group", part_type')


def of_groups(database: Connection) -> pd.DataFrame:
    return latest_rates(database, "group_removal_rates", '"group", unit, clock')
