"""The wear of one part type by its units' own paths: what the fleet shows, and what that leaves to each unit."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Mask

from . import curves
from .caution import Caution, caution_for, share_seen
from .curves import CURVATURE, START
from .fleet import FleetPaths, OwnPaths, fit_fleet, own_paths
from .readings import Readings
from .record import SMALL_TREND
from .remaining import Assumptions, Remaining, new_unit, remaining_lives

#: Standard deviations of the prior on the fleet's curvature: where it is free, not shown, and ruled out.
_FREE, _STRAIGHT, _NONE = 3.0, 0.1, 1e-6
#: Curvature is shown if its estimate is so many standard errors from 0.
_SHOWN = 2.0
#: A failure was wear if its path was within this share of the way from the limit.
_NEAR_LIMIT = 0.15
#: It was not wear as the limit defines it, whatever its mode says, if this share was left.
FAR_FROM_LIMIT = 0.25
#: Either takes a path with so many readings, up to this share of the age at the failure.
_LEAST_READINGS, _FOLLOWED_TO = 3, 0.7
#: Paths that are worked on at a time.
_CHUNK = 1000
#: The shares of its last age at which a path's past is given.
PAST_SHARES = np.linspace(0, 1, 7)


class CurvedWear(NamedTuple):
    """Margins and speeds are shares of the whole way."""

    fleet: FleetPaths
    trend: str
    #: How far the fleet has been seen to go, and whether that is too little to tell how wear goes on.
    share_seen: float
    is_unforeseeable: bool
    new_unit: Remaining
    #: These have an entry for each path.
    remaining: Remaining
    #: At `PAST_SHARES` of its last age.
    past_margins: Floats
    failed_by_wear: Mask
    failed_early: Mask


def fit_curves(readings: Readings, failure_age: Floats, gamma_percent: float, may_bend: bool = True) -> CurvedWear:
    """`failure_age` is NaN for a path that has not ended in a failure that could be wear."""
    sample = readings.take(readings.sample())
    fleet = fit_fleet(sample, _FREE if may_bend else _NONE)
    seen = share_seen(1 - _own_paths(sample, fleet).margin / fleet.mean[START])
    trend = _trend(fleet)
    caution = caution_for(trend, seen) if may_bend else Caution()
    if caution.is_unforeseeable:
        fleet = _with_most_curvature(fleet)
    elif may_bend and not _shows_curvature(fleet):
        fleet = fit_fleet(sample, _STRAIGHT, start=fleet)

    paths, last_age = _own_paths(readings, fleet), readings.age[:, -1]
    margin_at_failure = _margins(paths, fleet, last_age, failure_age[:, None])[:, 0]
    margin_at_failure[~is_followed(readings, failure_age)] = np.nan
    assumed = Assumptions(
        short_share=float(np.clip(1 - gamma_percent / 100, 0.02, 0.25)),
        caution=caution,
        limit_spread=_root_mean_square(margin_at_failure[np.abs(margin_at_failure) < _NEAR_LIMIT]),
    )
    pieces = [
        remaining_lives(OwnPaths._make(each[rows] for each in paths), last_age[rows], fleet, assumed)
        for rows in _chunks(readings)
    ]
    remaining = Remaining._make(map(np.concatenate, zip(*pieces, strict=True)))
    of_new_unit = remaining_lives(new_unit(fleet), np.zeros(1), fleet, assumed)
    return CurvedWear(
        fleet=fleet,
        trend=trend,
        share_seen=seen,
        is_unforeseeable=caution.is_unforeseeable,
        new_unit=_as_the_measured(of_new_unit, remaining, last_age) if trend == "slowing" else of_new_unit,
        remaining=remaining,
        past_margins=_margins(paths, fleet, last_age, last_age[:, None] * PAST_SHARES),
        failed_by_wear=margin_at_failure < _NEAR_LIMIT,
        failed_early=margin_at_failure > FAR_FROM_LIMIT,
    )


def is_followed(readings: Readings, failure_age: Floats) -> Mask:
    """The paths that were read long enough to tell how worn their units were when they failed."""
    return (readings.lengths >= _LEAST_READINGS) & (readings.age[:, -1] >= _FOLLOWED_TO * failure_age)


def _as_the_measured(new: Remaining, remaining: Remaining, last_age: Floats) -> Remaining:
    """Where wear slows, first speeds say little. So a new unit gets the mean and variance of the older half's lives."""
    is_older = last_age >= np.median(last_age)
    lives = (last_age + remaining.shape * remaining.scale)[is_older]
    variance = lives.var() + (remaining.shape * remaining.scale**2)[is_older].mean()
    return new._replace(shape=np.array([lives.mean() ** 2 / variance]), scale=np.array([variance / lives.mean()]))


def _shows_curvature(fleet: FleetPaths) -> bool:
    return bool(abs(fleet.mean[CURVATURE]) > _SHOWN * np.sqrt(fleet.doubt[CURVATURE, CURVATURE]))


def _trend(fleet: FleetPaths) -> str:
    if not _shows_curvature(fleet) or abs(fleet.mean[CURVATURE]) < SMALL_TREND:
        return "linear"
    return "accelerating" if fleet.mean[CURVATURE] > 0 else "slowing"


def _chunks(readings: Readings) -> list[slice]:
    return [slice(start, start + _CHUNK) for start in range(0, readings.paths, _CHUNK)]


def _own_paths(readings: Readings, fleet: FleetPaths) -> OwnPaths:
    pieces = [own_paths(readings.take(rows), fleet) for rows in _chunks(readings)]
    return OwnPaths._make(map(np.concatenate, zip(*pieces, strict=True)))


def _with_most_curvature(fleet: FleetPaths) -> FleetPaths:
    """The curvature at its upper 90% bound, with the other means where the readings then put them."""
    with_curvature = fleet.doubt[CURVATURE] / np.sqrt(fleet.doubt[CURVATURE, CURVATURE])
    doubt = fleet.doubt - np.outer(with_curvature, with_curvature)
    return fleet._replace(mean=fleet.mean + special.ndtri(0.9) * with_curvature, doubt=doubt)


def _margins(paths: OwnPaths, fleet: FleetPaths, last_age: Floats, age: Floats) -> Floats:
    """On the smooth path, which is tilted so that it ends at the margin of the last reading."""
    wear = curves.worn(paths.mode, fleet.share, age)
    last_wear = curves.worn(paths.mode, fleet.share, last_age[:, None])
    by_steps = paths.margin[:, None] - (paths.mode[:, START, None] - last_wear)
    return np.asarray(paths.mode[:, START, None] - wear + by_steps * np.minimum(wear / (last_wear + 1e-300), 1))


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if values.size else 0.0
