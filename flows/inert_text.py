"""Users' text, made harmless for terminals and spreadsheets."""

import re
from collections.abc import Iterable, Iterator, Sequence

#: Control characters, and the marks that reverse the direction of text.
UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
#: Quoting for every separator keeps a spreadsheet that splits on another one from finding a formula inside.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def inert(text: object, keep: str = "") -> str:
    """Unable to command a terminal."""
    return UNPRINTABLE.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], str(text))


def csv_lines(columns: Sequence[str], rows: Iterable[Sequence[object]], decimal_mark: str = ".") -> Iterator[str]:
    """Where the comma marks decimals, spreadsheets expect semicolons between the fields."""
    separator = ";" if decimal_mark == "," else ","
    yield separator.join(_field(name, decimal_mark) for name in columns)
    for row in rows:
        yield separator.join(_field(value, decimal_mark) for value in row) or '""'


def _field(value: object, decimal_mark: str) -> str:
    if isinstance(value, float):
        return str(value).replace(".", decimal_mark)
    if isinstance(value, bool):
        return str(value).lower()
    text = "" if value is None else inert(value, keep="\t\r\n")
    if isinstance(value, str) and _FORMULA.match(value):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
