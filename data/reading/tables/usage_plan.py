"""The rows of a plan of usage."""

import numpy as np

from fleetlife.data.language import say

from .typed_columns import LARGEST_USAGE, Typed, TypedColumns


def read_usage_plan(cells: TypedColumns) -> Typed:
    """A month or a year counts from its first day in `start`, and up to its last in `end`.

    In a table with no `end`, each `start` must be a whole month or year.
    """
    asset = cells.text("asset", required=True)
    start = cells.date("start", rough="first")
    end = cells.date("end" if "end" in cells else "start", rough="last")
    if "end" not in cells:
        cells.reject(end == start, say("{name} is empty", name="end"))
    hours, cycles = (cells.amount(name, LARGEST_USAGE) for name in ("planned_hours", "planned_cycles"))
    cells.reject(end < start, say("end is before start"))
    cells.reject(np.isnan(hours) & np.isnan(cycles), say("neither planned_hours nor planned_cycles is given"))
    return Typed({"asset": asset, "start_date": start, "end_date": end, "hours": hours, "cycles": cycles})
