"""Readings that cannot be wear, such as a misplaced decimal point or a mistyped age. One can spoil a fleet's fit."""

import numpy as np
import pandas as pd

from fleetlife.models.numerics.arrays import Floats, Mask

#: A slip is off by this share of the way to the limit, and by so many standard deviations of the scatter besides.
_LEAST_SHARE, _LEAST_DEVIATIONS = 0.1, 6
#: A last reading may be past the limit by this share of the way, and still belong to its path.
_FURTHEST_PAST = 1.0
#: From the median absolute deviation to the standard deviation of a normal law.
_TO_DEVIATION = 1.4826


def slips_in(readings: pd.DataFrame, wear_limit: float) -> Mask:
    """`readings` has `serial`, `age` and `value`, in that order. These are slips:

    - a reading that lies far outside the range of its two neighbours;
    - a first or last reading that is far beyond the way from new to the limit, or a first one far ahead of the next;
    - a reading that falls far back, and all that follow it, as nothing shows the unit renewed.
    """
    by_unit = readings.groupby("serial", observed=True)["value"]
    way = wear_limit - by_unit.first().median()
    worn = 1 - (wear_limit - readings["value"]) / way
    before, after = (worn.groupby(readings["serial"], observed=True).shift(by) for by in (1, -1))
    tolerance = _LEAST_SHARE + _LEAST_DEVIATIONS * _scatter(np.asarray(worn - (before + after) / 2))
    is_spike = (worn > np.maximum(before, after) + tolerance) | (worn < np.minimum(before, after) - tolerance)
    is_odd_first = before.isna() & ((worn > after + tolerance) | ((worn < -1) & (after > worn + 1)))
    is_odd_last = after.isna() & (worn > 1 + _FURTHEST_PAST) & (before < 1)
    # Of two readings, the first may be right and the second may have fallen back.
    is_odd_first &= (by_unit.transform("size") > 2) | (worn < 0)
    is_slip = is_spike | is_odd_first | is_odd_last
    most_worn = worn.mask(is_slip, -np.inf).groupby(readings["serial"], observed=True).cummax()
    falls_back = (worn < most_worn - tolerance) & ~is_slip
    return np.asarray(is_slip | falls_back.groupby(readings["serial"], observed=True).cummax())


def _scatter(off_the_line: Floats) -> float:
    known = off_the_line[np.isfinite(off_the_line)]
    return float(_TO_DEVIATION * np.median(np.abs(known - np.median(known)))) if known.size >= 5 else _LEAST_SHARE / 5
