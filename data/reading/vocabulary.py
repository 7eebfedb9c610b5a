"""The kinds of table, and the headers and words by which they are known."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib import resources
from typing import NamedTuple

#: Cyrillic capitals, and the Latin ones that they cannot be told from.
CYRILLIC, LATIN = "АВЕЁКМНОРСТУХІЇЈЅ", "ABEEKMHOPCTYXIIJS"
_LOOK_ALIKES = str.maketrans(CYRILLIC, LATIN)


class Kind(NamedTuple):
    #: One column of each tuple must be there.
    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        return (*(name for choice in self.required for name in choice), *self.optional)


KINDS = {
    "events": Kind((("date",), ("asset",), ("part_type",), ("event",)), ("position", "serial", "age", "failure_mode")),
    "lifetimes": Kind(
        (("age",), ("failed",)),
        ("part_type", "serial", "asset", "entry_age", "age_upper", "count", "failure_mode", "in_service"),
    ),
    "wear": Kind((("part_type",), ("serial",), ("age",), ("value",)), ()),
    "usage": Kind((("date",), ("asset",), ("hours", "meter")), ()),
}
COLUMNS = {name for kind in KINDS.values() for name in kind.columns}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A header or word without its case, punctuation, spacing and choice among look-alike letters.

    A number keeps its sign and point, and 1.0 is 1.
    """
    spelled = unicodedata.normalize("NFKC", text).strip()
    if re.fullmatch(r"[-+]?\d+([.,]\d+)?", spelled):
        return re.sub(r"[.,]0+$", "", spelled)
    return re.sub(r"[\W_ʼ]+", "", spelled.upper().translate(_LOOK_ALIKES)) or spelled


def _lookup(table: dict[str, list[str]]) -> dict[str, str]:
    return {plain(word): ours for ours, words in table.items() for word in (ours, *words)}


_KNOWN = tomllib.loads(resources.files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
#: Per kind of table, and per kind of word: a plain spelling to ours.
HEADERS = {kind: _lookup(_KNOWN["headers"]["any"]) | _lookup(table) for kind, table in _KNOWN["headers"].items()}
WORDS = {kind: _lookup(table) for kind, table in _KNOWN["words"].items()}
TOTALS: list[str] = _KNOWN["totals"]
BLANKS = {"", *_KNOWN["blanks"]}
MONTHS = {stem: number for number, stems in enumerate(_KNOWN["months"], 1) for stem in stems}
