"""What one cell of a file can hold."""

import datetime
from typing import cast

import pandas as pd

#: Text is stripped, and an empty cell is "". A workbook's numbers and dates keep their types.
Cell = str | float | datetime.date | datetime.time | datetime.timedelta

#: Stands for a formula whose value was never stored.
NOT_COMPUTED = "#FORMULA!"
#: Whence a workbook counts its days, unless it says otherwise.
DAY_ZERO = datetime.datetime(1899, 12, 30)
#: A workbook's number that does not reach this day is taken for no date, unless it is formatted as one.
EARLIEST_DAY_NUMBER = datetime.datetime(1930, 1, 1)
PADDING = " \t\r\n\x0b\x0c\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


class Percent(float):
    """A number that a workbook shows as a percentage: 0.9 for 90%."""


class DayNumber(float):
    """A number in a workbook that has another day zero than the usual. Only a column of dates minds that."""

    day_zero: datetime.datetime

    @classmethod
    def of(cls, number: float, day_zero: datetime.datetime) -> "DayNumber":
        cell = cls(number)
        cell.day_zero = day_zero
        return cell


def tidy(cell: Cell | None) -> Cell:
    if isinstance(cell, str):
        return cell.strip(PADDING)
    return "" if cell is None or cell is pd.NA or cell != cell else cell


def as_text(value: Cell) -> str:
    if isinstance(value, str):
        # Some exports write ="00123" to keep a spreadsheet from dropping the zeros.
        return value[2:-1] if value.startswith('="') and value.endswith('"') else value
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)


def as_texts(values: list[Cell]) -> list[str]:
    """Quick where they are all plain text already."""
    texts = cast(list[str], values)
    if set(map(type, values)) == {str} and '="' not in "".join(texts):
        return texts
    return list(map(as_text, values))


def in_hours(duration: datetime.timedelta) -> float:
    return duration / datetime.timedelta(hours=1)
