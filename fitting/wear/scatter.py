"""How readings scatter about a smooth path: by the gauge's error, and by steps of wear that add up.

    reading = path + B + error

The errors are independent, with the variance σ². B is a random walk from 0, whose variance grows in step with a clock.
So an error adds 2σ² to the variance of an increment and −σ² to the covariance of neighbouring ones, and steps add no
such covariance. This is the local level model. Its Kalman filter makes the scatter independent, with the variance 1.
"""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Values

#: The ratios that are tried, of σ² to the variance that steps add between two readings. They run from exact readings to
#: smooth paths.
ERROR_RATIOS = np.array([1e-6, 0.03, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4, 15, 40, 150, 1e3, 1e7])


class Filtered(NamedTuple):
    #: The innovations of each series, each divided by its standard deviation: path × reading × series.
    whitened: Floats
    #: For each path, the logarithm of the determinant of its readings' covariance.
    log_determinant: Floats
    #: The estimate of B at the last reading from each series, path × series, and its variance.
    walk: Floats
    walk_variance: Floats


def filtered(series: Floats, weight: Floats, error_variance: Values, step_variance: Floats) -> Filtered:
    """`series` is path × reading × series, and `step_variance` is what B gains up to each reading.

    With a leading axis on both variances, several of them are tried at once.
    """
    paths = step_variance.shape[:-1]
    whitened = np.empty((*step_variance.shape, series.shape[-1]))
    walk = np.zeros((*paths, series.shape[-1]))
    variance = np.zeros(paths)
    log_determinant = np.zeros(paths)
    for reading in range(weight.shape[1]):
        is_read = weight[:, reading] > 0
        variance = variance + step_variance[..., reading]
        total = variance + error_variance / np.maximum(weight[:, reading], 1)
        innovation = (series[:, reading] - walk) * is_read[:, None]
        whitened[..., reading, :] = innovation / np.sqrt(total)[..., None]
        gain = variance / total * is_read
        walk += gain[..., None] * innovation
        variance = variance * (1 - gain)
        log_determinant += np.log(total) * is_read
    return Filtered(whitened, log_determinant, walk, variance)


def at_each_ratio(series: Floats, weight: Floats, clock: Floats) -> tuple[Filtered, Floats, Floats]:
    """Filtered at each of `ERROR_RATIOS`. Also σ² and the variance for one unit of the clock, up to a common factor."""
    gains = np.diff(clock, prepend=0, axis=1)
    usual_gain = gains[:, 1:].sum() / np.count_nonzero(weight[:, 1:])
    error = ERROR_RATIOS / (1 + ERROR_RATIOS)
    step = (1 - error) / usual_gain
    return filtered(series, weight, error[:, None], step[:, None, None] * gains), error, step


def cross_products(whitened: Floats) -> Floats:
    """For each path, series × series."""
    return np.asarray(np.swapaxes(whitened, -1, -2) @ whitened)
