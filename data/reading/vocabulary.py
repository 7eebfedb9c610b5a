"""The kinds of table, and the headers and words by which they are known."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib import resources

#: Cyrillic capitals, and the Latin ones that they cannot be told from.
CYRILLIC, LATIN = "АВЕЁКМНОРСТУХІЇЈЅ", "ABEEKMHOPCTYXIIJS"
_LOOK_ALIKES = str.maketrans(CYRILLIC, LATIN)


#: In a table of downtime with a column of hours for each reason, those columns.
HOURS_BY_REASON = {f"{reason}_hours": reason for reason in ("check", "service", "repair", "waiting")}
#: The columns of each kind of record.
KINDS = {
    "events": (
        *("date", "asset", "part_type", "event", "position", "serial", "age", "failure_mode"),
        *("failed", "lot", "made_date"),
    ),
    "lifetimes": (
        *("age", "failed", "part_type", "serial", "asset", "entry_age", "age_upper", "last_seen_age"),
        *("count", "failure_mode", "in_service", "lot", "made_date"),
    ),
    "tests": ("age", "tested", "failures", "passed", "part_type", "serial", "lot", "date", "made_date"),
    "installations": (
        *("install_date", "removal_date", "install_meter", "removal_meter", "failed"),
        *("part_type", "asset", "position", "serial", "entry_age", "failure_mode", "in_service", "lot", "made_date"),
    ),
    "wear": ("part_type", "serial", "age", "value"),
    "usage": ("date", "asset", "hours", "meter", "cycles"),
    "usage_plan": ("asset", "start", "end", "planned_hours", "planned_cycles"),
    "downtime": (
        *("asset", "start", "end", "reason", "part_type"),
        *("date", "from_time", "to_time", "hours", *HOURS_BY_REASON),
    ),
}
COLUMNS = {name for names in KINDS.values() for name in names}
DATE_COLUMNS = {"date", "install_date", "removal_date", "made_date", "start", "end", "records_from"}
TEXT_COLUMNS = {"part_type", "serial", "asset", "position", "failure_mode", "event", "lot", "reason"}
NUMBER_COLUMNS = COLUMNS - DATE_COLUMNS - TEXT_COLUMNS - {"failed", "in_service"}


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
#: Headers that say what another column would.
IMPLIED = {
    column: {plain(header): meaning for meaning, headers in table.items() for header in headers}
    for column, table in _KNOWN["implied"].items()
}
#: Per kind of table, and per kind of word: a plain spelling to ours.
HEADERS = {kind: _lookup(_KNOWN["headers"]["any"]) | _lookup(table) for kind, table in _KNOWN["headers"].items()}
WEAK_HEADERS = {kind: _lookup(_KNOWN["weak"]["any"]) | _lookup(table) for kind, table in _KNOWN["weak"].items()}
WEAK_HEADERS["lifetimes"] |= WEAK_HEADERS["ends"] | dict.fromkeys(IMPLIED["failed"], "age")
WEAK_HEADERS["tests"] |= dict.fromkeys((key for key, name in HEADERS["lifetimes"].items() if name == "age"), "age")
WEAK_HEADERS["events"] |= dict.fromkeys(IMPLIED["event"], "date")
WEAK_HEADERS["usage"] |= dict.fromkeys(IMPLIED["cycles"], "cycles")
WEAK_HEADERS["installations"] |= {key: "removal_date" for key, event in IMPLIED["event"].items() if event == "failure"}
KNOWN_HEADERS = {header for table in (*HEADERS.values(), *WEAK_HEADERS.values()) for header in table}
DATE_PARTS = _lookup(_KNOWN["date_parts"])
#: The events by which a shop reports on a unit that has come off.
SHOP_FINDINGS = ("no_fault", "fault_confirmed")
SHOP_EVENTS = {"unscheduled_removal", *SHOP_FINDINGS}
#: The events of a log that report a failure.
FAILURE_EVENTS = ("failure", "found_failed", "repair", "unscheduled_removal", "fault_confirmed")
ROW_NUMBERS = set(map(plain, _KNOWN["row_numbers"]))
WORDS = {kind: _lookup(table) for kind, table in _KNOWN["words"].items()}
TOTALS: list[str] = _KNOWN["totals"]
BLANKS = {"", *_KNOWN["blanks"]}
NOT_YET = set(map(plain, _KNOWN["not_yet"]))
MONTHS = {stem: number for number, stems in enumerate(_KNOWN["months"], 1) for stem in stems}
_WAITING = tuple(map(plain, _KNOWN["waiting"]))


def reason_named(word: str) -> str | None:
    """The reason of downtime that a plain word names. It may have a number, as in TO-2, or say what was waited for."""
    return "waiting" if word.startswith(_WAITING) else WORDS["reason"].get(word.rstrip("0123456789"))
