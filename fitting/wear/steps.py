"""Wear as damage that comes in steps: from measurements to a speed, a step and a gamma law of life.

An increment over Δt has mean v Δt and variance y v Δt. This quasi-Poisson model has closed-form
estimates, which, unlike a Poisson GLM's iteration, stay valid where noise makes a value dip.
"""

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Ints, sums

from .record import SMALL_TREND, NoWearLawError, WearFit

#: Significance levels. Missing a difference between units understates the spread of life.
_UNITS_DIFFER, _NOT_LINEAR = 0.05, 0.01
_MIN_INCREMENTS = 3


def fit_steps(paths: pd.DataFrame, wear_limit: float) -> WearFit:
    """Every reading is taken as exact. `paths` has `serial`, `age` and `value`, in that order, and each age once."""
    by_unit = paths.groupby("serial", observed=True)[["age", "value"]]
    first, last, steps = by_unit.first(), by_unit.last(), by_unit.diff().dropna()
    if len(steps) < _MIN_INCREMENTS:
        raise NoWearLawError(
            "it takes {least} repeated measurements, and there are {found}", least=_MIN_INCREMENTS, found=len(steps)
        )

    drift = steps["value"].sum() / steps["age"].sum()
    start = float((first["value"] - drift * first["age"]).mean())
    if not drift * (wear_limit - start) > 0:
        raise NoWearLawError(
            "the values start at about {start:.4g} and do not move towards the limit {limit:g}",
            start=start,
            limit=wear_limit,
        )
    speed, sign = abs(drift), np.sign(drift)
    unit = by_unit.ngroup()[steps.index].to_numpy()
    elapsed, worn = steps["age"].to_numpy(), sign * steps["value"].to_numpy()
    span, total = sums(unit, elapsed, len(first)), sums(unit, worn, len(first))
    repeated = span > 0
    own_speed = np.divide(total, span, out=np.full(len(span), speed), where=repeated)
    scatter = worn - own_speed[unit] * elapsed

    between_freedom, within_freedom = repeated.sum() - 1, len(worn) - repeated.sum()
    between = span @ (own_speed - speed) ** 2 / speed
    within = (scatter**2 / elapsed).sum() / speed
    step = (between + within) / (len(worn) - 1)
    if step < 1e-12 * abs(wear_limit - start):
        raise NoWearLawError("the values lie exactly on one line, so they show no spread of life")
    units_differ = False
    if between_freedom and within_freedom:
        between, within = between / between_freedom, max(within / within_freedom, 1e-12 * step)
        units_differ = bool(special.fdtrc(between_freedom, within_freedom, between / within) < _UNITS_DIFFER)

    margin = sign * (wear_limit - last["value"].to_numpy())
    margin = np.where(margin > 0, margin, np.nan)
    if units_differ:
        step = between
        unit_speed, variation = _credible_speeds(speed, own_speed, span, between, within, margin)
    else:
        unit_speed, variation = np.full(len(span), speed), step / margin
    # The speed rests on the steps that were seen, and a spread has the relative error 1/√(2 × freedom).
    life_error = np.sqrt(step / (speed * span.sum()))
    freedom = max(int(between_freedom if units_differ else len(worn) - 1), 1)
    units = last.assign(
        speed=unit_speed,
        shape=1 / variation,
        scale=margin / unit_speed * variation,
        life_error=np.sqrt(life_error**2 * (not units_differ) + np.minimum(variation, 1) / freedom),
    )
    middle = paths["age"][steps.index].to_numpy() - elapsed / 2
    trend = _trend(unit, middle, elapsed, scatter / speed, within_freedom - 1)
    return WearFit(
        start,
        float(wear_limit),
        float(speed),
        float(step),
        units_differ,
        trend,
        units.reset_index(),
        life_error=float(life_error),
        freedom=freedom,
    )


def _credible_speeds(
    speed: float, own_speed: Floats, span: Floats, between: float, within: float, margin: Floats
) -> tuple[Floats, Floats]:
    """Each unit's speed, drawn towards the fleet's by how briefly it was watched (Bühlmann–Straub).

    Also the squared coefficient of variation of its remaining life: the steps still to come, plus
    the doubt about its speed.
    """
    typical_span = (span.sum() - span @ span / span.sum()) / (np.count_nonzero(span) - 1)
    variance = (between - within) * speed / typical_span
    trust = variance * span / (variance * span + within * speed)
    credible = np.maximum(speed + trust * (own_speed - speed), speed / 10)
    variation = within / margin + (1 - trust) * variance / credible**2
    # A unit that hardly wears may have a stuck gauge, so its life is as uncertain as an exponential one.
    return credible, np.where(credible > speed / 10, variation, np.maximum(variation, 1))


def _trend(unit: Ints, middle: Floats, elapsed: Floats, scatter: Floats, freedom: int) -> str:
    """Regress relative speed on age within units, so that fast and slow units do not mimic a trend."""
    centred = middle - sums(unit, elapsed * middle)[unit] / sums(unit, elapsed)[unit]
    leverage = elapsed @ centred**2
    if freedom < 1 or leverage <= 0:
        return "linear"
    slope = centred @ scatter / leverage
    unexplained = ((scatter - slope * centred * elapsed) ** 2 / elapsed).sum() / freedom
    is_real = slope**2 * leverage > special.fdtri(1, freedom, 1 - _NOT_LINEAR) * unexplained
    if not is_real or abs(slope) * np.ptp(middle) < SMALL_TREND:
        return "linear"
    return "accelerating" if slope > 0 else "slowing"
