"""The periods of the forecast and of its past."""

import datetime

import numpy as np
import pandas as pd

from fleetlife.data.settings.forecast import ForecastSettings
from fleetlife.data.warehouse.database import Connection, append, scalar
from fleetlife.models.forecast.usage_profiles import MONTH

_MONTH = datetime.timedelta(days=MONTH)


def lay_out_periods(database: Connection, settings: ForecastSettings, past: int) -> None:
    """Records with no dates are taken to be of the day when the latest was loaded.

    Their periods all have the mean length, so that the forecast does not depend on that day.
    """
    numbers = range(-past, settings.periods + 1)
    if as_of := scalar(database, datetime.datetime, "SELECT getvariable('as_of')"):
        today = pd.Timestamp(as_of).as_unit("us")
        # From the last day of a month, the periods are months of the calendar. A shorter month ends before the 31st.
        day_of_month = 31 if today.is_month_end else today.day
        ends = [today + pd.DateOffset(months=number * settings.months, day=day_of_month) for number in numbers]
    else:
        query = (
            "SELECT max(started_at)::DATE FROM runs WHERE run_id <= coalesce((SELECT max(loaded_in) FROM raw.files), 1)"
        )
        day = pd.Timestamp(scalar(database, datetime.date, query) or datetime.date.today()).as_unit("us")
        ends = [day + np.timedelta64(_MONTH * number * settings.months) for number in numbers]
    append(
        database,
        "work.periods",
        pd.DataFrame({"period": numbers[1:], "period_start": ends[:-1], "period_end": ends[1:]}),
    )
