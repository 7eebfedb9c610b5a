"""Numbers and counts inside sentences, with the spoken language's marks."""

import math
from functools import cache

from .catalogues import ENGLISH, spoken, translations


def gettext(text: str) -> str:
    return translations(spoken()).gettext(text)


@cache
def _marks(language: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord(","): get_group_symbol(language), ord("."): get_decimal_symbol(language)}


def with_local_marks(number: str) -> str:
    """Turns 1,234.5 into 1 234,5, or whatever the spoken language writes."""
    return number if spoken() == ENGLISH else number.translate(_marks(spoken()))


def about(value: float, digits: int = 3) -> str:
    """An estimate, with no more digits than it deserves."""
    if not math.isfinite(value):
        return gettext("beyond measure")
    return exactly(float(f"{value:.{digits}g}"))


def at_least(value: float) -> str:
    """A lower bound, or an advised age, which rounding must not raise."""
    step = 10 ** (math.floor(math.log10(value)) - 2) if value > 0 else 1
    return exactly(math.floor(value / step + 1e-9) * step)


def exactly(value: float) -> str:
    """A setting or a decision, in full."""
    return with_local_marks(f"{value:,.10g}" if abs(value) < 1e10 else f"{value:.3g}")


def percent(share: float) -> str:
    """Never 0% or 100% for something that is neither."""
    if share == 1:
        return "100%"
    if share > 0.9999:
        return gettext("over 99.99%")
    if share < 0.1:
        return f"{about(100 * share, 2)}%"
    return with_local_marks(f"{100 * share:.{2 if share > 0.995 else 1 if share > 0.95 else 0}f}%")


def percent_at_least(share: float) -> str:
    return with_local_marks(f"{math.floor(1000 * share) / 10:g}%")


def whole(count: float) -> str:
    return with_local_marks(f"{count:,.0f}")


def near_one(share: float) -> str:
    """With two digits of what it lacks, as the report's page writes it."""
    decimals = 1 - math.floor(math.log10(max(1 - share, 1e-5)))
    return with_local_marks(f"{share:.{max(decimals, 2)}f}")
