"""Intervals between checks, advised and best; Kти at round ones; and how the optimum moves with its inputs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.maintenance import NoFiniteOptimum, RenewalMatters
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables
from fleetlife.models.laws import EVERY_PARAMETER, WEAR_PARAMETERS, laws_in
from fleetlife.models.maintenance.check_advice import CheckPlanning
from fleetlife.models.maintenance.kti import Checks
from fleetlife.models.numerics.arrays import rounded
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.service.doubt import Doubt
from fleetlife.models.service.life_model import LifeModels

from .age_limits import age_limits_of, with_age_limits
from .kti_cases import optima_and_sensitivity, shares_of_time
from .result import Output, PerPartType
from .state import MODEL_READS, life_models_of

_PERFECT_CHECKS = {"service_time": 0.0, "detection": 1.0, "false_alarm": 0.0}
_ROUND = np.array([1, 1.5, 2, 3, 5, 7])
#: The table reaches this factor beyond the optimal intervals, and this one beyond the current and the advised.
_REACH, _MARGIN = 6, 1.5
#: Optima that differ by more than this share make the kind of check matter.
_DIFFERENT = 0.25
_OPTIMA = [
    *("group", "model", "check_renews", "law_source", "status", "check_interval", "kti", "near_from", "near_to"),
    *("current_kti", "current_logged_kti", "current_expected_kti"),
    *("advised_interval", "advised_kti", "kti_lower", "kti_upper"),
]


class CheckIntervals(PerPartType):
    reads = (*MODEL_READS, "mean_usage")
    writes = ("optimal_intervals", "kti_table", "kti_sensitivity")
    finds = ("no_finite_optimum", "renewal_matters")
    follows_resource = True
    is_heavy = True
    grows_with_lives = False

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
    cases = _cases(batch, models)
    if cases.empty:
        return {}
    families = [(cases.iloc[rows], law) for rows, law in laws_in(cases)]
    solved = [pair for family in families for pair in optima_and_sensitivity(*family)]
    optima = pd.concat(optima for optima, _ in solved)
    sensitivity = pd.concat(sensitivity for _, sensitivity in solved)
    advice = [_advice(batch, models.doubt, optima[optima["check_renews"] == renews]) for renews in (True, False)]
    optima = pd.concat((each.optima for each in advice), ignore_index=True)
    grid = _round_intervals(optima)
    shares = pd.concat(shares_of_time(*family, renews, grid) for family in families for renews in (True, False))
    return {
        "optimal_intervals": with_age_limits(batch, optima[_OPTIMA]),
        "kti_table": pd.concat(each.beside(shares[shares["check_renews"] == each.planning.renews]) for each in advice),
        "kti_sensitivity": sensitivity,
    }


def _cases(batch: Batch, models: LifeModels) -> pd.DataFrame:
    """A row for each model of each part type that has a law, and the times of its checks and repairs."""
    checks = Checks(
        check_time=batch.each(lambda part: part.check_time),
        service_time=batch.each(lambda part: part.service_time),
        repair_time=batch.each(lambda part: part.repair_time),
        detection=batch.each(lambda part: part.detection),
        false_alarm=batch.each(lambda part: part.false_alarm),
        hides=batch.each(lambda part: part.hidden_failures is not False),
    )
    settings = pd.DataFrame(checks._asdict()).assign(current_interval=batch.each(lambda part: part.current_interval))
    laws = models.estimates.filter(["group", "law", "law_source", "mean_life", *EVERY_PARAMETER, *WEAR_PARAMETERS])
    storage = laws.join(settings, on="group").dropna(subset=[*Checks._fields, "mean_life"])
    both = storage.assign(**_PERFECT_CHECKS, model="readiness"), storage.assign(model="storage")
    return pd.concat(both, ignore_index=True)


class _Advice(NamedTuple):
    """For one kind of check."""

    planning: CheckPlanning
    #: The cases with their advice. `problem` is the number of each in `planning`.
    optima: pd.DataFrame

    def beside(self, shares: pd.DataFrame) -> pd.DataFrame:
        """Rows of `kti_table`, with Kти as the advice counts it."""
        keys = ["group", "model"]
        rows = shares.merge(self.optima[[*keys, "problem"]], on=keys, validate="many_to_one")
        return rows.assign(
            **self.planning.kti(rows.pop("problem").to_numpy(), rows["check_interval"].to_numpy())._asdict()
        )


def _advice(batch: Batch, doubt: Doubt, optima: pd.DataFrame) -> _Advice:
    """Of optima of one kind of check. Where checks are perfect, the two models are one problem."""
    problem = optima.groupby(["group", *Checks._fields], sort=False).ngroup().to_numpy()
    distinct = optima.iloc[np.unique(problem, return_index=True)[1]]
    group = distinct["group"].to_numpy()
    renewal_time = batch.each(lambda part: part.repair_time if part.replacement_time is None else part.replacement_time)
    planning = CheckPlanning(
        laws=doubt.laws.take(group),
        checks=Checks(*(distinct[name].to_numpy() for name in Checks._fields)),
        renews=bool(distinct["check_renews"].iloc[0]),
        resource=age_limits_of(batch)["age_limit"].to_numpy()[group],
        renewal_time=renewal_time[group],
        guess=distinct["check_interval"].to_numpy(),
        confidence=doubt.confidence[group],
    )
    interval, at_advice = planning.advised_interval[problem], planning.at_advice
    advised = optima.assign(
        problem=problem,
        advised_interval=np.where(np.isinf(interval), np.nan, interval),
        advised_kti=at_advice.expected_kti[problem],
        kti_lower=at_advice.kti_lower[problem],
        kti_upper=at_advice.kti_upper[problem],
        current_expected_kti=planning.kti(problem, optima["current_interval"].to_numpy()).expected_kti,
    )
    return _Advice(planning, advised)


def _round_intervals(optima: pd.DataFrame) -> pd.DataFrame:
    """Each `group` with its `check_interval`s: one grid for all its cases, about their landmarks."""
    best = optima["check_interval"].fillna(
        (optima["mean_life"] / 10).mask(optima.groupby("group")["check_interval"].transform("count") > 0)
    )
    others = optima[["current_interval", "advised_interval"]]
    low = np.fmin(best / _REACH, others.min(axis=1) / _MARGIN).groupby(optima["group"]).min()
    high = np.fmax(best * _REACH, others.max(axis=1) * _MARGIN).groupby(optima["group"]).max()
    decades = np.arange(np.floor(np.log10(low.min())), np.ceil(np.log10(high.max())) + 1)
    numbers = rounded(np.outer(10**decades, _ROUND).ravel(), 2)
    row, number = np.nonzero((numbers >= low.to_numpy()[:, None]) & (numbers <= high.to_numpy()[:, None]))
    return pd.DataFrame({"group": low.index[row], "check_interval": numbers[number]})


def _findings(parts: list[PartType], optima: pd.DataFrame) -> Iterator[Finding]:
    """None where failures show at once: it is then no surprise that a look never pays."""
    optima = optima[[parts[group].hidden_failures is not False for group in optima["group"]]]
    if optima.empty:
        return
    for group, lacking in optima[optima["status"] != "ok"].groupby("group"):
        cases = list(zip(lacking["model"], lacking["check_renews"], strict=True))
        yield NoFiniteOptimum(parts[group].part_type, cases, checks_take_time=bool(parts[group].check_time))
    both = optima.pivot(index=["group", "model"], columns="check_renews", values="advised_interval")
    differing = (
        both[both.max(axis=1) > (1 + _DIFFERENT) * both.min(axis=1)].reset_index().drop_duplicates("group", keep="last")
    )
    for group, model, ageing, renewing in differing.itertuples(index=False):
        yield RenewalMatters(parts[group].part_type, model, renewing, ageing, parts[group].unit)
