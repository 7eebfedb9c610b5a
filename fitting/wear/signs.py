"""Whether readings show gauge error or curvature. With neither, they are plain steps.

Each path gets its own start and speed, and all share one term in age². The scatter is that of scatter.py, on the clock
of age. The error is tested by the restricted likelihood ratio (REML), and the curvature by F tests.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .readings import Readings
from .scatter import ERROR_RATIOS, at_each_ratio, cross_products

#: Significance levels. Error that is missed counts as steps, and makes residual lives far too short.
_HAS_ERROR, _BENDS = 0.04, 0.01
#: Few readings seldom pass that test. A weaker one serves where the best fit has this ratio of error to steps.
_MOSTLY_ERROR, _HAS_MOSTLY_ERROR = 3, 0.08
#: Steps are skewed, which makes the F tests too eager. So slight or scattered curvature must pass this level.
_BEYOND_DOUBT = 1e-6
#: A change of speed over the measured ages that is too small to matter beside steps.
_SMALL_BEND = 0.25
_PATHS = 300
_LEAST_FREEDOM = 4


class Signs(NamedTuple):
    has_error: bool
    bends: bool


def signs_in(readings: Readings) -> Signs:
    readings = readings.sample(_PATHS)
    readings = readings.take(np.flatnonzero(readings.lengths > 2))
    freedom = int((readings.lengths - 2).sum()) - 1
    if freedom < _LEAST_FREEDOM:
        return Signs(has_error=False, bends=False)
    age = readings.age / readings.age.max()
    since_first = age - age[:, :1]
    series = np.stack([np.ones_like(age), since_first, since_first**2, readings.margin], axis=-1)
    result, _, _ = at_each_ratio(series, readings.count, since_first + 1 / readings.count.shape[1])

    # What is left of age² and of the margin when each path's own line is taken out.
    products = cross_products(result.whitened)
    of_lines, mixed = products[..., :2, :2], products[..., :2, 2:]
    left = products[..., 2:, 2:] - np.swapaxes(mixed, -1, -2) @ np.linalg.solve(of_lines, mixed)
    leverage, covariance, squares = left[..., 0, 0], left[..., 0, 1], left[..., 1, 1]
    explained = covariance.sum(axis=1) ** 2 / leverage.sum(axis=1)
    unexplained = np.maximum(squares.sum(axis=1) - explained, 1e-14 * freedom)
    determinants = (result.log_determinant + np.linalg.slogdet(of_lines)[1]).sum(axis=1) + np.log(leverage.sum(axis=1))
    deviance = freedom * np.log(unexplained) + determinants
    best = int(deviance.argmin())
    # σ² cannot be negative, so the statistic is 0 half of the time.
    p_error = special.chdtrc(1, deviance[0] - deviance[best]) / 2

    p_shared = special.fdtrc(1, freedom, explained[best] / unexplained[best] * freedom)
    speed = (readings.margin[:, 0] - readings.margin[:, -1]).sum() / since_first[:, -1].sum()
    change_of_speed = 2 * abs(covariance[best].sum() / leverage[best].sum()) * since_first[:, -1].max()
    is_large = change_of_speed > _SMALL_BEND * abs(speed)

    own = (covariance[best] ** 2 / np.maximum(leverage[best], 1e-300)).sum()
    own_freedom = freedom + 1 - readings.paths
    rest = max(squares[best].sum() - own, 1e-14 * freedom)
    p_own = special.fdtrc(readings.paths, own_freedom, own / readings.paths / rest * own_freedom) if own_freedom else 1
    bends = (p_shared < _BENDS and is_large) or min(p_shared, p_own) < _BEYOND_DOUBT
    has_error = p_error < (_HAS_MOSTLY_ERROR if ERROR_RATIOS[best] > _MOSTLY_ERROR else _HAS_ERROR)
    return Signs(bool(has_error), bool(bends))
