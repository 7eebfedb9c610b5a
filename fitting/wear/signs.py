"""Whether readings show gauge error or curvature. With neither, they are plain steps.

Each path gets its own start and speed, and all share one term in age². The scatter is that of scatter.py, on the clock
of age. The error is tested by the restricted likelihood ratio (REML), and the curvature by F tests.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats

from .readings import Readings
from .record import SMALL_TREND
from .scatter import ERROR_RATIOS, at_each_ratio, cross_products

#: Significance levels. Error that is missed counts as steps, and makes residual lives far too short.
_ERROR_LEVEL, _BEND_LEVEL = 0.04, 0.01
#: Few readings seldom pass the first. A weaker level serves where the best fit has this ratio of error to steps.
_MOSTLY_ERROR, _MOSTLY_ERROR_LEVEL = 3, 0.08
#: Steps are skewed, which makes the F tests too eager. So slight or scattered curvature must pass this level.
_STRICT_LEVEL = 1e-6
#: The degrees of freedom that the tests need, and with which they have power.
_LEAST_FREEDOM, _AMPLE_FREEDOM = 4, 40
#: Stands for the variance of readings that lie exactly on their paths.
_NO_SCATTER = 1e-14


class Signs(NamedTuple):
    has_error: bool
    bends: bool
    #: The readings are so few that the tests may well miss curvature.
    are_weak: bool


class _AboutLines(NamedTuple):
    """Sums of products of x = age² and y = margin, after each path's own line is taken out: ratio × path."""

    xx: Floats
    xy: Floats
    yy: Floats
    #: The terms of the restricted deviance that do not depend on the readings.
    log_determinant: Floats
    #: Of the residuals, with the shared term in age².
    freedom: int

    def explained(self) -> Floats:
        """By the shared term in age², at each ratio."""
        return np.asarray(self.xy.sum(axis=1) ** 2 / self.xx.sum(axis=1))

    def unexplained(self) -> Floats:
        return np.asarray(np.maximum(self.yy.sum(axis=1) - self.explained(), _NO_SCATTER * self.freedom))


def signs_in(readings: Readings) -> Signs:
    readings = readings.take(readings.sample(least_readings=3))
    freedom = int((readings.lengths - 2).sum()) - 1
    if freedom < _LEAST_FREEDOM:
        return Signs(has_error=False, bends=False, are_weak=True)
    age = (readings.age - readings.age[:, :1]) / readings.age.max()
    sums = _about_lines(readings, age, freedom)
    deviance = freedom * np.log(sums.unexplained()) + sums.log_determinant.sum(axis=1) + np.log(sums.xx.sum(axis=1))
    best = int(deviance.argmin())
    # σ² cannot be negative, so the statistic is 0 half of the time.
    p_error = special.chdtrc(1, deviance[0] - deviance[best]) / 2
    has_error = p_error < (_MOSTLY_ERROR_LEVEL if ERROR_RATIOS[best] > _MOSTLY_ERROR else _ERROR_LEVEL)
    bends = _bend_together(sums, best, readings, age) or _bend_apart(sums, best)
    return Signs(bool(has_error), bends, are_weak=freedom < _AMPLE_FREEDOM)


def _about_lines(readings: Readings, age: Floats, freedom: int) -> _AboutLines:
    series = np.stack([np.ones_like(age), age, age**2, readings.margin], axis=-1)
    # The clock starts a little early, so that an exact first reading has a variance. The path's start absorbs that.
    result, _, _ = at_each_ratio(series, readings.weight, age + 1 / age.shape[1])
    products = cross_products(result.whitened)
    of_lines, mixed = products[..., :2, :2], products[..., :2, 2:]
    left = products[..., 2:, 2:] - np.swapaxes(mixed, -1, -2) @ np.linalg.solve(of_lines, mixed)
    log_determinant = result.log_determinant + np.linalg.slogdet(of_lines)[1]
    return _AboutLines(left[..., 0, 0], left[..., 0, 1], left[..., 1, 1], log_determinant, freedom)


def _bend_together(sums: _AboutLines, ratio: int, readings: Readings, age: Floats) -> bool:
    """The F test of the shared term in age²."""
    p_value = special.fdtrc(1, sums.freedom, sums.explained()[ratio] / sums.unexplained()[ratio] * sums.freedom)
    speed = (readings.margin[:, 0] - readings.margin[:, -1]).sum() / age[:, -1].sum()
    change_of_speed = 2 * abs(sums.xy[ratio].sum() / sums.xx[ratio].sum()) * age.max()
    return bool(p_value < (_BEND_LEVEL if change_of_speed > SMALL_TREND * abs(speed) else _STRICT_LEVEL))


def _bend_apart(sums: _AboutLines, ratio: int) -> bool:
    """The F test of a term in age² for each path."""
    paths = sums.xx.shape[1]
    freedom = sums.freedom + 1 - paths
    if freedom < 1:
        return False
    explained = (sums.xy[ratio] ** 2 / np.maximum(sums.xx[ratio], 1e-300)).sum()
    unexplained = max(sums.yy[ratio].sum() - explained, _NO_SCATTER * freedom)
    return bool(special.fdtrc(paths, freedom, explained / paths / unexplained * freedom) < _STRICT_LEVEL)
