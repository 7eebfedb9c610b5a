"""The `parameter_bounds` table: standard errors and two-sided profile-likelihood bounds."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.fitting.solver.maxima import Maxima
from fleetlife.fitting.solver.newton import on_edge
from fleetlife.fitting.solver.profile import Bound, profile_bound, standard_error
from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints


@np.errstate(all="ignore")
def parameter_bounds(maxima: Maxima, confidence: Floats) -> pd.DataFrame:
    """One row per group and parameter. A side on which the records set no bound is NaN."""
    family, count = maxima.family, len(maxima.groups)
    two_sided = special.ndtri((1 + confidence[maxima.groups]) / 2)
    both, deviate = maxima.take(np.tile(np.arange(count), 2)), np.r_[-two_sided, two_sided]
    found = {name: profile_bound(both, partial(_unbounded, name), deviate) for name in family.parameter_names()}
    ends = np.concatenate([bound.point.reshape(2, 2, count) for bound in found.values()], axis=1)

    tables = []
    for name, bound in found.items():
        value, point = _round_the_bend(both, name, deviate, bound, np.tile(ends, 2))
        value = np.where(np.isfinite(value) & ~on_edge(point, family.box), value, np.nan)
        at_bound = family.at_coordinates(*both.point).parameters
        at_bound[name] = np.sinh(value) if name in family.signed else np.exp(value)
        limits = getattr(family.unchecked(*at_bound.values()).rescaled(both.lives.unit), name)
        columns = {
            "group": maxima.groups,
            "law": family.name,
            "parameter": name,
            "estimate": getattr(maxima.law, name),
            "standard_error": standard_error(maxima, partial(_in_user_units, name, maxima.lives.unit)),
            "lower_bound": limits[:count],
            "upper_bound": limits[count:],
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def _round_the_bend(maxima: Maxima, name: str, deviate: Floats, bound: Bound, ends: Floats) -> Bound:
    """Search again where the other parameter's search ended beyond this bound.

    A confidence region can curve back on itself: as the truncated normal's sigma grows, its mu
    first rises and then runs to −∞, and a search that only lowers mu never finds that arm.
    """
    everyone = np.arange(len(deviate))
    beyond = np.sign(deviate) * (_unbounded(name, everyone, maxima.family.at_coordinates(*ends)) - bound.value)
    beyond = np.nan_to_num(beyond, nan=-np.inf)
    again = np.flatnonzero(beyond.max(axis=0) > 0.03)
    if not again.size:
        return bound
    origin = ends[:, beyond.argmax(axis=0)[again], again]
    value, point = bound.value.copy(), bound.point.copy()
    value[again], point[:, again] = profile_bound(maxima.take(again), partial(_unbounded, name), deviate[again], origin)
    return Bound(value, point)


def _unbounded(name: str, _: Ints, laws: Law) -> Floats:
    value = getattr(laws, name)
    return np.arcsinh(value) if name in laws.signed else np.log(value)


def _in_user_units(name: str, unit: Floats, some: Ints, laws: Law) -> Floats:
    return getattr(laws.rescaled(unit[some]), name)
