"""The array types of the mathematics, and a few ways of working on ragged or masked parts."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Names = NDArray[np.object_]
#: A number or an array of numbers, which broadcast against each other.
Values = Floats | float

#: How many values to work on at a time, so that a formula's temporaries stay in the processor's cache.
CACHE_PIECE = 24_000


def patched(values: Values, where: Mask | bool, formula: Callable[..., Values], *arguments: Values) -> Floats:
    """`values`, with `formula(*arguments)` in their place where the mask holds, and evaluated only there."""
    values = np.asarray(values, dtype=float)
    if not np.count_nonzero(where):
        return values
    # A mask is searched anew for every array, and positions only once.
    chosen = np.flatnonzero(np.broadcast_to(where, values.shape))
    flat = values.flatten()
    flat[chosen] = formula(*(np.broadcast_to(each, values.shape).ravel()[chosen] for each in arguments))
    return flat.reshape(values.shape)


def runs(starts: Ints, sizes: Ints) -> Ints:
    """The indices start, start + 1, … of each run, end to end."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def sums(group: Ints, values: Values, groups: int = 0) -> Floats:
    """The sum of the values in each group."""
    return np.bincount(group, values, groups).astype(float, copy=False)


def group_totals(group: Ints, rows: Floats, groups: int) -> Floats:
    """As `sums`, for whole rows along the first axis. `np.add.at` does the same several times slower."""
    members = sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(groups, len(group)))
    return np.asarray(members @ rows.reshape(len(group), math.prod(rows.shape[1:]))).reshape(groups, *rows.shape[1:])


def rounded(values: Values, digits: int) -> Floats:
    """Positive numbers to so many significant digits."""
    exponent = digits - 1 - np.floor(np.log10(values))
    power = 10.0 ** np.abs(exponent)  # whole powers of ten are exact; their inverses are not
    return np.where(exponent >= 0, np.round(values * power) / power, np.round(values / power) * power)


def mask_of(positions: ArrayLike, size: int) -> Mask:
    """True at these positions."""
    return np.isin(np.arange(size), positions)
