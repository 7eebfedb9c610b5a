"""What one cell of a file can hold."""

import datetime

#: Text is stripped, and an empty cell is "". A workbook's numbers and dates keep their types.
Cell = str | float | datetime.date | datetime.time | datetime.timedelta


def as_text(value: Cell) -> str:
    if isinstance(value, str):
        # Some exports write ="00123" to keep a spreadsheet from dropping the zeros.
        return value[2:-1] if value.startswith('="') and value.endswith('"') else value
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)
