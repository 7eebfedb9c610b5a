"""The rows of a plan of usage."""

import numpy as np

from fleetlife.data.language import say

from .downtime import Dates
from .typed_columns import LARGEST_USAGE, Typed, TypedColumns


def read_usage_plan(cells: TypedColumns) -> Typed:
    """A month or a year counts from its first day in `start`, and up to its last in `end`."""
    asset = cells.text("asset", required=True)
    start = cells.date("start", rough="first")
    end = cells.date("end", rough="last") if "end" in cells else _implied_ends(cells, start)
    cells.reject(np.isnat(end), say("{name} is empty", name="end"))
    hours, cycles = (cells.amount(name, LARGEST_USAGE) for name in ("planned_hours", "planned_cycles"))
    cells.reject(end < start, say("end is before start"))
    cells.reject(np.isnan(hours) & np.isnan(cycles), say("neither planned_hours nor planned_cycles is given"))
    return Typed({"asset": asset, "start_date": start, "end_date": end, "hours": hours, "cycles": cycles})


def _implied_ends(cells: TypedColumns, start: Dates) -> Dates:
    """Each row is of one day, month or year. A spreadsheet stores a month as its first day."""
    end, months = cells.date("start", rough="last"), start.astype("datetime64[M]")
    is_known = ~np.isnat(start)
    if np.all((start == months)[is_known]):
        return np.maximum(end, (months + 1).astype(start.dtype) - np.timedelta64(1, "D"))
    return end
