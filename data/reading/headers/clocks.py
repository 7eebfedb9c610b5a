"""Time since new, since overhaul and since installation are different ages, and nobody may guess among them."""

import re
from typing import NamedTuple

from .titles import Title

#: The likeliest to be the age that fits should use comes first.
_SINCE = {
    "overhaul": re.compile(
        r"\b([tc]soh?|tsr|ппр|since (last |the last )?(overhaul|repair|oh)|(после|після) (\w+ )?(кап\w* ?)?ремонт\w*)\b"
    ),
    "installation": re.compile(
        r"\b([tc]si|since (last |the last )?(install\w*|fit\w*)"
        r"|(после|після|с момента|з моменту) (установк|встановленн)\w*)\b"
    ),
    "new": re.compile(r"\b([tc]sn|сн[эе]|зпе|since new|с начала эксплуатации|з початку експлуатації)\b"),
}
_AT_INSTALL = re.compile(
    r"\b(at (install\w*|fit\w*|entry|start)|on|при (установк|встановленн|установленн)\w*|на (начало|початок))\b"
)
_IN_CYCLES = re.compile(r"\b(cs[noi]h?|cycles?|landings|цикл\w*|посад\w*)\b")
_A_DATE = re.compile(r"\b(date|дата)\b")


class Clock(NamedTuple):
    since: str
    #: It was read when the unit went on, and not when it came off.
    at_install: bool
    in_cycles: bool

    @property
    def rank(self) -> int:
        return list(_SINCE).index(self.since)


def clock_of(title: Title) -> Clock | None:
    since = next((name for name, pattern in _SINCE.items() if pattern.search(title.words)), None)
    if since is None or title.holds == "dates" or _A_DATE.search(title.words):
        return None
    at_install = bool(_AT_INSTALL.search(title.words)) and "on removal" not in title.words
    return Clock(since, at_install, bool(_IN_CYCLES.search(title.words)))
