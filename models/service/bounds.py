"""The cautious side of each unit's outlook, under its part type's weighted set of laws."""

from collections.abc import Callable

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.laws.competing_risks import EitherRisk, Risk
from fleetlife.models.numerics.arrays import Floats, Ints

from .doubt import Doubt

#: A part type's ages fall into so many bands, and only one unit of each is worked out.
_BANDS = 20
#: Each measured unit is worked out alone, so it takes only so many members of its set, ranked by their hazard.
_MEMBERS_BESIDE_WEAR = 30


def least_residual(doubt: Doubt, percent: Floats, group: Ints, age: Floats) -> Floats:
    """`percent` has an entry for each group."""

    def at(rows: Ints) -> Floats:
        bounds = doubt.bounds(lambda law, sets, age: law.gamma_residual(age, percent[sets]), group[rows], age[rows])
        return np.asarray(bounds[0])

    return _interpolated(at, group, age)


def most_hazard(doubt: Doubt, group: Ints, age: Floats, further: Floats, measure: Floats) -> Floats:
    """The upper bound on the cumulative hazard over a further time, which may be NaN.

    Bounds are interpolated in age, but units of one age may have different times left. So what is interpolated is the
    bound's ratio to a `measure`, such as the estimate or that time, which must depend on the age alone.
    """
    hazard, some = np.full(len(age), np.nan), np.flatnonzero(~np.isnan(further))
    spans, measure = np.column_stack([age, age + further])[some], np.clip(measure[some], 1e-200, 1e200)

    def at(rows: Ints) -> Floats:
        bounds = doubt.bounds(
            lambda law, _, span: law.log_sf(span[:, 0]) - law.log_sf(span[:, 1]), group[some[rows]], spans[rows]
        )
        return np.asarray(bounds[1] / measure[rows])

    hazard[some] = _interpolated(at, group[some], age[some]) * measure
    return hazard


def least_residual_beside(
    other: Risk, doubt: Doubt, percent: Floats, group: Ints, age: Floats, ratio: Floats
) -> Floats:
    """Of units that run another risk as well, which is taken as known."""

    def either(law: Law, units: Ints, age: Floats) -> Floats:
        return EitherRisk(Risk(law.rescaled(ratio[units]), age), other.take(units)).gamma_residual(
            percent[group[units]]
        )

    alone = doubt.laws.take(group)
    hazards = alone.quantity(lambda law, _, age: law.hazard(age)).values(np.arange(len(age)), age / ratio)
    bounds = (
        alone.thinned(_MEMBERS_BESIDE_WEAR, hazards)
        .quantity(either)
        .bounds(np.arange(len(age)), age, doubt.confidence[group])
    )
    return np.asarray(bounds[0])


@np.errstate(all="ignore")
def _interpolated(value_at: Callable[[Ints], Floats], group: Ints, age: Floats) -> Floats:
    """Exact for the youngest unit of each band and for the oldest of all. The others lie between, in logarithms."""
    if not group.size:
        return np.empty(0)
    oldest, units = np.zeros(group.max() + 1), np.bincount(group)
    np.maximum.at(oldest, group, age)
    # All groups stand on one axis, each in its own stretch from 2 × group, so that one interpolation serves them all.
    place = 2 * group + np.sqrt(np.nan_to_num(age / oldest[group]))
    order = np.argsort(place)
    band = np.floor(place * _BANDS)[order]
    knots = order[(np.diff(band, prepend=-1) > 0) | (units[group[order]] <= 2 * _BANDS)]
    values = value_at(knots)
    between = np.exp(np.interp(place, place[knots], np.log(np.clip(values, 1e-300, 1e300))))
    between[knots] = values
    return between
