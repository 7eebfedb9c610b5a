"""How far the records tell how wear will go on, and what is assumed where they do not."""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats

#: How far the fleet must have been seen to go: for a straight path to be trusted; for the growth of its speed to be
#: trusted; and for the end of an accelerating path to be known.
_TRUSTS_LINE, _TRUSTS_GROWTH, _KNOWS_END = 0.4, 0.6, 0.95
_PATHS_SEEN = 3
_MOST_GROWTH = 4


class Caution(NamedTuple):
    is_unforeseeable: bool = False
    #: Wear is not trusted to go on slowing down.
    never_slows: bool = False
    #: The speed may grow at up to so many times the rate that it has so far, as that of a crack does.
    most_growth: float = 1
    #: Even a steady speed may double by the limit, as where a hard layer wears through.
    may_double: bool = False


def share_seen(covered: Floats) -> float:
    """The share of the way that three paths have covered, or half of the paths where they are fewer than five."""
    return float(np.clip(np.sort(covered)[-min(_PATHS_SEEN, (len(covered) + 1) // 2)], 0, 1))


def caution_for(trend: str, seen: float) -> Caution:
    if seen >= (_KNOWS_END if trend == "accelerating" else _TRUSTS_LINE):
        return Caution(never_slows=trend == "slowing")
    most_growth = 1 / max(seen, 1 / _MOST_GROWTH) if seen < _TRUSTS_GROWTH else 1
    return Caution(is_unforeseeable=True, never_slows=True, most_growth=most_growth, may_double=seen < _TRUSTS_LINE)
