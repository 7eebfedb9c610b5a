"""Profile-likelihood bounds on any smooth quantity of a fitted law.

Tie the quantity φ to an anchor with a spring, and maximise ℓ − K (φ − anchor)²/2. Wherever that
comes to rest is a point of φ's profile, however soft the spring, and the spring's force is the
profile's slope. So the fitting solver serves unchanged, and a bracketed Newton iteration moves the
anchor until the likelihood has dropped far enough.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law, SingleLaw
from fleetlife.models.numerics.arrays import Floats, Ints

from .maxima import Maxima
from .newton import VALUE, gradient_in, maximise, response

#: (positions among the maxima, laws in the groups' own units) → φ, on a scale like a logarithm's.
Quantity = Callable[[Ints, Law], Floats]

#: A profile that has not dropped within this distance in φ, a factor of 10¹⁰, is taken to be open.
_OPEN = 23.0
_STENCIL = np.array([[0, 1, -1, 0, 0, 1, -1], [0, 0, 0, 1, -1, 1, -1]])[:, :, None]


class Bound(NamedTuple):
    #: ±∞ where there is no bound, or the search cannot establish one.
    value: Floats
    #: The farthest point of the confidence region that the search reached.
    point: Floats


def _jet_of(quantity: Quantity, family: type[SingleLaw], some: Ints, point: Floats) -> Floats:
    step = 1e-4
    laws = family.at_coordinates(*(point[:, None] + step * _STENCIL))
    centre, east, west, north, south, north_east, south_west = quantity(some, laws)
    duu, dvv = east - 2 * centre + west, north - 2 * centre + south
    duv = (north_east - 2 * centre + south_west - duu - dvv) / 2
    slopes = [(east - west) / (2 * step), (north - south) / (2 * step)]
    return np.array([centre, *slopes, duu / step**2, duv / step**2, dvv / step**2])


def standard_error(maxima: Maxima, quantity: Quantity) -> Floats:
    """By the delta method, from the observed information."""
    slope = gradient_in(_jet_of(quantity, maxima.family, np.arange(len(maxima.groups)), maxima.point), 2)
    return np.sqrt((slope * response(maxima.point, maxima.jet, maxima.family.box, slope)).sum(axis=0))


@np.errstate(all="ignore")
def profile_bound(maxima: Maxima, quantity: Quantity, deviate: Floats, origin: Floats | None = None) -> Bound:
    """Where √(2 × drop) reaches |deviate|: above the estimate if that is positive, else below it.

    The search sets out from the maximum, or from an `origin` elsewhere in the confidence region.
    """
    family, everyone = maxima.family, np.arange(len(maxima.groups))
    side, goal = np.sign(deviate), np.abs(deviate)
    inside = (maxima.point if origin is None else origin).copy()
    at_origin = _jet_of(quantity, family, everyone, inside)
    top = maxima.lives.log_likelihood(family, maxima.point)[VALUE]
    error = standard_error(maxima, quantity)
    stiffness = 3 / np.minimum(error, 1) ** 2

    def tied(active: Ints, anchor: Floats, some: Ints, point: Floats) -> Floats:
        value, du, dv, duu, duv, dvv = _jet_of(quantity, family, active[some], point)
        gap = value - anchor[some]
        spring = [
            gap * gap / 2,
            gap * du,
            gap * dv,
            gap * duu + du * du,
            gap * duv + du * dv,
            gap * dvv + dv * dv,
        ]
        likelihood = maxima.lives.take(active[some]).log_likelihood(family, point)
        return likelihood - stiffness[active[some]] * np.array(spring)

    # Distances of the anchor from the estimate: the next to try, and the bracket about the answer.
    pull = np.minimum(goal * (error + 1 / (stiffness * error)), 2.0)
    near, far = np.zeros_like(pull), np.full_like(pull, np.inf)
    # Each search sets out from the last point inside the bound, along the profile's tangent.
    tangent = side * response(inside, maxima.jet, family.box, gradient_in(at_origin, 2)) / (error**2 + 1 / stiffness)
    if origin is not None:
        tangent[:] = 0
    bound, end = side * np.inf, inside.copy()
    active = everyone[np.isfinite(pull) & (error > 0)]
    for _ in range(40):
        if not active.size:
            break
        anchor = at_origin[VALUE, active] + side[active] * pull[active]
        start = inside[:, active] + _at_most(tangent[:, active] * (pull - near)[active], 2.0)
        rest = maximise(partial(tied, active, anchor), start, family.box, tolerance=5e-3)
        reached = _jet_of(quantity, family, active, rest.point)
        stretch = side[active] * (anchor - reached[VALUE])
        force = stiffness[active] * stretch
        root = np.sqrt(2 * np.maximum(top[active] - rest.jet[VALUE] - force * stretch / 2, 0))
        miss = np.where(rest.gave_up, np.nan, goal[active] - root)
        drift = stiffness[active] * response(rest.point, rest.jet, family.box, gradient_in(reached, 2))
        correction = miss * root / force

        short = miss > 0
        near[active[short]], far[active[~short]] = pull[active[short]], pull[active[~short]]
        inside[:, active[short]], tangent[:, active[short]] = (
            rest.point[:, short],
            (side[active] * drift)[:, short],
        )
        close = (np.abs(miss) < 0.01) & (np.abs(correction) < 0.02)
        # Any point beyond the goal is a cautious bound, should the profile jump across it.
        known = close | (miss < 0)
        bound[active[known]] = (reached[VALUE] + side[active] * np.where(close, correction, 0.0))[known]
        end[:, active[close | short]] = rest.point[:, close | short]

        newton = pull[active] + correction / (drift * gradient_in(reached, 2)).sum(axis=0)
        limit = np.minimum(far[active], 3 * pull[active])
        fallback = np.where(np.isinf(far[active]), limit, (near + far)[active] / 2)
        pull[active] = np.where((newton > near[active]) & (newton < limit), newton, fallback)
        is_open = near[active] > _OPEN
        bound[active[is_open]] = side[active[is_open]] * np.inf
        active = active[~(close | is_open | (far[active] < 1.0001 * near[active]))]
    return Bound(bound, end)


def _at_most(step: Floats, length: float) -> Floats:
    return np.nan_to_num(step * np.minimum(1, length / np.abs(step).max(axis=0)))
