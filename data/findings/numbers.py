"""Numbers and counts inside sentences."""

import math


def about(value: float, digits: int = 3) -> str:
    """An estimate, with no more digits than it deserves."""
    if not math.isfinite(value):
        return "beyond measure"
    return exactly(float(f"{value:.{digits}g}"))


def at_least(value: float) -> str:
    """A lower bound, which rounding must not raise."""
    step = 10 ** (math.floor(math.log10(value)) - 2) if value > 0 else 1
    return exactly(math.floor(value / step + 1e-9) * step)


def exactly(value: float) -> str:
    """A setting or a decision, in full."""
    return f"{value:,.10g}" if abs(value) < 1e10 else f"{value:.3g}"


def percent(share: float) -> str:
    """Never 0% or 100% for something that is neither."""
    if share == 1:
        return "100%"
    if share > 0.9999:
        return "over 99.99%"
    return (
        f"{100 * share:.{2 if share > 0.995 else 1 if share > 0.95 else 0}f}%"
        if share >= 0.1
        else f"{about(100 * share, 2)}%"
    )


def whole(count: float) -> str:
    return f"{count:,.0f}"
