"""Points that fill a cube more evenly than random ones, and are the same in every run."""

from functools import cache

import numpy as np

from .arrays import Floats, Ints

#: Steps for `kronecker_points`, from the golden and the silver ratio. Their two sequences fill a square evenly.
GOLDEN_STEP = (np.sqrt(5) - 1) / 2
SILVER_STEP = np.sqrt(2) - 1


@cache
def even_points(count: int, size: int) -> Floats:
    """Point × coordinate: Sobol's, moved so that each coordinate takes the middles of `count` equal steps once."""
    from scipy.stats import qmc  # slow to import, and most users of the laws never need it

    points = qmc.Sobol(size, rng=0).random_base2((count - 1).bit_length())[:count]
    shares = (points.argsort(axis=0).argsort(axis=0) + 0.5) / count
    shares.flags.writeable = False
    return np.asarray(shares)


def kronecker_points(positions: Ints, step: float) -> Floats:
    """Kronecker's sequence: the fractional part of ½ + position × step. Any run of it is spread evenly over (0, 1)."""
    return np.asarray((positions * step + 0.5) % 1)
