"""The moment as of which a run is made, however its caller writes it."""

import datetime

from fleetlife.data.errors import UserError

#: The records take no later date either.
_FIRST_YEAR, _LAST_YEAR = 1700, 2199
FORMS = f"write a date as 2025-12-31, 31.12.2025 or '2025-12-31 18:00', from {_FIRST_YEAR} to {_LAST_YEAR}"


def moment(given: str | datetime.date) -> str:
    """As a job takes it: a date alone, or a date and a time. A time with a zone becomes UTC."""
    text = given if isinstance(given, str) else given.isoformat()
    try:
        if "." in text[:3]:
            parsed = datetime.datetime.strptime(text, "%d.%m.%Y")
        else:
            parsed = datetime.datetime.fromisoformat(text)
        if parsed.tzinfo:
            parsed = parsed.astimezone(datetime.UTC).replace(tzinfo=None)
        if not _FIRST_YEAR <= parsed.year <= _LAST_YEAR:
            raise ValueError(parsed.year)
    except (ValueError, OverflowError):
        raise UserError(f"as_of is {text!r}: {FORMS}.") from None
    return parsed.isoformat(" ") if len(text) > 10 else parsed.date().isoformat()
