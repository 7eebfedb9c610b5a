"""From one part type's readings to its model of wear: steps where they fit, and otherwise each unit's own path."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife.models.laws import Gamma
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import stacked

from .caution import caution_for, share_seen
from .curved import PAST_SHARES, CurvedWear, fit_curves
from .curves import CURVATURE, LOG_TIME, START
from .readings import Readings
from .record import WearFit
from .remaining import BAND, BAND_SHARES
from .signs import signs_in
from .steps import fit_steps


def fit_wear(
    frame: pd.DataFrame,
    wear_limit: float,
    *,
    path: str | None = None,
    gamma_percent: float = 90,
    failure_ages: pd.Series | None = None,
) -> WearFit:
    """Fit the measurements of one part type, given as columns `serial`, `age` and `value`.

    `path` pins the model to "steps" or "curve". `failure_ages` has, by serial, the failures that may have been wear.
    Raises `NoWearLawError`, with the reason, where the measurements cannot give a law.
    """
    if path not in (None, "steps", "curve"):
        raise ValueError(f'path is {path!r}, not "steps" or "curve"')
    steps = fit_steps(frame, wear_limit)
    ordered = frame.groupby(["serial", "age"], observed=True)["value"].mean().reset_index()
    serials = pd.Index(steps.units["serial"])
    margin = (wear_limit - ordered["value"].to_numpy(float)) / (wear_limit - steps.start_value)
    readings = Readings.of(serials.get_indexer(ordered["serial"]), ordered["age"].to_numpy(float), margin)
    signs = signs_in(readings)
    bends = signs.bends or steps.trend != "linear"
    if path != "curve" and not signs.has_error and (path == "steps" or not bends):
        seen = share_seen(1 - readings.margin[:, -1])
        is_unforeseeable = caution_for("linear", seen).is_unforeseeable
        return replace(steps, paths=_bands_of_steps(steps), share_seen=seen, is_unforeseeable=is_unforeseeable)
    failed_at = np.full(len(serials), np.nan) if failure_ages is None else failure_ages.reindex(serials).to_numpy(float)
    curved = fit_curves(readings, failed_at, gamma_percent, may_bend=path != "steps")
    fit = _as_wear_fit(curved, steps)
    # Steps that are pinned on wear that speeds up stay as hopeful as they are without gauge error.
    return replace(fit, path="steps", trend=steps.trend) if path == "steps" else fit


def _as_wear_fit(curved: CurvedWear, steps: WearFit) -> WearFit:
    """In the units of the readings. `speed` and `step` are those that give the gamma law of a new unit's life."""
    way = steps.wear_limit - steps.start_value
    own_way = way * curved.fleet.mean[START]
    new, remaining = curved.new_unit, curved.remaining
    is_within = (steps.wear_limit - steps.units["value"].to_numpy()) / way > 0
    units = steps.units.assign(
        speed=remaining.speed * abs(way),
        shape=np.where(is_within, remaining.shape, np.nan),
        scale=np.where(is_within, remaining.scale, np.nan),
        life_error=remaining.life_error,
    )
    last_age = units[["age"]].to_numpy(float)
    past = _points(units, last_age * PAST_SHARES, steps.wear_limit - way * curved.past_margins)
    level_now = steps.wear_limit - way * curved.past_margins[:, -1:].clip(0)
    return replace(
        steps,
        start_value=float(steps.wear_limit - own_way),
        speed=float(abs(own_way) / (new.shape * new.scale)[0]),
        step=float(abs(own_way) / new.shape[0]),
        trend=curved.trend,
        units=units,
        path="curve",
        gauge_error=float(np.sqrt(curved.fleet.error_variance) * abs(way)),
        life_error=float(new.life_error[0]),
        freedom=max(curved.fleet.paths - 1, 1),
        growth_rate=max(float(curved.fleet.mean[CURVATURE] * np.exp(-curved.fleet.mean[LOG_TIME])), 0),
        share_seen=curved.share_seen,
        is_unforeseeable=curved.is_unforeseeable,
        failed_by_wear=tuple(units["serial"][curved.failed_by_wear]),
        paths=stacked([past, _future(units, level_now, steps.wear_limit, remaining.band)]),
    )


def _bands_of_steps(fit: WearFit) -> pd.DataFrame:
    """A share of the way takes that share of the steps."""
    units = fit.units
    shape, scale = (units[name].fillna(1).to_numpy(float)[:, None, None] for name in ("shape", "scale"))
    band = np.asarray(Gamma(shape * BAND_SHARES[:, None], scale).quantile(np.array(BAND)))
    return _future(units, units[["value"]].to_numpy(float), fit.wear_limit, band)


def _future(units: pd.DataFrame, level_now: Floats, limit: float, band: Floats) -> pd.DataFrame:
    """For the units within the limit: when each reaches some levels, from its present one to the limit."""
    ages = units[["age"]].to_numpy(float)[..., None] + np.pad(band, ((0, 0), (1, 0), (0, 0)))
    levels = level_now + (limit - level_now) * np.r_[0, BAND_SHARES]
    points = _points(units, ages[..., 1], levels).assign(age_lower=ages[..., 0].ravel(), age_upper=ages[..., 2].ravel())
    return points[np.repeat(units["shape"].notna().to_numpy(), levels.shape[1])]


def _points(units: pd.DataFrame, ages: Floats, values: Floats) -> pd.DataFrame:
    serials = np.repeat(units["serial"].to_numpy(), ages.shape[1])
    return pd.DataFrame({"serial": serials, "age": ages.ravel(), "value": values.ravel()})
