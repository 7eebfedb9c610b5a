"""Alternatives inside a sentence."""

from collections.abc import Iterable
from functools import reduce

from fleetlife.data.language import say


def either(choices: Iterable[str]) -> str:
    return reduce(lambda first, second: say("{first} or {second}", first=first, second=second), choices)
