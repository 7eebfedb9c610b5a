"""Whether a column that is not known looks like one of ours. This only ever leads to a question."""

import re
from itertools import pairwise

from fleetlife.data.reading.cell import as_text
from fleetlife.data.reading.vocabulary import DATE_COLUMNS, NUMBER_COLUMNS, WORDS, plain

from .titles import Title

_SOUNDS_LIKE = {
    name: re.compile(pattern)
    for name, pattern in {
        "age": r"time|hour|life|\b(age|run\w*|hrs?|days|km)\b|cycle|durat|mile|нараб|напрац|нароб|нал[еі]т|врем|\bчас",
        "entry_age": r"start|entry|enter|initial|began|begin|trunc|(at|on) (install|fit)|начал|почат|при (устан|встан)",
        "last_seen_age": r"\b(last|latest|prev\w*) (\w+ )?(insp|check|seen|ok|test|good|known)"
        r"|\b(checked|inspected|seen)\b|(последн|останн)\w* (\w+ )?(провер|осмотр|контрол|перевір|огляд)",
        "age_upper": r"upper|found|detect|\b(time|age|t) ?2\b|обнаруж|выявл|виявл|верхн",
        "count": r"count|\b(n|num|number|qty|quantity|units|weights?|pcs|pieces|шт|число)\b|freq|кол ?во|количес|кільк",
        "failed": r"stat|cens|susp|fail|result|outcome|reason|broke|dead|death|died|event|surviv"
        r"|отказ|відмов|\bстан|состоян|причин|результ",
        "failures": r"fail|defect|reject|bad|отказ|відмов|брак|неисправ|несправ",
        "event": r"event|action|type|собы|поді|опера",
        "date": r"date|time|day|дата",
        "install_date": r"install|fit|start|\bon\b|устан|встан",
        "removal_date": r"remov|\b(end|off)\b|scrap|dispos|снят|знят|списан",
        "asset": r"asset|machine|aircraft|tail|vehicle|equip|борт|машин",
        "part_type": r"part|comp|type|system|тип|агрег",
        "serial": r"serial|\b(id|unit|sn)\b|номер",
        "value": r"wear|value|depth|thick|crack|износ|знос",
    }.items()
}
_MEASURES = (
    r"\b(lon|lng|long|longitude|lat|latitude|[xyz]|easting|northing|elevation|costs?|price|size|diam\w*|length|temp\w*)\b"
    r"|долгот|довгот|широт|стоимост|вартіст|\bц[еі]на|д[иі]аметр|длина|довжин"
)
_DATE_PARTS = r"\b(year|month|day|week|quarter|год|рік|месяц|місяць|день|квартал)\b"
_IDENTIFIERS = r"(?<!val)id\b|\b(no|nr|code|key|index|row|order|zip|код|номер)\b"
_OTHER_TIMES = (
    r"down|outage|labou?r|remain|\b(man|left|m?ttr)\b|(to|of) repair|repair (time|hours|duration)"
    r"|прост[оі]|трудо|остат|залиш|(время|час|тривалість) ремонт"
)
#: By what is sought, the headers that name something else.
_SOMETHING_ELSE = {
    "asset": re.compile(f"{_MEASURES}|{_DATE_PARTS}"),
    "failed": re.compile(f"{_MEASURES}|{_DATE_PARTS}"),
    "age": re.compile(f"{_MEASURES}|{_IDENTIFIERS}|{_OTHER_TIMES}|^{_DATE_PARTS}$"),
}
_OF_SURVIVORS = re.compile("susp|cens|surviv|alive|unfailed|приостан|призупин|ценз")
#: A status has no more distinct words than this.
_FEW = 6


def could_be(title: Title, name: str) -> bool:
    """By its values."""
    texts = [as_text(cell) for cell in title.filled]
    if not texts:
        return False
    if name in DATE_COLUMNS:
        return title.holds == "dates"
    if name in ("count", "failures"):
        return all(text.isdecimal() for text in texts) and not _run_on(texts)
    if name in NUMBER_COLUMNS:
        return title.holds == "numbers" and not _run_on(texts)
    if name == "failed" and title.holds == "numbers":
        return all(len(plain(text)) <= 2 for text in texts) and len(set(texts)) <= 3
    if name in ("failed", "event", "reason"):
        return title.holds == "words" and len(set(texts)) <= min(_FEW, max(len(texts) - 1, 1))
    return title.holds != "dates"


def looks_like(title: Title, name: str) -> bool:
    """By its values and its header. Known words for a status need no header."""
    if name == "failed" and title.filled and all(plain(str(cell)) in WORDS["state"] for cell in title.filled):
        return any(len(str(cell)) > 1 or plain(str(cell)) == "F" for cell in title.filled)
    return sounds_like(title, name) and could_be(title, name)


def sounds_like(title: Title, name: str) -> bool:
    """By its header."""
    if name in _SOMETHING_ELSE and names_something_else(title, name):
        return False
    return name in _SOUNDS_LIKE and bool(_SOUNDS_LIKE[name].search(title.words))


def holds_zeros_and_ones(title: Title) -> bool:
    return {plain(as_text(cell)) for cell in title.filled} <= {"0", "1"}


def names_something_else(title: Title, name: str) -> bool:
    """Such as a longitude, a month or the number of an order."""
    return bool(_SOMETHING_ELSE.get(name, _SOMETHING_ELSE["age"]).search(title.words))


def names_survivors(title: Title) -> bool:
    return bool(_OF_SURVIVORS.search(title.words))


def _run_on(texts: list[str]) -> bool:
    """Like the numbers of rows or of orders."""
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return len(numbers) == len(texts) and steps == {1} and (len(numbers) > 2 or numbers[0] > 99)
