"""Dates as people and spreadsheets write them. A time with a zone is taken to UTC."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.data.language import say
from fleetlife.data.reading.cell import DAY_ZERO, EARLIEST_DATE, Cell, DayNumber, as_text
from fleetlife.data.reading.footnotes import without_footnotes
from fleetlife.data.reading.vocabulary import MONTHS

from .numbers import AmbiguousError

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d.*)?")
_TIME = r"(?:\s*[гр]\.?)?(?:[T,\s]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]m)?)?"
_NUMERIC = re.compile(rf"(\d{{1,4}})([./-])\s?(\d{{1,2}})\2\s?(\d{{1,4}}){_TIME}", re.IGNORECASE)
_DAY_FIRST = re.compile(rf"(\d{{1,2}})[\s./-]*([^\W\d]{{3,}})[\s.,/-]*(\d{{4}}|\d\d){_TIME}", re.IGNORECASE)
_MONTH_FIRST = re.compile(rf"([^\W\d]{{3,}})[\s.]*(\d{{1,2}}),?\s+(\d{{4}}){_TIME}", re.IGNORECASE)
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_ROUGH = [
    re.compile(rf"{pattern}(?:\s*[гр]\.?)?", re.IGNORECASE)
    for pattern in (_YEAR, rf"{_YEAR}[-/.](?P<month>\d\d?)", rf"(?P<month>\d\d?|[^\W\d]{{3,}})[-/.\s]+{_YEAR}")
]
_EARLIEST, _LATEST = np.datetime64(EARLIEST_DATE), np.datetime64("2200-01-01")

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


def parse_dates(values: Sequence[Cell], order: str | None, beside: Sequence[Cell] = ()) -> NDArray[np.datetime64]:
    """NaT for a value that is no date. The dates `beside` these help to show the order."""
    values = _without_footnotes(values)
    beside = _without_footnotes(beside)
    is_iso = np.array([isinstance(value, str) and bool(_ISO.fullmatch(value)) for value in values], dtype=bool)
    cells = np.fromiter(values, object, len(values))
    order = order or _order_shown([*cells[~is_iso].tolist(), *beside])
    dates = np.empty(len(values), "datetime64[us]")
    dates[is_iso] = pd.to_datetime(cells[is_iso], format="ISO8601", utc=True, errors="coerce").tz_localize(None)
    rest = ~is_iso | np.isnat(dates)
    dates[rest] = np.array([_date(value, order) for value in cells[rest]], dtype="datetime64[us]")
    return np.where((dates >= _EARLIEST) & (dates < _LATEST), dates, np.datetime64("NaT", "us"))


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
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            day_zero = value.day_zero if isinstance(value, DayNumber) else DAY_ZERO
            return day_zero + datetime.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        if re.fullmatch(r"(19|20)\d{6}(\.0)?", text):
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
