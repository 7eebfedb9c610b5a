"""Points that fill a cube more evenly than random ones, and are the same in every run."""

from functools import cache

import numpy as np

from .arrays import Floats


@cache
def even_points(count: int, size: int) -> Floats:
    """Point × coordinate: Sobol's, moved so that each coordinate takes the middles of `count` equal steps once."""
    from scipy.stats import qmc  # slow to import, and most users of the laws never need it

    points = qmc.Sobol(size, rng=0).random_base2((count - 1).bit_length())[:count]
    shares = (points.argsort(axis=0).argsort(axis=0) + 0.5) / count
    shares.flags.writeable = False
    return np.asarray(shares)
