"""Intervals between checks, advised and best; Kти at round ones; and how the optimum moves with its inputs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.maintenance import NoFiniteOptimum, RenewalMatters
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables
from fleetlife.models.laws import Law, laws_in
from fleetlife.models.maintenance.advice import advise_checks
from fleetlife.models.maintenance.kti import CheckModel, Checks
from fleetlife.models.numerics.arrays import Values, rounded
from fleetlife.models.numerics.global_minimum import Minimum
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.service.doubt import Doubt
from fleetlife.models.service.life_model import LifeModels

from .age_limits import age_limits_of, with_age_limits
from .result import Output, PerPartType
from .state import MODEL_READS, life_models_of

_PERFECT_CHECKS = {"service_time": 0.0, "detection": 1.0, "false_alarm": 0.0}
_RATIOS = (0.5, 0.75, 1.0, 1.5, 2.0)
_DETECTION_RATIOS = (0.6, 0.8, 0.9, 1.0, 1.2)
_ROUND = np.array([1, 1.5, 2, 3, 5, 7])
#: The table reaches this factor beyond the optimal intervals.
_REACH = 6
#: Optima that differ by more than this share make the kind of check matter.
_DIFFERENT = 0.25


class CheckIntervals(PerPartType):
    reads = (*MODEL_READS, "mean_usage")
    writes = ("optimal_intervals", "kti_table", "kti_sensitivity")
    finds = ("no_finite_optimum", "renewal_matters")
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        models = life_models_of(batch)
        tables = _tables(batch, models)
        repaired = models.estimates.query("repaired_age > 0").set_index("group")["repaired_age"]
        if tables and repaired.size:
            # A check that renews the unit is an overhaul. Otherwise each cycle begins where a repair leaves the unit.
            aged = _tables(batch, models.once_repaired(repaired))
            for name, rows in aged.items():
                is_kept = tables[name]["check_renews"] | ~tables[name]["group"].isin(repaired.index)
                tables[name] = stacked([tables[name][is_kept], rows[~rows["check_renews"]]])
        return Output(batch.all_named(tables), _findings(batch.parts, tables["optimal_intervals"]) if tables else ())


def _tables(batch: Batch, models: LifeModels) -> Tables:
    checks = Checks(
        check_time=batch.each(lambda part: part.check_time),
        service_time=batch.each(lambda part: part.service_time),
        repair_time=batch.each(lambda part: part.repair_time),
        detection=batch.each(lambda part: part.detection),
        false_alarm=batch.each(lambda part: part.false_alarm),
    )
    settings = pd.DataFrame(checks._asdict()).assign(current_interval=batch.each(lambda part: part.current_interval))
    cases = models.estimates.join(settings, on="group").dropna(subset=[*Checks._fields, "mean_life"])
    if cases.empty:
        return {}
    families = [
        _family_tables(cases.iloc[rows][["group", "law_source", "mean_life", *law.parameters, *settings]], law)
        for rows, law in laws_in(cases)
    ]
    optima, table, sensitivity = (
        pd.concat(pieces).sort_values("group", kind="stable") for pieces in zip(*families, strict=True)
    )
    return {
        "optimal_intervals": with_age_limits(batch, pd.concat(_advised(batch, models.doubt, checks, optima))),
        "kti_table": table,
        "kti_sensitivity": sensitivity,
    }


def _advised(batch: Batch, doubt: Doubt, checks: Checks, optima: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The rows of the optima with their advice. Where checks are perfect, the two models share it."""
    resource = age_limits_of(batch)["age_limit"].to_numpy()
    renewal_time = batch.each(lambda part: part.repair_time if part.replacement_time is None else part.replacement_time)
    for renews, rows in optima.reset_index(drop=True).groupby("check_renews", sort=False):
        cases = pd.DataFrame(checks._asdict()).iloc[rows["group"]].reset_index(names="group")
        cases.loc[rows["model"].to_numpy() == "readiness", list(_PERFECT_CHECKS)] = list(_PERFECT_CHECKS.values())
        same = cases.groupby(list(cases.columns), sort=False).ngroup().to_numpy()
        first = np.unique(same, return_index=True)[1]
        group, guess = cases["group"].to_numpy()[first], rows["check_interval"].to_numpy()[first]
        own = Checks(*(cases[name].to_numpy()[first] for name in Checks._fields))
        advice = advise_checks(
            doubt.laws.take(group),
            own,
            bool(renews),
            resource[group],
            renewal_time[group],
            guess,
            doubt.confidence[group],
        )
        yield rows.assign(**{name: values[same] for name, values in advice._asdict().items()})


def _family_tables(storage: pd.DataFrame, law: Law) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """A case is a row with a law's parameters and the settings of its checks."""
    cases = pd.concat(
        [storage.assign(**_PERFECT_CHECKS, model="readiness"), storage.assign(model="storage")],
        ignore_index=True,
    )
    varied = pd.concat(_variations(storage, law), ignore_index=True)
    models, optima, sensitivity = [], [], []
    for renews in (True, False):
        time, loss = _optima(pd.concat([cases, varied], join="inner"), law, renews)
        best, model = Minimum(time[: len(cases)], loss[: len(cases)]), _model(cases, law, renews)
        near_from, near_to = model.near_optimum(best)
        current, given = np.full(len(cases), np.nan), np.flatnonzero(cases["current_interval"].notna())
        current[given] = model.shares(given, cases["current_interval"].to_numpy()[given]).kti
        status = np.where(np.isnan(best.time), "no_finite_optimum", "ok")
        results = {
            "check_interval": best.time,
            "kti": 1 - best.loss,
            "near_from": near_from,
            "near_to": near_to,
        }
        models.append(model)
        optima.append(
            cases[["group", "model", "law_source"]].assign(
                check_renews=renews, status=status, **results, current_kti=current
            )
        )
        labels = varied[["group", "factor", "parameter", "value", "ratio"]]
        sensitivity.append(
            labels.assign(check_renews=renews, check_interval=time[len(cases) :], kti=1 - loss[len(cases) :])
        )
    grid = _round_intervals(cases, pd.concat(optima))
    tables = []
    for model in models:
        case, interval = grid["case"].to_numpy(), grid["check_interval"].to_numpy()
        shares = model.shares(case, interval)._asdict()
        tables.append(
            grid.drop(columns="case").assign(check_renews=model.renews, **shares, slope=model.slope(case, interval))
        )
    return pd.concat(optima), pd.concat(tables), pd.concat(sensitivity)


def _model(cases: pd.DataFrame, family: Law, renews: bool) -> CheckModel:
    law = family.unchecked(*(cases[name].to_numpy() for name in family.parameter_names()))
    return CheckModel(law, Checks(*(cases[name].to_numpy() for name in Checks._fields)), renews)


def _optima(cases: pd.DataFrame, family: Law, renews: bool) -> Minimum:
    """Equal cases, such as the two models under perfect checks, are solved once."""
    same = cases.groupby([*family.parameter_names(), *Checks._fields], sort=False).ngroup().to_numpy()
    time, loss = _model(cases.iloc[np.unique(same, return_index=True)[1]], family, renews).optimum()
    return Minimum(time[same], loss[same])


def _variations(cases: pd.DataFrame, law: Law) -> Iterator[pd.DataFrame]:
    """Each case again for every ratio of every factor. The scale stretches the whole law in time."""
    rows = np.repeat(np.arange(len(cases)), len(_RATIOS))
    repeated, ratio, laws = cases.iloc[rows].reset_index(drop=True), np.tile(_RATIOS, len(cases)), law[rows]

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


def _round_intervals(cases: pd.DataFrame, optima: pd.DataFrame) -> pd.DataFrame:
    """One grid for all cases of a part type, about its optima and its current interval."""
    landmarks = optima.groupby("group")["check_interval"].agg(["min", "max"]).loc[cases["group"]].to_numpy()
    landmarks = np.where(np.isnan(landmarks), cases[["mean_life"]].to_numpy() / 10, landmarks)
    low = np.fmin(landmarks[:, 0] / _REACH, cases["current_interval"].to_numpy() / 1.5)
    high = np.fmax(landmarks[:, 1] * _REACH, cases["current_interval"].to_numpy() * 1.5)
    decades = np.arange(np.floor(np.log10(low.min())), np.ceil(np.log10(high.max())) + 1)
    numbers = rounded(np.outer(10**decades, _ROUND).ravel(), 2)
    case, number = np.nonzero((numbers >= low[:, None]) & (numbers <= high[:, None]))
    return cases.loc[case, ["group", "model"]].assign(case=case, check_interval=numbers[number])


def _findings(parts: list[PartType], optima: pd.DataFrame) -> Iterator[Finding]:
    for group, lacking in optima[optima["status"] != "ok"].groupby("group"):
        cases = list(zip(lacking["model"], lacking["check_renews"], strict=True))
        yield NoFiniteOptimum(parts[group].part_type, cases, checks_take_time=bool(parts[group].check_time))
    both = optima.pivot(index=["group", "model"], columns="check_renews", values="advised_interval")
    differing = (
        both[both.max(axis=1) > (1 + _DIFFERENT) * both.min(axis=1)].reset_index().drop_duplicates("group", keep="last")
    )
    for group, model, ageing, renewing in differing.itertuples(index=False):
        yield RenewalMatters(parts[group].part_type, model, renewing, ageing, parts[group].unit)
