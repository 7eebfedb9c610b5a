"""Kти by the law in use alone: the best intervals, how they move with each input, and the shares of time.

A *case* is a row with a `group`, the parameters of one family of laws, and the fields of `Checks`.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.models.laws import Law
from fleetlife.models.maintenance.kti import CheckModel, Checks
from fleetlife.models.numerics.arrays import Values, rounded
from fleetlife.models.numerics.global_minimum import Minimum

_RATIOS = (0.5, 0.75, 1.0, 1.5, 2.0)
_DETECTION_RATIOS = (0.6, 0.8, 0.9, 1.0, 1.2)


def optima_and_sensitivity(cases: pd.DataFrame, family: Law) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """The cases with their columns of `optimal_intervals`, and `kti_sensitivity` of those of the storage model.

    There is such a pair for checks that renew the unit, and one for checks that do not.
    """
    storage = cases[cases["model"] == "storage"]
    varied = pd.concat(_variations(storage, _laws(storage, family)), ignore_index=True)
    return [_solved(cases, varied, family, renews) for renews in (True, False)]


def _solved(cases: pd.DataFrame, varied: pd.DataFrame, family: Law, renews: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    time, loss = _optima(pd.concat([cases, varied], join="inner"), family, renews)
    best = Minimum(time[: len(cases)], loss[: len(cases)])
    model = _model(cases, family, renews)
    near_from, near_to = model.near_optimum(best)
    current_kti, current_logged_kti = np.full((2, len(cases)), np.nan)
    given = np.flatnonzero(cases["current_interval"].notna())
    shares = model.shares(given, cases["current_interval"].to_numpy()[given])
    current_kti[given] = shares.kti
    current_logged_kti[given] = shares.kti + shares.failed_unseen
    optima = cases.assign(
        check_renews=renews,
        status=np.where(np.isnan(best.time), "no_finite_optimum", "ok"),
        check_interval=best.time,
        kti=1 - best.loss,
        near_from=near_from,
        near_to=near_to,
        current_kti=current_kti,
        current_logged_kti=current_logged_kti,
    )
    labels = varied[["group", "factor", "parameter", "value", "ratio"]]
    return optima, labels.assign(check_renews=renews, check_interval=time[len(cases) :], kti=1 - loss[len(cases) :])


def shares_of_time(cases: pd.DataFrame, family: Law, renews: bool, grid: pd.DataFrame) -> pd.DataFrame:
    """Each case at each `check_interval` that the grid has for its `group`."""
    rows = cases[["group", "model"]].assign(case=np.arange(len(cases))).merge(grid, on="group", validate="many_to_many")
    model = _model(cases, family, renews)
    case = rows.pop("case").to_numpy()
    interval = rows["check_interval"].to_numpy()
    return rows.assign(check_renews=renews, **model.shares(case, interval)._asdict(), slope=model.slope(case, interval))


def _model(cases: pd.DataFrame, family: Law, renews: bool) -> CheckModel:
    return CheckModel(_laws(cases, family), Checks(*(cases[name].to_numpy() for name in Checks._fields)), renews)


def _laws(cases: pd.DataFrame, family: Law) -> Law:
    return family.unchecked(*(cases[name].to_numpy() for name in family.parameter_names()))


def _optima(cases: pd.DataFrame, family: Law, renews: bool) -> Minimum:
    """Equal cases, such as the two models under perfect checks, are solved once.

    Where failures show at once and no interval is best, the loss is that with no checks.
    """
    same = cases.groupby([*family.parameter_names(), *Checks._fields], sort=False).ngroup().to_numpy()
    model = _model(cases.iloc[np.unique(same, return_index=True)[1]], family, renews)
    time, loss = model.optimum()
    unchecked = np.flatnonzero((model.checks.hides == 0) & (np.isnan(time) | (not renews)))
    time[unchecked] = np.nan
    loss[unchecked] = model.lost_with_no_checks(unchecked)
    return Minimum(time[same], loss[same])


def _variations(cases: pd.DataFrame, law: Law) -> Iterator[pd.DataFrame]:
    """Each case again for every ratio of every factor. The scale stretches the whole law in time."""
    rows = np.repeat(np.arange(len(cases)), len(_RATIOS))
    repeated = cases.iloc[rows].reset_index(drop=True)
    ratio = np.tile(_RATIOS, len(cases))
    laws = law[rows]

    def varied(factor: str, parameter: str, ratio: Values, **changes: Values) -> pd.DataFrame:
        changed = repeated.assign(**changes, factor=factor, parameter=parameter, value=changes[parameter], ratio=ratio)
        # A value that cannot move, such as a repair time of 0, stands once, as today's.
        return changed.iloc[np.argsort(ratio != 1, kind="stable")].drop_duplicates(["group", "value"]).sort_index()

    today = repeated["detection"].to_numpy()
    detection = np.minimum(rounded(today * np.tile(_DETECTION_RATIOS, len(cases)), 12), 1)
    yield varied("detection", "detection", rounded(detection / today, 10), detection=detection)
    yield varied("repair_time", "repair_time", ratio, repair_time=repeated["repair_time"] * ratio)
    yield varied("scale", law.time_parameter(), ratio, **laws.rescaled(ratio).parameters)
    if law.form:
        yield varied("shape", law.form, ratio, **{law.form: repeated[law.form] * ratio})
