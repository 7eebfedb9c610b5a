"""From one part type's readings to its model of wear: steps where they fit, and otherwise each unit's own path."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife.models.laws import Gamma
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import stacked

from .caution import caution_for, share_seen
from .curved import FAR_FROM_LIMIT, PAST_SHARES, CurvedWear, fit_curves, is_followed
from .curves import CURVATURE, LOG_TIME, START
from .readings import Readings
from .record import NoWearLawError, WearFit
from .remaining import BAND, BAND_SHARES
from .running_in import after_running_in, end_of_running_in
from .signs import Signs, signs_in
from .slips import slips_in
from .steps import fit_steps

_MOST_SLIPS = 0.5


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
    if frame[["serial", "age", "value"]].isna().any(axis=None) or not np.isfinite(wear_limit):
        raise NoWearLawError("a serial, age, value or the wear limit is missing")
    measured = frame.groupby(["serial", "age"], observed=True)["value"].mean().reset_index()
    is_slip = slips_in(measured, wear_limit)
    if is_slip.mean() > _MOST_SLIPS:  # the values move away from the limit, which `fit_steps` will say
        is_slip = np.zeros_like(is_slip)
    steps = replace(fit_steps(measured[~is_slip], wear_limit), slips=measured[is_slip])
    serials = pd.Index(steps.units["serial"])
    failed_at = np.full(len(serials), np.nan) if failure_ages is None else failure_ages.reindex(serials).to_numpy(float)
    table = measured[~is_slip].assign(
        path=lambda rows: serials.get_indexer(rows["serial"]),
        margin=lambda rows: (wear_limit - rows["value"]) / (wear_limit - steps.start_value),
    )
    try:
        with np.errstate(all="ignore"):
            fit = _chosen_fit(steps, table, failed_at, path, gamma_percent)
    except np.linalg.LinAlgError:
        raise NoWearLawError("no smooth paths fit the readings") from None
    if not np.isfinite([fit.speed, fit.step, fit.life_error]).all():
        raise NoWearLawError("no smooth paths fit the readings")
    return _with_last_readings(fit, measured)


def _chosen_fit(
    steps: WearFit, table: pd.DataFrame, failed_at: Floats, path: str | None, gamma_percent: float
) -> WearFit:
    readings = _readings_in(table)
    signs = signs_in(readings)
    if path == "steps":
        if not signs.has_error:
            return _as_steps(steps, readings, failed_at, signs)
        # Steps that are pinned on wear that speeds up stay as hopeful as they are without gauge error.
        fit = _as_wear_fit(fit_curves(readings, failed_at, gamma_percent, may_bend=False), steps)
        return replace(fit, path="steps", trend=steps.trend)
    if end := end_of_running_in(readings):
        settled = _readings_in(after_running_in(table, readings, end))
        fit = _as_wear_fit(fit_curves(settled, failed_at, gamma_percent), steps)
        return replace(fit, running_in=end, trend="slowing" if fit.trend == "linear" else fit.trend)
    needs_curve = path == "curve" or signs.has_error or signs.bends or steps.trend != "linear"
    if needs_curve or signs.are_weak:
        curved = fit_curves(readings, failed_at, gamma_percent)
        # The fit also compares young units with old ones, and so sees more in few readings than the tests do.
        if needs_curve or curved.trend == "accelerating":
            return _as_wear_fit(curved, steps)
    return _as_steps(steps, readings, failed_at, signs)


def _readings_in(table: pd.DataFrame) -> Readings:
    return Readings.of(table["path"].to_numpy(), table["age"].to_numpy(float), table["margin"].to_numpy(float))


def _as_steps(steps: WearFit, readings: Readings, failed_at: Floats, signs: Signs) -> WearFit:
    seen = share_seen(1 - readings.margin[:, -1])
    # Few readings may hide that wear speeds up.
    caution = caution_for("accelerating" if signs.are_weak else "linear", seen)
    speed = steps.units["speed"].to_numpy() / abs(steps.wear_limit - steps.start_value)
    margin_at_failure = readings.margin[:, -1] - speed * (failed_at - readings.age[:, -1])
    is_early = is_followed(readings, failed_at) & (margin_at_failure > FAR_FROM_LIMIT)
    return replace(
        steps,
        paths=_bands_of_steps(steps),
        share_seen=seen,
        is_unforeseeable=caution.is_unforeseeable,
        failed_early=tuple(steps.units["serial"][is_early]),
    )


def _with_last_readings(fit: WearFit, measured: pd.DataFrame) -> WearFit:
    """A unit whose last reading is past the limit has no life left, even if that reading was taken for a slip."""
    last = measured.groupby("serial", observed=True)["value"].last().reindex(fit.units["serial"]).to_numpy()
    is_past = (last - fit.wear_limit) * (fit.wear_limit - fit.start_value) >= 0
    units = fit.units.assign(shape=fit.units["shape"].mask(is_past), scale=fit.units["scale"].mask(is_past))
    return replace(fit, units=units)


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
        failed_early=tuple(units["serial"][curved.failed_early]),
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
