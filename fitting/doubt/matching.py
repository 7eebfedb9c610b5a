"""One description for laws of every family: that of the matched Weibull, which has the same t_p and t_(p/4)."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import DM, DN, Gamma, Law, Lognormal, TruncatedNormal, Weibull
from fleetlife.models.numerics.arrays import Floats

#: The least and the greatest logarithm of a matched Weibull's shape. The prior ends there.
LOG_SHAPES = (np.log(0.1), np.log(1000))
#: A law of each form, on any scale; and the forms that are tabled. A greater one is a narrower law.
_OF_FORM: dict[type[Law], tuple[Callable[[Floats], Law], float, float]] = {
    Weibull: (lambda form: Weibull.unchecked(np.exp(form), 1.0), *LOG_SHAPES),
    Gamma: (lambda form: Gamma.unchecked(np.exp(form), 1.0), -2.4, 14),
    TruncatedNormal: (lambda form: TruncatedNormal.unchecked(np.sinh(form), 1.0), -5, 8),
    DN: (lambda form: DN.unchecked(1.0, np.exp(-form)), -6, 8),
    DM: (lambda form: DM.unchecked(1.0, np.exp(-form)), -6, 8),
    Lognormal: (lambda form: Lognormal.unchecked(0.0, np.exp(-form)), -3, 8),
}


class _Forms(NamedTuple):
    form: Floats
    log_shape: Floats
    #: ln t_p.
    log_age: Floats


def share_near(failed: Floats) -> Floats:
    """The p for these shares of failed units. Few values are used, so that their tables are shared."""
    return np.asarray(2 ** (np.round(3 * np.log2(np.clip(failed, 1e-4, 0.63))) / 3))


def matched_weibull(laws: Law, share: Floats) -> Floats:
    """The Weibull's coordinates: ln shape, and ln of the cumulative hazard at age 1."""
    late, early = laws.quantile(share), laws.quantile(share / 4)
    shape = np.log(np.log1p(-share) / np.log1p(-share / 4)) / np.log(late / early)
    return np.array([np.log(shape), np.log(-np.log1p(-share)) - shape * np.log(late)])


def law_matching(family: type[Law], point: Floats, share: Floats) -> Law:
    """The reverse, for a row of points to each share. NaN where the family has no law that matches it."""
    log_shape, log_hazard = point
    form, log_age = np.empty_like(point)
    for value in np.unique(share).tolist():
        rows, table = share == value, _forms(family, value)
        form[rows] = np.interp(log_shape[rows], table.log_shape, table.form, left=np.nan, right=np.nan)
        log_age[rows] = np.interp(log_shape[rows], table.log_shape, table.log_age, left=np.nan, right=np.nan)
    wanted = (np.log(-np.log1p(-share))[:, None] - log_hazard) * np.exp(-log_shape)
    return _OF_FORM[family][0](form).rescaled(np.exp(wanted - log_age))


def log_shapes_of(family: type[Law], share: Floats) -> Floats:
    """Two rows: the least and the greatest ln shape that the family can match.

    A truncated normal, for one, matches no shape under 1.
    """
    distinct, which = np.unique(share, return_inverse=True)
    ends = [_forms(family, value).log_shape[[0, -1]] for value in distinct.tolist()]
    return np.reshape(ends, (-1, 2))[which].T


@cache
def _forms(family: type[Law], share: float) -> _Forms:
    of_form, widest, narrowest = _OF_FORM[family]
    form = np.linspace(widest, narrowest, 1500)
    log_shape, _ = matched_weibull(of_form(form), np.array(share))
    kept = (log_shape >= LOG_SHAPES[0]) & (log_shape <= LOG_SHAPES[1])
    return _Forms(form[kept], np.maximum.accumulate(log_shape[kept]), np.log(of_form(form[kept]).quantile(share)))
