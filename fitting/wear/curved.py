"""The wear of one part type by its units' own paths: what the fleet shows, and what that leaves to each unit."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Mask

from . import curves
from .curves import CURVATURE, START
from .fleet import FleetPaths, OwnPaths, fit_fleet, own_paths
from .readings import Readings
from .remaining import Outlook, Remaining, new_unit, remaining_lives

#: Standard deviations of the prior on the fleet's curvature: where it is free, not shown, and ruled out.
_FREE, _STRAIGHT, _NONE = 3.0, 0.1, 1e-6
#: Curvature is shown if its estimate is so many standard errors from 0.
_SHOWN = 2.0
#: The speed must change by this share over the measured way to be called a trend.
_SMALL_TREND = 0.25
#: So many paths must have covered a share of the way, for the fleet to count as seen that far.
_PATHS_SEEN = 3
#: How far the fleet must have been seen to go: for a straight path to be trusted; for the growth of its speed to be
#: trusted; for slowing to be trusted; and for the end of an accelerating path to be known.
_TRUSTS_LINE, _TRUSTS_GROWTH, _TRUSTS_SLOWING, _KNOWS_END = 0.4, 0.6, 0.8, 0.95
#: A failure was wear if its path was within this share of the way from the limit.
_NEAR_LIMIT = 0.15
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


def fit_curves(readings: Readings, failure_age: Floats, gamma_percent: float, may_bend: bool) -> CurvedWear:
    """`failure_age` is NaN for a path that has not ended in a failure of unknown mode."""
    fleet = fit_fleet(readings, _FREE if may_bend else _NONE)
    paths = _own_paths(readings, fleet)
    share_seen = _share_seen(paths, fleet)
    error = np.sqrt(fleet.doubt[CURVATURE, CURVATURE])
    is_shown = abs(fleet.mean[CURVATURE]) > _SHOWN * error
    trend = "linear"
    if is_shown and abs(fleet.mean[CURVATURE]) > _SMALL_TREND:
        trend = "accelerating" if fleet.mean[CURVATURE] > 0 else "slowing"
    is_unforeseeable = may_bend and share_seen < (_KNOWS_END if trend == "accelerating" else _TRUSTS_LINE)
    if is_unforeseeable:
        fleet = _with_most_curvature(fleet)
        paths = _own_paths(readings, fleet)
    elif may_bend and not is_shown:
        fleet = fit_fleet(readings, _STRAIGHT, start=fleet)
        paths = _own_paths(readings, fleet)

    last_age = readings.age[:, -1]
    margin_at_failure = _margins(paths, fleet, last_age, failure_age[:, None])[:, 0]
    failed_by_wear = margin_at_failure < _NEAR_LIMIT
    outlook = Outlook(
        short_share=float(np.clip(1 - gamma_percent / 100, 0.02, 0.25)),
        never_slows=is_unforeseeable or (trend == "slowing" and share_seen < _TRUSTS_SLOWING),
        most_growth=1 / max(share_seen, 0.25) if is_unforeseeable and share_seen < _TRUSTS_GROWTH else 1,
        limit_spread=_root_mean_square(margin_at_failure[np.abs(margin_at_failure) < _NEAR_LIMIT]),
    )
    pieces = [
        remaining_lives(OwnPaths._make(each[rows] for each in paths), last_age[rows], fleet, outlook)
        for rows in _chunks(readings)
    ]
    return CurvedWear(
        fleet=fleet,
        trend=trend,
        share_seen=share_seen,
        is_unforeseeable=is_unforeseeable,
        new_unit=remaining_lives(new_unit(fleet), np.zeros(1), fleet, outlook),
        remaining=Remaining._make(map(np.concatenate, zip(*pieces, strict=True))),
        past_margins=_margins(paths, fleet, last_age, last_age[:, None] * PAST_SHARES),
        failed_by_wear=failed_by_wear,
    )


def _chunks(readings: Readings) -> list[slice]:
    return [slice(start, start + _CHUNK) for start in range(0, readings.paths, _CHUNK)]


def _own_paths(readings: Readings, fleet: FleetPaths) -> OwnPaths:
    pieces = [own_paths(readings.take(rows), fleet) for rows in _chunks(readings)]
    return OwnPaths._make(map(np.concatenate, zip(*pieces, strict=True)))


def _share_seen(paths: OwnPaths, fleet: FleetPaths) -> float:
    covered = np.sort(1 - paths.margin / fleet.mean[START])
    return float(np.clip(covered[-min(_PATHS_SEEN, (len(covered) + 1) // 2)], 0, 1))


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
