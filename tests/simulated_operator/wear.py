"""Fleets whose wear is read with or without error, and the true residual life of each unit. Wear runs from 0 to 10."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

LIMIT = 10.0
_MEDIAN_LIFE = 1000.0
#: The gauge shows two decimals, so even a reading with no error is rounded.
_DECIMALS = 2
_GRID = np.arange(0, 6001.0)

Kind = Literal["steps", "straight", "bending"]


class MeasuredFleet(NamedTuple):
    #: `serial`, `age` and `value`.
    readings: pd.DataFrame
    #: `serial`, `age` and `failed`. A unit in service was read today.
    lives: pd.DataFrame
    #: By serial, of the units in service.
    residual_lives: pd.Series


def measured_fleet(
    kind: Kind, error: float, random: np.random.Generator, units: int = 60, interval: int = 50, oldest: float = 1.2
) -> MeasuredFleet:
    """The units' ages are spread up to `oldest` median lives. One that has reached the limit by then has failed."""
    readings, lives, residual_lives = [], [], {}
    for number in range(units):
        serial, wear = f"U{number:05}", _path(kind, random)
        life = float(np.interp(LIMIT, wear, _GRID))
        today = interval * random.integers(3, int(oldest * _MEDIAN_LIFE / interval) + 1)
        ages = np.arange(0, min(today + 1, life), interval).astype(int)
        values = (wear[ages] + random.normal(0, error, len(ages))).round(_DECIMALS)
        readings.append(pd.DataFrame({"serial": serial, "age": ages, "value": values}))
        lives.append({"serial": serial, "age": min(today, life), "failed": int(life <= today)})
        if life > today:
            residual_lives[serial] = life - today
    return MeasuredFleet(pd.concat(readings, ignore_index=True), pd.DataFrame(lives), pd.Series(residual_lives))


def _path(kind: Kind, random: np.random.Generator) -> np.ndarray:
    """The wear at each age of the grid."""
    if kind == "steps":  # a gamma process, with 40 steps to the limit
        return np.r_[0, np.cumsum(random.gamma(40 / _MEDIAN_LIFE, LIMIT / 40, len(_GRID) - 1))]
    share = _GRID / random.lognormal(np.log(_MEDIAN_LIFE), 0.25)
    if kind == "straight":
        return LIMIT * share
    curvature = random.lognormal(np.log(2.5), 0.2)
    return LIMIT * np.expm1(curvature * share) / np.expm1(curvature)
