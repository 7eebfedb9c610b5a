"""Points that fill a cube more evenly than random ones, and are the same in every run."""

from functools import cache

import numpy as np

from .arrays import Floats


@cache
def even_points(count: int, size: int) -> Floats:
    """Point × coordinate. Each coordinate takes the middles of `count` equal steps once, in an order of its own."""
    shares = np.random.default_rng(size).permuted(np.tile((np.arange(count) + 0.5) / count, (size, 1)), axis=1).T
    shares.flags.writeable = False
    return shares
