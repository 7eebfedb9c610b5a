"""Dates as people and spreadsheets write them. A time with a zone is taken to the zone of the settings."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.data.language import say
from fleetlife.data.reading.cell import DAY_ZERO, EARLIEST_DAY_NUMBER, Cell, DayNumber, as_text
from fleetlife.data.reading.footnotes import without_footnotes
from fleetlife.data.reading.vocabulary import MONTHS
from fleetlife.models.numerics.arrays import Mask

from .numbers import AmbiguousError

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d.*)?")
#: Follows a time of day: Z, UTC, +00, +0200, +02:00 or GMT+2.
_ZONE = re.compile(
    r"(?P<local>[^:]*\d:\d\d(?::\d\d)?(?:[.,]\d+)?(?:\s*[ap]m)?)\s*"
    r"(?:(?:Z|UTC|GMT)|(?:UTC|GMT)?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?::\d\d)?)",
    re.IGNORECASE,
)
#: In minutes from UTC.
_FURTHEST_ZONE = 14 * 60
_TIME = r"(?:\s*[гр]\.?)?(?:[T,\s]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]m)?)?"
_NUMERIC = re.compile(rf"(\d{{1,4}})([./-])\s?(\d{{1,2}})\2\s?(\d{{1,4}}){_TIME}", re.IGNORECASE)
_DAY_FIRST = re.compile(rf"(\d{{1,2}})[\s./-]*([^\W\d]{{3,}})[\s.,/-]*(\d{{4}}|\d\d){_TIME}", re.IGNORECASE)
_MONTH_FIRST = re.compile(rf"([^\W\d]{{3,}})[\s.]*(\d{{1,2}}),?\s+(\d{{4}}){_TIME}", re.IGNORECASE)
_DAY_NUMBER = r"\d{5}([.,]\d+)?"
_YEAR = r"(?P<year>(?:18|19|20)\d\d)"
_ROUGH = [
    re.compile(rf"{pattern}(?:\s*[гр]\.?)?", re.IGNORECASE)
    for pattern in (_YEAR, rf"{_YEAR}[-/.](?P<month>\d\d?)", rf"(?P<month>\d\d?|[^\W\d]{{3,}})[-/.\s]+{_YEAR}")
]
_EARLIEST, _LATEST = np.datetime64("1800-01-01"), np.datetime64("2200-01-01")
#: What spreadsheets and databases write where a date is missing.
_DAYS_ZERO = np.array(["1899-12-30", "1899-12-31", "1900-01-01"], "datetime64[D]")
_NO_DATE = np.datetime64("NaT", "us")

RoughEnd = Literal["first", "last"]


def as_day(value: Cell, end: RoughEnd) -> Cell:
    """The first or the last day of a year or a month, such as 1998 or 05.1998. Any other value stays as it is."""
    match = next(filter(None, (pattern.fullmatch(as_text(value)) for pattern in _ROUGH)), None)
    if match is None:
        return value
    year, written = int(match["year"]), match.groupdict().get("month") or ("1" if end == "first" else "12")
    month = int(written) if written.isdecimal() else MONTHS.get(written[:3].lower(), 0)
    if not 1 <= month <= 12:
        return value
    return datetime.datetime(year, month, 1 if end == "first" else calendar.monthrange(year, month)[1])


class Dates(NamedTuple):
    #: NaT for a value that is no date.
    moments: NDArray[np.datetime64]
    has_zone: Mask


def parse_dates(values: Sequence[Cell], order: str | None, beside: Sequence[Cell], timezone: str | None) -> Dates:
    """The dates `beside` these help to show the order of day and month."""
    values, offsets = _without_zones(_without_footnotes(values))
    beside, _ = _without_zones(_without_footnotes(beside))
    is_iso = np.array([isinstance(value, str) and bool(_ISO.fullmatch(value)) for value in values], dtype=bool)
    cells = np.fromiter(values, object, len(values))
    order = order or _order_shown([*cells[~is_iso].tolist(), *beside])
    dates = np.empty(len(values), "datetime64[us]")
    dates[is_iso] = pd.to_datetime(cells[is_iso], format="ISO8601", utc=True, errors="coerce").tz_localize(None)
    rest = ~is_iso | np.isnat(dates)
    dates[rest] = np.array([_date(value, order) for value in cells[rest]], dtype="datetime64[us]")
    dates[~_are_credible(dates, values)] = _NO_DATE
    has_zone = ~np.isnat(offsets)
    in_utc = pd.DatetimeIndex((dates - offsets)[has_zone], tz="UTC")
    dates[has_zone] = in_utc.tz_convert(ZoneInfo(timezone or "UTC")).tz_localize(None)
    return Dates(dates, has_zone)


def seem_moved_to_the_day_before(moments: NDArray[np.datetime64]) -> bool:
    """Whether times in UTC look like plain dates of a zone east of it, each of which then falls on the day before.

    Nearly all of them stand at one or two times of the afternoon or evening. Summer time makes the second.
    """
    known = moments[~np.isnat(moments)]
    minutes = (known - known.astype("datetime64[D]")) / np.timedelta64(1, "m")
    times, counts = np.unique(minutes[(minutes > 12 * 60) & (minutes % 15 == 0)], return_counts=True)
    at_two_times = (counts[(times == time) | (times == time + 60)].sum() for time in times)
    return len(known) >= 3 and max(at_two_times, default=0) >= 0.9 * len(known)


def _are_credible(dates: NDArray[np.datetime64], values: Sequence[Cell]) -> Mask:
    """An early date may be a stand-in for a missing one, or a small number that a workbook shows as a date."""
    is_credible = (dates >= _EARLIEST) & (dates < _LATEST)
    early = np.flatnonzero(is_credible & (dates < np.datetime64(EARLIEST_DAY_NUMBER)))
    is_credible[early] = [not re.fullmatch(_DAY_NUMBER, str(values[at])) for at in early.tolist()]
    is_day_zero = np.isin(dates[early].astype("datetime64[D]"), _DAYS_ZERO)
    is_credible[early[is_day_zero]] = False
    # Beside other dates of its time, 1 January 1900 is one like them.
    if np.any(is_credible & (dates < np.datetime64("1915-01-01"))):
        is_credible[early[dates[early].astype("datetime64[D]") == _DAYS_ZERO[-1]]] = True
    return is_credible


def _without_zones(values: Sequence[Cell]) -> tuple[list[Cell], NDArray[np.timedelta64]]:
    """Each local time, and how far it is ahead of UTC. That is NaT where a value has no zone."""
    local = list(values)
    offsets = np.full(len(values), "NaT", "timedelta64[m]")
    for at, value in enumerate(values):
        if isinstance(value, str) and ":" in value and (zoned := _ZONE.fullmatch(value)):
            local[at] = zoned["local"]
            minutes = 60 * int(zoned["hours"] or 0) + int(zoned["minutes"] or 0)
            offsets[at] = -minutes if zoned["sign"] == "-" else minutes
            if minutes > _FURTHEST_ZONE or _is_span_of_hours(value):
                local[at] = ""
    return local, offsets


def _is_span_of_hours(text: str) -> bool:
    """Such as 08:00-12:00, which is no time in a zone twelve hours west."""
    span = re.search(r"\s(\d\d?):(\d\d)\s*-(\d\d?):(\d\d)$", text)
    return span is not None and (int(span[1]), int(span[2])) < (int(span[3]), int(span[4]))


def _without_footnotes(values: Sequence[Cell]) -> list[Cell]:
    return [without_footnotes(value) if isinstance(value, str) else value for value in values]


def _order_shown(values: Sequence[Cell]) -> str:
    """Day or month first: by a day above 12, or else by dots, which nobody puts after a month."""
    written = [match for value in values if isinstance(value, str) and (match := _NUMERIC.fullmatch(value))]
    written = [match for match in written if len(match[1]) <= 2]
    if short := next((match for match in written if match[2] == "-" and len(match[4]) <= 2), None):
        question = say("{value!r} may have its year first or last", value=short.string)
        raise AmbiguousError(short.string, question, "date_order", ("ymd", "dmy", "mdy"))
    day_first = next((match for match in written if int(match[3]) <= 12 < int(match[1]) <= 31), None)
    month_first = next((match for match in written if int(match[1]) <= 12 < int(match[3]) <= 31), None)
    if all(match[2] == "." for match in written) and (day_first or not month_first):
        return "dmy"
    if day_first and month_first:
        question = say(
            "{value!r} has the month first, but {other!r} the day", value=month_first.string, other=day_first.string
        )
        raise AmbiguousError(month_first.string, question, "date_order", ("dmy", "mdy"))
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    if doubtful := next((match for match in written if int(match[1]) != int(match[3])), None):
        question = say("{value!r} may have the day or the month first", value=doubtful.string)
        raise AmbiguousError(doubtful.string, question, "date_order", ("dmy", "mdy"))
    return "dmy"


def _date(value: Cell, order: str) -> datetime.datetime | None:
    if isinstance(value, datetime.datetime):
        return value
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day)
    text = str(value)
    try:
        if re.fullmatch(_DAY_NUMBER, text):
            day_zero = value.day_zero if isinstance(value, DayNumber) else DAY_ZERO
            return day_zero + datetime.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        if re.fullmatch(r"(18|19|20)\d{6}(\.0)?", text):
            return datetime.datetime.strptime(text[:8], "%Y%m%d")
        if match := _NUMERIC.fullmatch(text):
            parts = dict(zip("ymd" if len(match[1]) > 2 else order, match.group(1, 3, 4), strict=True))
            return _assembled(parts["y"], int(parts["m"]), parts["d"], *match.groups()[4:])
        if match := _DAY_FIRST.fullmatch(text):
            return _assembled(match[3], MONTHS[match[2][:3].lower()], match[1], *match.groups()[3:])
        if match := _MONTH_FIRST.fullmatch(text):
            return _assembled(match[3], MONTHS[match[1][:3].lower()], match[2], *match.groups()[3:])
    except (ValueError, KeyError):
        pass  # a 31st of February, or a word that is no month
    return None


def _assembled(year: str, month: int, day: str, *time: str | None) -> datetime.datetime:
    hour, minute, second = (int(part or 0) for part in time[:3])
    if time[3]:
        hour = hour % 12 + 12 * (time[3].lower() == "pm")
    century = 0 if len(year) != 2 else 2000 if int(year) < 69 else 1900
    return datetime.datetime(century + int(year), month, int(day), hour, minute, second)
