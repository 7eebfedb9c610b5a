"""The smooth path of one unit, from three parameters.

    margin(t) = start − share × (exp(c t/τ) − 1)/(exp(c) − 1)

τ is the age by which the unit has covered `share` of the way to the limit, and c = kτ is its curvature: its speed grows
by the factor exp(c) up to then. c = 0 is a straight line. `share` is about what the fleet has been seen to cover,
so that the readings speak of τ and c directly. Where units have reached the limit, it is 1 and τ is the life.
"""

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats

#: The places of the parameters on the last axis of an array.
START, LOG_TIME, CURVATURE = range(3)
#: Beyond this, an exponent only stands for a path that is far past the limit.
_LARGEST_EXPONENT = 30


def _exponent(parameters: Floats, age: Floats) -> tuple[Floats, Floats]:
    """t/τ and c t/τ. `age` has one more axis than a parameter has."""
    time = age * np.exp(-parameters[..., LOG_TIME, None])
    return time, np.minimum(parameters[..., CURVATURE, None] * time, _LARGEST_EXPONENT)


def worn(parameters: Floats, share: float, age: Floats) -> Floats:
    time, exponent = _exponent(parameters, age)
    return np.asarray(share * time * special.exprel(exponent) / special.exprel(parameters[..., CURVATURE, None]))


def speed(parameters: Floats, share: float, age: Floats) -> Floats:
    _, exponent = _exponent(parameters, age)
    growth = np.exp(exponent - parameters[..., LOG_TIME, None])
    return np.asarray(share * growth / special.exprel(parameters[..., CURVATURE, None]))


def slopes(parameters: Floats, share: float, age: Floats, its_wear: Floats) -> Floats:
    """The derivatives of the margin in the three parameters, on a new last axis. `its_wear` is `worn` at these ages."""
    time, exponent = _exponent(parameters, age)
    by_curvature = time * _log_slope_of_exprel(exponent) - _log_slope_of_exprel(parameters[..., CURVATURE, None])
    return np.stack([np.ones_like(time), age * speed(parameters, share, age), -its_wear * by_curvature], axis=-1)


def time_to_cover(distance: Floats, speed_now: Floats, growth_rate: Floats) -> Floats:
    """ln(1 + k d/v)/k, for a speed v that grows as exp(k t).

    A path that slows down might never get there. It is given twice the time that its present speed would take.
    """
    steady = distance / speed_now
    growth = np.maximum(growth_rate * steady, -0.8)
    return np.asarray(steady / special.exprel(np.log1p(growth)))


@np.errstate(all="ignore")
def _log_slope_of_exprel(x: Floats) -> Floats:
    return np.where(np.abs(x) < 1e-3, 0.5 + x / 12, -1 / np.expm1(-x) - 1 / x)
