"""Quantiles and integrals of survival, for laws that have no closed form for them."""

from collections.abc import Callable

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, Values
from fleetlife.models.numerics.tails import legendre_rule

from .base import Law

#: Panels of an integral end where one cause has added these amounts of hazard. Past the last, nothing is left.
PANEL_HAZARDS = (1e-5, 3e-3, 0.1, 1, 4, 12, 32)
PANEL_PERCENTS = 100 * np.exp(-np.array(PANEL_HAZARDS))
#: They also end at these shares of the whole span.
_SHARES = np.exp([-20, -12, -7, -3.5, -1.3])
_NODES = 6


def age_between(law: Law, log_sf: Floats, low: Values, high: Values) -> Values:
    """The age at which ln S has this value: Newton's method on ln(−ln S) against ln t, or else bisection."""
    target, low, high, *parameters = np.broadcast_arrays(log_sf, low, high, *law.parameters.values())
    shape, laws = target.shape, law.unchecked(*(each.ravel() for each in parameters))
    target = target.ravel()
    low, high = np.clip(np.log([low.ravel(), high.ravel()]), -700, 700)
    log_age = high.copy()
    moving = np.flatnonzero(np.isfinite(target + low + high))
    for turn in range(120):
        if not moving.size:
            break
        x, some = log_age[moving], laws[moving]
        reached = some._log_sf(np.exp(x))
        miss = np.log(reached / target[moving])
        low[moving], high[moving] = np.where(miss < 0, x, low[moving]), np.where(miss > 0, x, high[moving])
        step = miss * reached / (np.exp(x) * some._hazard(np.exp(x)))
        arrived = (np.abs(step) < 1e-9) | (np.abs(miss) < 1e-14)
        # Newton's steps can swing to and fro across a plateau, so now and then one is a halving.
        trusted = (x + step >= low[moving]) & (x + step <= high[moving]) & (turn % 6 < 5)
        log_age[moving] = np.where(trusted, x + step, np.where(arrived, x, (low + high)[moving] / 2))
        moving = moving[~arrived & ((high - low)[moving] > 1e-13)]
    return np.where(np.isnan(target), np.nan, np.exp(log_age)).reshape(shape)


def time_served(added_hazard: Callable[[Floats], Values], panel_ends: Floats, longest: Values) -> Values:
    """∫ exp(−H(t)) dt from 0 to `longest`, by Gauss–Legendre quadrature on panels in ln t.

    H is the hazard that competing causes add in a further time t. `panel_ends` is cause × `PANEL_HAZARDS` × laws:
    the times in which each cause alone adds those amounts, so that every cause is smooth within a panel.
    """
    span = np.minimum(panel_ends[:, -1].min(axis=0), longest)
    edges = np.log(_edges(panel_ends, span))
    nodes, weights = (each.reshape(-1, *[1] * np.ndim(span)) for each in legendre_rule(_NODES))
    total = np.exp(edges[0])
    for start, width in zip(edges, np.diff(edges, axis=0), strict=False):
        if np.any(width > 0):
            time = np.exp(start + width * nodes)
            total = total + width * (weights * time * np.exp(-added_hazard(time))).sum(axis=0)
    return np.where(span > 0, total, span)


def time_served_up_to_each(
    added_hazard: Callable[[Ints, Floats], Floats], panel_ends: Floats, owner: Ints, longest: Floats
) -> Floats:
    """As `time_served`, where a row of laws is asked for many times. `owner` says whose each `longest` is.

    The whole panels are integrated once for each law, so each time needs only its last part of a panel.
    `added_hazard` takes laws, and node × law times.
    """
    nodes, weights = (each[:, None] for each in legendre_rule(_NODES))

    def integral(laws: Ints, start: Floats, end: Floats) -> Floats:
        width = np.log(end / start)
        time = start * np.exp(width * nodes)
        return np.asarray(width * (weights * time * np.exp(-added_hazard(laws, time))).sum(axis=0))

    span = panel_ends[:, -1].min(axis=0)
    edges = _edges(panel_ends, span)
    pieces = np.zeros_like(edges)
    pieces[0] = edges[0]
    panel, laws = np.nonzero(edges[1:] > edges[:-1])
    pieces[panel + 1, laws] = integral(laws, edges[panel, laws], edges[panel + 1, laws])
    end = np.minimum(longest, span[owner])
    passed = np.maximum((edges[:, owner] <= end).sum(axis=0) - 1, 0)
    start = edges[passed, owner]
    total = np.where(end >= start, pieces.cumsum(axis=0)[passed, owner], end)
    rows = np.flatnonzero(end > start)
    total[rows] += integral(owner[rows], start[rows], end[rows])
    return total


def _edges(panel_ends: Floats, span: Floats) -> Floats:
    edges = np.concatenate([*panel_ends[:, :-1], np.multiply.outer([*_SHARES, 1.0], span)])
    return np.sort(np.clip(edges, span * _SHARES[0], span), axis=0)
