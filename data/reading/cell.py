"""What one cell of a file can hold."""

import datetime

import pandas as pd

#: Text is stripped, and an empty cell is "". A workbook's numbers and dates keep their types.
Cell = str | float | datetime.date | datetime.time | datetime.timedelta

#: Stands for a formula whose value was never stored.
NOT_COMPUTED = "#FORMULA!"
PADDING = " \t\r\n\x0b\x0c\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


class Percent(float):
    """A number that a workbook shows as a percentage: 0.9 for 90%."""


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
