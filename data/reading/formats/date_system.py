"""A workbook keeps dates, times and durations alike as numbers of days since its day zero."""

import datetime
from typing import NamedTuple

from fleetlife.data.reading.cell import DAY_ZERO, EARLIEST_DAY_NUMBER

_DAY = datetime.timedelta(days=1)
#: Excel counts a 29 February 1900 that never was, so its earlier days stand one day later in the calendar.
_AFTER_FALSE_LEAP_DAY = datetime.datetime(1900, 3, 1)
_FALSE_LEAP_DAY = "1900-02-29"
_FALSE_LEAP_DAY_NUMBER = 60


class DateSystem(NamedTuple):
    day_zero: datetime.datetime
    has_false_leap_day: bool = False

    def elapsed_until(self, written: str) -> datetime.timedelta:
        """The number behind a date in ISO 8601 notation. Any other text is a `ValueError`."""
        if self.has_false_leap_day and written.startswith(_FALSE_LEAP_DAY):
            same_time = moment_of(written.replace(_FALSE_LEAP_DAY, "1900-03-01"))
            return same_time - _AFTER_FALSE_LEAP_DAY + _FALSE_LEAP_DAY_NUMBER * _DAY
        moment = moment_of(written)
        if self.has_false_leap_day and moment < _AFTER_FALSE_LEAP_DAY:
            return moment - self.day_zero - _DAY
        return moment - self.day_zero

    def under_clock_format(self, elapsed: datetime.timedelta) -> datetime.time | datetime.timedelta | datetime.datetime:
        """What a number means under a format such as h:mm, which shows nothing of its whole days.

        It is a date if it is late enough to be one in the records. That leaves over 25 years for a duration.
        """
        if datetime.timedelta(0) <= elapsed < _DAY:
            return (self.day_zero + elapsed).time()
        if elapsed < EARLIEST_DAY_NUMBER - self.day_zero:
            return elapsed
        return self.day_zero + elapsed


EXCEL_1900 = DateSystem(DAY_ZERO, has_false_leap_day=True)
EXCEL_1904 = DateSystem(datetime.datetime(1904, 1, 1))


def elapsed_of(days: float) -> datetime.timedelta:
    """To the millisecond, which is as fine as a workbook's times are."""
    return datetime.timedelta(milliseconds=round(days * 86_400_000))


def moment_of(written: str) -> datetime.datetime:
    """A time with a zone is taken to UTC."""
    moment = datetime.datetime.fromisoformat(written)
    return moment.astimezone(datetime.UTC).replace(tzinfo=None) if moment.tzinfo else moment
