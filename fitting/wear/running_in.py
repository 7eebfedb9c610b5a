"""Running-in: new units wear fast for a while, and then settle. No smooth path has that shape, so it is left out."""

import numpy as np
import pandas as pd

from fleetlife.models.numerics.arrays import Floats

from .readings import Readings
from .record import SMALL_TREND

#: The ages between which speeds are compared, as shares of the median age at the last reading.
_SHARES = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.8])
#: The least t statistic of a fall in speed, paired over the paths.
_LEAST_T = 4.0


def end_of_running_in(readings: Readings) -> float:
    """The latest of some ages before which units surely wear a quarter faster than after it. 0 if there is none."""
    readings = readings.take(readings.sample(least_readings=4))
    if not readings.paths:
        return 0.0
    ages = _SHARES * np.median(readings.age[:, -1])
    speeds = -np.diff(_margins_at(readings, ages), axis=1) / np.diff(ages)
    for at in range(len(ages) - 2, 0, -1):
        pairs = speeds[:, at - 1 : at + 1]
        before, after = pairs[np.isfinite(pairs).all(axis=1)].T
        if len(before) > 2 and before.mean() > (1 + SMALL_TREND) * after.mean():
            fall = before - after
            if fall.mean() > _LEAST_T * fall.std(ddof=1) / np.sqrt(len(fall)):
                return float(ages[at])
    return 0.0


def after_running_in(table: pd.DataFrame, readings: Readings, end: float) -> pd.DataFrame:
    """The rows of `table`, which has `path`, `age` and `margin`, from that age on.

    A path that has no such row is carried forward to it, by the wear that the others had in between.
    """
    last = table.drop_duplicates("path", keep="last")
    young = last[last["age"] < end]
    ages = np.linspace(0, end, 20)
    gains = np.diff(_margins_at(readings.take(readings.sample()), ages), axis=1)
    usual = np.r_[0, np.cumsum(pd.DataFrame(gains).mean().fillna(0))]
    carried = young.assign(age=end, margin=young["margin"] + usual[-1] - np.interp(young["age"], ages, usual))
    return pd.concat([table[table["age"] >= end], carried]).sort_values(["path", "age"])


def _margins_at(readings: Readings, ages: Floats) -> Floats:
    """Path × age. NaN outside a path's readings."""
    paths = zip(readings.age, readings.margin, strict=True)
    return np.array([np.interp(ages, age, margin, left=np.nan, right=np.nan) for age, margin in paths])
