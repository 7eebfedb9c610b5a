"""The fleet's paths as a nonlinear mixed model: each unit's parameters are normal around the fleet's.

It is fitted by the method of Lindstrom and Bates. Each path is made linear at its posterior mode, the linear mixed
model that results is fitted by restricted maximum likelihood with the EM algorithm, and the two steps take turns.
"""

from typing import NamedTuple

import numpy as np

from fleetlife.models.numerics.arrays import Floats

from . import curves
from .curves import CURVATURE, LOG_TIME
from .readings import Readings
from .scatter import at_each_ratio, cross_products, filtered

#: The two steps take so many turns in a fit, or in one that starts from an earlier fit.
_TURNS, _FURTHER_TURNS = 15, 4
#: The ratio of error to steps is chosen anew once in so many turns.
_TURNS_PER_CHOICE = 4
_EM_STEPS, _SCALE_STEPS, _GAUSS_NEWTON_STEPS = 10, 15, 30
#: How far each parameter may move in one Gauss–Newton step.
_LONGEST_MOVE = np.array([0.5, 0.5, 1.0])
_FIRST_SPREAD = np.array([0.2, 0.5, 0.7])
#: Units are taken to differ by so much until the readings show otherwise. It weighs as much as so many units do.
_USUAL_SPREAD = np.array([0.02, 0.08, 0.07])
_USUAL_WEIGHT = 2
#: No reading is taken as more exact than this share of the way.
_FINEST = 1e-7


class FleetPaths(NamedTuple):
    #: As in curves.py.
    share: float
    #: The mean of the units' parameters, their covariance, and the covariance of the estimate of that mean.
    mean: Floats
    covariance: Floats
    doubt: Floats
    #: σ² of a reading, and the variance that steps add for each unit of wear.
    error_variance: float
    step: float
    paths: int


class OwnPaths(NamedTuple):
    """Each path's parameters given its readings, with the fleet's values taken as known: the Laplace approximation."""

    mode: Floats
    covariance: Floats
    #: The margin at its last reading, without the gauge's error; the derivatives of that in the parameters; and its
    #: variance where the parameters are known.
    margin: Floats
    margin_slopes: Floats
    margin_variance: Floats


def fit_fleet(readings: Readings, curvature_doubt: float, start: FleetPaths | None = None) -> FleetPaths:
    """The fleet's curvature has a normal prior around 0, with the standard deviation `curvature_doubt`."""
    fleet = start or _first_guess(readings)
    mode = _first_modes(readings, fleet) if start is None else own_paths(readings, fleet).mode
    for turn in range(_TURNS if start is None else _FURTHER_TURNS):
        series, wear = _linearised(readings, fleet.share, mode)
        if turn % _TURNS_PER_CHOICE == 0:
            fleet = _with_best_scatter(fleet, readings, series, wear, mode)
        whitened = filtered(series, readings.weight, fleet.error_variance, _step_variance(fleet, wear)).whitened
        fleet, target = _linear_mixed_fit(fleet, cross_products(whitened), mode, readings, curvature_doubt)
        mode = _moved(mode, target)
    return fleet


def own_paths(readings: Readings, fleet: FleetPaths) -> OwnPaths:
    """Gauss–Newton steps from a straight line, each for the paths that are still moving."""
    mode = _first_modes(readings, fleet)
    paths = OwnPaths(mode, np.empty((len(mode), 3, 3)), np.empty(len(mode)), np.empty_like(mode), np.empty(len(mode)))
    precision = np.linalg.inv(fleet.covariance)
    rows = np.arange(len(mode))
    for _ in range(_GAUSS_NEWTON_STEPS):
        own = readings.take(rows)
        series, wear = _linearised(own, fleet.share, mode[rows])
        result = filtered(series, own.weight, fleet.error_variance, _step_variance(fleet, wear))
        products = cross_products(result.whitened)
        covariance = np.linalg.inv(products[:, :3, :3] + precision)
        gradient = products[:, :3, 3] + (fleet.mean - mode[rows]) @ precision
        move = times(covariance, gradient)
        moved = _moved(mode[rows], mode[rows] + move)
        paths.covariance[rows] = covariance
        paths.margin_slopes[rows] = series[:, -1, :3] - result.walk[:, :3]
        paths.margin[rows] = own.margin[:, -1] - series[:, -1, 3] + result.walk[:, 3]
        paths.margin[rows] += (paths.margin_slopes[rows] * (moved - mode[rows])).sum(axis=1)
        paths.margin_variance[rows] = result.walk_variance
        mode[rows] = moved
        rows = rows[(move * gradient).sum(axis=1) > 0.01]  # the square of the move, in standard errors
        if not rows.size:
            break
    return paths


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def _first_guess(readings: Readings) -> FleetPaths:
    share = float(np.clip(np.quantile(1 - readings.margin[:, -1], 0.75), 0.02, 1))
    speed = (readings.margin[:, 0] - readings.margin[:, -1]).sum() / np.ptp(readings.age, axis=1).sum()
    log_time = np.log(share / max(speed, 0.01 / readings.age.max()))
    covariance = np.diag(_FIRST_SPREAD**2)
    return FleetPaths(share, np.array([1, log_time, 0]), covariance, covariance, 1e-2, 1e-2, readings.paths)


def _first_modes(readings: Readings, fleet: FleetPaths) -> Floats:
    """The fleet's path, stretched so that it passes near the unit's last reading."""
    mode = np.tile(fleet.mean, (readings.paths, 1))
    covered = fleet.mean[curves.START] - readings.margin[:, -1]
    rows = np.flatnonzero((covered > 3 * np.sqrt(fleet.error_variance)) & (readings.age[:, -1] > 0))
    growth_rate = fleet.mean[CURVATURE] * np.exp(-fleet.mean[LOG_TIME])
    usual_age = curves.time_to_cover(covered[rows], curves.speed(fleet.mean, fleet.share, np.zeros(1)), growth_rate)
    mode[rows, LOG_TIME] += np.log(readings.age[rows, -1] / usual_age).clip(-2, 2)
    return mode


def _linearised(readings: Readings, share: float, mode: Floats) -> tuple[Floats, Floats]:
    """At each reading: the three derivatives and the residual, and the wear by the path."""
    wear = curves.worn(mode, share, readings.age)
    residual = readings.margin - (mode[:, curves.START, None] - wear)
    return np.concatenate([curves.slopes(mode, share, readings.age, wear), residual[..., None]], axis=-1), wear


def _step_variance(fleet: FleetPaths, wear: Floats) -> Floats:
    return fleet.step * np.diff(wear, prepend=0, axis=1)


def _moved(mode: Floats, target: Floats) -> Floats:
    move = target - mode
    return np.asarray(mode + move / np.maximum(np.abs(move / _LONGEST_MOVE).max(axis=1, keepdims=True), 1))


def _with_best_scatter(fleet: FleetPaths, readings: Readings, series: Floats, wear: Floats, mode: Floats) -> FleetPaths:
    """The ratio of error to steps, and their common scale, with the greatest marginal likelihood.

    For each ratio, the scale s is the sum of squares at the posterior modes over the readings less the effective number
    of parameters, Σ λ/(λ + s), for the eigenvalues λ of each path's information (MacKay's update).
    """
    result, error, step = at_each_ratio(series, readings.weight, wear)
    products = cross_products(result.whitened)
    # In these coordinates a path's parameters are independent, with the variance 1, and its information is diagonal.
    root = np.linalg.cholesky(fleet.covariance)
    information, axes = np.linalg.eigh(root.T @ products[..., :3, :3] @ root)
    information = information.clip(0)
    to_axes = np.swapaxes(axes, -1, -2)
    score = times(to_axes, products[..., :3, 3] @ root)
    offset = times(to_axes, np.linalg.solve(root, (mode - fleet.mean).T).T)

    scale = products[..., 3, 3].sum(axis=1) / readings.lengths.sum() + _FINEST**2
    for _ in range(_SCALE_STEPS):
        shrunk = information + scale[:, None, None]
        move = (score - scale[:, None, None] * offset) / shrunk
        squares = (products[..., 3, 3] - (2 * move * score - information * move**2).sum(axis=-1)).sum(axis=1)
        freedom = readings.lengths.sum() - (information / shrunk).sum(axis=(1, 2))
        scale = np.maximum(squares / np.maximum(freedom, 1), _FINEST**2)
    deviance = (
        readings.lengths.sum() * np.log(scale)
        + result.log_determinant.sum(axis=1)
        + squares / scale
        + (np.log1p(information / scale[:, None, None]) + (offset + move) ** 2).sum(axis=(1, 2))
    )
    best = deviance.argmin()
    return fleet._replace(error_variance=scale[best] * error[best], step=scale[best] * step[best])


def _linear_mixed_fit(
    fleet: FleetPaths, products: Floats, mode: Floats, readings: Readings, curvature_doubt: float
) -> tuple[FleetPaths, Floats]:
    """The fleet's values, and each path's best parameters under them.

    A path's readings have the information H and the score g at its mode m. With the fleet's covariance Σ,

        V = (H + Σ⁻¹)⁻¹,  B = V Σ⁻¹,  W = Σ⁻¹ (I − B)     its posterior covariance, its shrinkage and its weight
        D = (ΣW)⁻¹,  μ = D Σ(Bᵀg + W m)                   the fleet's mean by generalised least squares
        θ = m + V (g + Σ⁻¹ (μ − m))                       its posterior mean

    The next Σ is the mean of (θ − μ)(θ − μ)ᵀ + V + (I − B) D (I − B)ᵀ. The priors are added to D⁻¹ and to that mean.
    """
    information, score = products[:, :3, :3], products[:, :3, 3]
    prior = np.diag([1e-2, 1e-2, curvature_doubt**-2.0])
    prior_mean = np.where(np.arange(3) == CURVATURE, 0, fleet.mean)
    covariance = fleet.covariance
    for _ in range(_EM_STEPS):
        precision = np.linalg.inv(covariance)
        own_covariance = np.linalg.inv(information + precision)
        shrinkage = own_covariance @ precision
        weight = precision - precision @ shrinkage
        doubt = np.linalg.inv(weight.sum(axis=0) + prior)
        evidence = times(np.swapaxes(shrinkage, 1, 2), score) + times(weight, mode)
        mean = doubt @ (evidence.sum(axis=0) + prior @ prior_mean)
        target = mode + times(own_covariance, score + (mean - mode) @ precision)
        own_share = np.eye(3) - shrinkage
        posterior_spread = (own_covariance + own_share @ doubt @ np.swapaxes(own_share, 1, 2)).sum(axis=0)
        spread = (target - mean).T @ (target - mean) + posterior_spread + _USUAL_WEIGHT * np.diag(_USUAL_SPREAD**2)
        covariance = (spread + spread.T) / 2 / (readings.paths + _USUAL_WEIGHT)
    return fleet._replace(mean=mean, covariance=covariance, doubt=(doubt + doubt.T) / 2), target
