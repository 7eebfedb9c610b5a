"""Whether a header is that of a shop's findings. Such a table may name no asset and no part type."""

import re
from collections.abc import Mapping, Sequence

from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.vocabulary import SHOP_FINDINGS, WORDS, plain
from fleetlife.data.settings.reading import Reading

from .lookalikes import looks_like
from .matching import Certainty, Match, Matches, is_mapped
from .titles import Title

_OF_FAULTS = re.compile(
    r"fault|fail|defect|trouble|find|shop|result|\b(n[fdt]f|cnd|rtok)\b"
    r"|отказ|дефект|неиспр|заключ|результ|відмов|несправ|висновок",
    re.IGNORECASE,
)


def matches_of_shop_findings(
    titles: Sequence[Title], matches: Matches, constants: Mapping[str, Cell], reading: Reading
) -> Matches | None:
    """`matches` and `constants` are those of the header as events. The findings are known by their words."""
    if "serial" not in matches or "date" not in matches or "age" in matches:
        return None
    if "event" in constants:
        return matches if WORDS["event"].get(plain(str(constants["event"]))) in SHOP_FINDINGS else None
    if "event" in matches:
        return matches if _holds_findings(titles[max(matches["event"]).position], reading) else None
    # Stays may have a finding as their status, and are no such table.
    are_stays = any(looks_like(title, "install_date") and not is_mapped(title, reading) for title in titles)
    found = [at for at, title in enumerate(titles) if not is_mapped(title, reading) and _holds_findings(title, reading)]
    # "Confirmed" alone may be the status of a work order.
    found = [at for at in found if _OF_FAULTS.search(" ".join([titles[at].text, *map(str, titles[at].filled)]))]
    if len(found) != 1 or are_stays:
        return None
    others = {name: [each for each in its if each.position not in found] for name, its in matches.items()}
    return {name: its for name, its in others.items() if its} | {"event": [Match(Certainty.USUAL, found[0], None)]}


def _holds_findings(title: Title, reading: Reading) -> bool:
    """Some of its words are a shop's, and none says that a unit went on or came off."""
    if not title.sample:  # nothing has been found yet
        return bool(re.search("finding|заключение|висновок", title.words))
    renamed: dict[str, str] = {}
    for scope in ("", plain("event"), plain(title.text)):
        renamed |= reading.values.get(scope, {})
    words = (plain(str(cell)) for cell in title.filled)
    events = {WORDS["event"].get(plain(renamed.get(word, word))) for word in words}
    return not events.isdisjoint(SHOP_FINDINGS) and events <= {*SHOP_FINDINGS, "failure", None}
