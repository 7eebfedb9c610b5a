"""The time that a path still needs to reach the limit, as the gamma law that the state of a unit takes."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.even_points import even_points

from . import curves
from .caution import Caution
from .curves import CURVATURE, LOG_TIME, START
from .fleet import FleetPaths, OwnPaths

_DRAWS = 256
#: What each coordinate of the evenly spread points draws.
_MARGIN, _PARAMETERS, _STEPS, _GROWTH = 0, slice(1, 4), 4, 5
#: The shares of the remaining way at which a band is given.
BAND_SHARES = np.array([0.25, 0.5, 0.75, 1])
#: The probabilities of a band's lower side, its middle and its upper side.
BAND = (0.1, 0.5, 0.9)
_SHAPES = np.geomspace(0.3, 1e12, 600)


class Assumptions(NamedTuple):
    """How wear is taken to go on."""

    #: The share of units that the gamma law is to get right at the short end: 1 − γ, within limits.
    short_share: float
    caution: Caution
    #: The standard deviation of the ratio of a unit's margin at its failure to the whole way.
    limit_spread: float


class Remaining(NamedTuple):
    """An entry for each path."""

    shape: Floats
    scale: Floats
    #: The standard error of the logarithm of its short end, from doubt about the fleet's values.
    life_error: Floats
    speed: Floats
    #: The times in which it covers each of `BAND_SHARES` of its margin: path × share × `BAND`.
    band: Floats


def _points() -> Floats:
    return even_points(_DRAWS, 6)


def new_unit(fleet: FleetPaths) -> OwnPaths:
    return OwnPaths(fleet.mean[None], fleet.covariance[None], fleet.mean[[START]], np.eye(3)[[START]], np.zeros(1))


def remaining_lives(paths: OwnPaths, age: Floats, fleet: FleetPaths, assumed: Assumptions) -> Remaining:
    """From `age`, that of the last reading, given that the limit had not been reached by then.

    The law is the posterior predictive one: it allows for doubt about the fleet's mean. The gamma law that stands
    for it has the same mean, and the same quantile at the short end.
    """
    shrinkage = paths.covariance @ np.linalg.inv(fleet.covariance)
    from_fleet = shrinkage @ fleet.doubt @ np.swapaxes(shrinkage, 1, 2)
    margin, parameters = _draws(paths, paths.covariance + from_fleet, assumed)
    speed = curves.speed(parameters, fleet.share, age[:, None, None])[..., 0]
    growth_rate = parameters[..., CURVATURE] * np.exp(-parameters[..., LOG_TIME])
    if assumed.caution.never_slows:
        growth_rate = np.maximum(growth_rate, 0)
    growth_rate = growth_rate * assumed.caution.most_growth ** _points()[:, _GROWTH]
    if assumed.caution.may_double:
        growth_rate = np.maximum(growth_rate, _points()[:, _GROWTH] * speed / margin)
    lives = [curves.time_to_cover(_smooth_wear(share * margin, fleet), speed, growth_rate) for share in BAND_SHARES]
    life = lives[-1]
    # A few draws of a nearly idle path would otherwise make up most of the mean.
    mean = np.minimum(life, 4 * np.median(life, axis=1, keepdims=True)).mean(axis=1)
    short_ends = special.gammaincinv(_SHAPES, assumed.short_share) / _SHAPES
    ratio = np.quantile(life, assumed.short_share, axis=1) / mean
    shape = np.exp(np.interp(ratio, short_ends, np.log(_SHAPES)))
    return Remaining(
        shape=shape,
        scale=mean / shape,
        life_error=_life_error(np.log(life), parameters, from_fleet, fleet, assumed),
        speed=np.median(speed, axis=1),
        band=np.moveaxis(np.quantile(np.stack(lives, axis=1), BAND, axis=-1), 0, -1),
    )


def _draws(paths: OwnPaths, covariance: Floats, assumed: Assumptions) -> tuple[Floats, Floats]:
    """Of the margin, a normal that is cut off at 0, and of the parameters given that: path × draw."""
    points = _points()
    with_margin = (covariance @ paths.margin_slopes[..., None])[..., 0]
    variance = (with_margin * paths.margin_slopes).sum(axis=1) + paths.margin_variance + assumed.limit_spread**2
    deviation = np.sqrt(np.maximum(variance, 1e-24))[:, None]
    log_above_zero = special.log_ndtr(paths.margin[:, None] / deviation)
    deviate = -special.ndtri_exp(log_above_zero + np.log(points[:, _MARGIN]))
    margin = np.maximum(paths.margin[:, None] + deviation * deviate, 1e-9)

    by_margin = with_margin / deviation
    variances, axes = np.linalg.eigh(covariance - by_margin[:, :, None] * by_margin[:, None, :])
    others = special.ndtri(points[:, _PARAMETERS]) @ np.swapaxes(axes * np.sqrt(variances.clip(0))[:, None, :], 1, 2)
    return margin, paths.mode[:, None] + deviate[..., None] * by_margin[:, None] + others


def _smooth_wear(margin: Floats, fleet: FleetPaths) -> Floats:
    """How far the smooth path has come when the steps reach the limit.

    That is gamma with the shape margin/step, here by the approximation of Wilson and Hilferty.
    """
    ninth = np.minimum(fleet.step / margin, 2) / 9
    return np.asarray(margin * np.maximum(1 - ninth + special.ndtri(_points()[:, _STEPS]) * np.sqrt(ninth), 0.05) ** 3)


def _life_error(
    log_life: Floats, parameters: Floats, from_fleet: Floats, fleet: FleetPaths, assumed: Assumptions
) -> Floats:
    """By the delta method: from the fleet's mean, and from the spreads, whose relative error is 1/√(2n)."""
    centred = parameters - parameters.mean(axis=1, keepdims=True)
    slopes = np.linalg.pinv(centred) @ (log_life - log_life.mean(axis=1, keepdims=True))[..., None]
    by_mean = (np.swapaxes(slopes, 1, 2) @ from_fleet @ slopes)[:, 0, 0]
    by_spread = special.ndtri(assumed.short_share) ** 2 * log_life.var(axis=1) / (2 * fleet.paths)
    return np.asarray(np.sqrt(by_mean + by_spread))
