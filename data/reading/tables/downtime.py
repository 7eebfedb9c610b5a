"""The rows of a log of downtime, however it gives the start and the length of a spell."""

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fleetlife.data.language import say
from fleetlife.data.settings.parts import HOURS_IN
from fleetlife.models.numerics.arrays import Floats, Mask

from . import words
from .typed_columns import Typed, TypedColumns

Dates = NDArray[np.datetime64]
_DAY = np.timedelta64(1, "D")
#: No spell lasts a century.
_MOST_HOURS = 1e6
#: 12.30 is half past twelve.
_WITH_POINT = re.compile(r"(\d{1,2})[.,]([0-5]\d)")


def read_downtime(cells: TypedColumns) -> Typed:
    """A spell has a start and an end, or else a day and its `hours`. With neither an end nor hours, it goes on."""
    names: dict[str, ArrayLike] = {"asset": cells.text("asset", required=True), "part_type": cells.text("part_type")}
    first_day = cells.date("start") if "start" in cells else _day_or_month(cells)
    from_time, to_time = (_time_of_day(cells, name) for name in ("from_time", "to_time"))
    start = _later(first_day, from_time)

    last_day = cells.date("end", required=False)
    ends_at_a_time = np.isnat(last_day) & ~np.isnan(to_time)
    end = _later(np.where(ends_at_a_time, _midnight(start), last_day), to_time)
    end = np.where(ends_at_a_time & (end < start), end + _DAY, end)  # a night shift
    cells.reject(end < start, say("end is before start"))

    hours = cells.amount("hours", _MOST_HOURS) * _hours_in_unit(cells)
    cells.reject(np.isnan(hours) & _lacks_an_end(cells), say("{name} is empty", name="hours"))
    has_times = (start > _midnight(start)) | (end > _midnight(end)) | ~np.isnan(from_time)
    end = np.where(has_times & np.isnat(end) & ~np.isnan(hours), _later(start, hours), end)
    hours = np.where(has_times, np.nan, hours)
    if np.any(~has_times & (end == start) & np.isnan(hours)):
        # A spell from the 3rd to the 3rd shows that the table counts both days whole.
        end = np.where(has_times, end, end + _DAY)
    columns: dict[str, ArrayLike] = {
        "reason": words.reasons(cells),
        "start_date": start,
        "end_date": np.where(np.isnan(hours), end, np.datetime64("NaT", "us")),
        "hours": hours,
    }
    return Typed(names | columns)


def _day_or_month(cells: TypedColumns) -> Dates:
    """Totals of a month may be dated by its last day. They count from its first."""
    days = cells.date("date", rough="first")
    known = days[~np.isnat(days)]
    are_ends_of_months = np.all(known.astype("datetime64[M]") != (known + _DAY).astype("datetime64[M]"))
    if "hours" in cells and "from_time" not in cells and are_ends_of_months and len(np.unique(known)) > 1:
        return days.astype("datetime64[M]").astype(days.dtype)
    return days


def _time_of_day(cells: TypedColumns, name: str) -> Floats:
    column = cells.column(name)
    with_point = [_WITH_POINT.fullmatch(value) if isinstance(value, str) else None for value in column.values]
    as_clock = column.spread([int(each[1]) + int(each[2]) / 60 if each else np.nan for each in with_point], np.float64)
    hours = np.where(np.isnan(as_clock), cells.number(name), as_clock)
    cells.reject((hours < 0) | (hours > 24), say("{name} is no time of day", name=name))
    return np.where((hours >= 0) & (hours <= 24), hours, np.nan)


def _hours_in_unit(cells: TypedColumns) -> float:
    """A header such as "Duration, min" gives its own unit."""
    header = cells.grid.header
    spellings = header.titles[header.columns["hours"]].spellings if "hours" in header.columns else ()
    return next((HOURS_IN[unit] for _, unit in spellings if unit in HOURS_IN), 1)


def _lacks_an_end(cells: TypedColumns) -> Mask:
    """Only a table with a column for the end can say that a spell goes on."""
    return np.full(len(cells.grid.lines), "end" not in cells and "to_time" not in cells)


def _later(moments: Dates, hours: Floats) -> Dates:
    """NaN counts as no hours."""
    seconds = np.round(np.clip(np.nan_to_num(hours), 0, _MOST_HOURS) * 3600)
    return np.asarray(moments + seconds.astype("timedelta64[s]"), moments.dtype)


def _midnight(moments: Dates) -> Dates:
    return moments.astype("datetime64[D]").astype(moments.dtype)
