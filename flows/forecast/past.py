"""The dated past by period: its failures beside the law's, their drift, and whether the latest was a surprise.

A failure that shows at once is expected in step with service. A hidden one is expected at the checks. A part type
may have both kinds, in the proportion that its `evident_share` gives.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.forecast import EntriesLate, FailuresSurge
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.discoveries import discoveries
from fleetlife.fitting.drift import STEPS, filtered
from fleetlife.fitting.estimates.fits import find_maxima, fits_table
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Sample
from fleetlife.flows.results.checks import detections, evident_shares
from fleetlife.flows.results.life_models import READS, assembly_of
from fleetlife.flows.results.result import Fleet, FleetWide, Output, PerPartType
from fleetlife.models.laws import Exponential, Weibull
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, Values, sums
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.service.checks import chances_of_finding
from fleetlife.models.service.risk import laws_of_units

from .late_entries import entered_shares
from .past_periods import PastPeriods

#: The false-discovery rate of alarms across the fleet. Someone must act on each, and they come round every period.
ALARM_RATE = 0.02
#: A surprise needs so many earlier periods of service, or one with checks; and so many failures of its own.
_PERIODS_BEFORE, _FAILURES = 2, 3
#: A Weibull foretells the latest period if it rests on so many failures, and otherwise the exponential does.
_FOR_A_WEIBULL = 10
#: Checks may be years apart, so they are followed so many times as far back as service is.
_FURTHER_FOR_CHECKS = 5


class PastFailures(PerPartType):
    reads = (*READS, "work.exposures", "past_checks", "work.periods", "work.late_logs")
    writes = ("past_failures", "work.drifts", "work.surprises")
    finds = ("entries_late",)
    needs = "work.exposures"
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        past, laws = _past_of(batch), _laws_of_recorded_failures(batch)
        served, checked, shown = past.served, past.checked, slice(-len(past.periods), None)
        finds = chances_of_finding(checked.life, checked.hazards(laws), detections(batch)[checked.lives.group])
        evident = past.evident_share[:, None]
        expected = evident * served.total(served.hazards(laws)) + (1 - evident) * checked.total(finds)

        group, period = np.nonzero(served.total(1.0)[:, shown])
        table = past.periods.iloc[period].assign(group=group, failures=past.failures[:, shown][group, period])
        table["expected"] = np.where(np.isin(group, laws["group"]), expected[:, shown][group, period], np.nan)
        entered = expected.copy()
        entered[:, shown] *= entered_shares(batch, past.periods)
        findings = _late_entries(batch, missed=(expected - entered).sum(axis=1))
        drifting = np.flatnonzero(expected.any(axis=1) & past.failures.any(axis=1))
        drift = filtered(past.failures[drifting], entered[drifting], past.days, past.has_dated_checks[drifting])
        drifts = pd.DataFrame({"group": np.repeat(drifting, len(STEPS)), "step": np.tile(STEPS, len(drifting))})
        drifts = drifts.assign(**{name: values.ravel() for name, values in drift._asdict().items()})
        tables = {"past_failures": table, "work.drifts": drifts, "work.surprises": _surprises(past)}
        return Output(batch.all_named(tables), findings)


def _late_entries(batch: Batch, missed: Floats) -> list[EntriesLate]:
    """For the part types that should have had a failure since their logs' last entry. A parked fleet has none."""
    late = batch["work.late_logs"].query("not is_reported")
    return [
        EntriesLate(batch.parts[row.group].part_type, row.entered_until)
        for row in late.itertuples()
        if missed[row.group] >= 1
    ]


def _laws_of_recorded_failures(batch: Batch) -> pd.DataFrame:
    """The law of all failures, or else the wear law.

    The product of the two may count a failure twice, or expect one where a worn unit was removed in time. That would
    pass for a low level of drift, and so shrink the forecast.
    """
    assembly = assembly_of(batch)
    failures, in_use = assembly.of_all_failures.laws, assembly.laws
    return stacked([failures.reset_index(), in_use[~in_use.index.isin(failures.index)].reset_index()])


class _Spans(NamedTuple):
    """Stretches of service, each as a short life on the clock of its part type's law in use."""

    lives: Lifetimes
    #: As in `lifetimes`.
    life: Ints
    #: The period of each, from 0 for the earliest that is followed. Negative before that.
    period: Ints
    #: The numbers of groups and of periods.
    shape: tuple[int, int]

    @property
    def end(self) -> Floats:
        return np.fmax(self.lives.age, self.lives.age_upper)

    def total(self, of_unit: Values | Mask) -> Floats:
        """Group × period."""
        groups, periods = self.shape
        cell = self.lives.group * periods + np.maximum(self.period, 0)
        return sums(cell, self.lives.units * of_unit * (self.period >= 0), groups * periods).reshape(self.shape)

    def hazards(self, laws: pd.DataFrame) -> Floats:
        """The cumulative hazard that a unit met in each."""
        hazard = np.zeros(len(self.period))
        for rows, law in laws_of_units(laws, self.lives.group, np.ones(len(hazard))):
            with np.errstate(invalid="ignore"):
                hazard[rows] = law.log_sf(self.lives.entry_age[rows]) - law.log_sf(self.end[rows])
        return np.clip(np.nan_to_num(hazard), 0, 1e6)


class _Past(NamedTuple):
    #: Those that are published, which are the latest of all that are followed.
    periods: pd.DataFrame
    days: float
    #: The service in each period, and the service that each check ended.
    served: _Spans
    checked: _Spans
    #: For each group. With no dated checks, all of its failures are expected in step with service.
    has_dated_checks: Mask
    evident_share: Floats
    #: Group × period.
    failures: Floats


def _past_of(batch: Batch) -> _Past:
    periods = PastPeriods.of(batch).periods
    checks = batch["past_checks"]
    followed = len(periods) * (_FURTHER_FOR_CHECKS if len(checks) else 1)
    served = _spans(batch, batch["work.exposures"], followed)
    checked = _spans(batch, checks.assign(failed=checks["found"]), followed)
    checked = checked._replace(lives=_failed_at_some_time(checked.lives))
    failures = checked.total(checked.lives.failed)
    failures[:, -len(periods) :] = served.total(served.lives.failed)[:, -len(periods) :]
    days = (periods["period_end"] - periods["period_start"]).mean() / np.timedelta64(1, "D")
    has_dated_checks = np.asarray(checked.total(1.0).any(axis=1))
    evident_share = np.where(has_dated_checks, evident_shares(batch), 1)
    return _Past(periods, days, served, checked, has_dated_checks, evident_share, failures)


def _failed_at_some_time(spans: Lifetimes) -> Lifetimes:
    """A failure that a check finds came at some time in the span that the check ends."""
    return spans._replace(
        age=np.where(spans.failed, spans.entry_age, spans.age), age_upper=np.where(spans.failed, spans.age, np.nan)
    )


def _spans(batch: Batch, rows: pd.DataFrame, periods: int) -> _Spans:
    """`rows` have a `life`, a `period`, a `from_age` and a `to_age`, and say whether they `failed`."""
    assembly, life = assembly_of(batch), rows["life"].astype(float)
    shift = life.map(assembly.adjustments.virtual_ages().set_index("life")["shift"]).astype(float).fillna(0)
    life_ratio = life.map(assembly.of_all_failures.scales.set_index("life")["life_ratio"]).astype(float)
    entry_age, age = (np.maximum(rows[name] + shift, 0) / life_ratio.fillna(1) for name in ("from_age", "to_age"))
    return _Spans(
        lives=Lifetimes.of(rows.assign(entry_age=entry_age, age=age)),
        life=life.fillna(0).to_numpy(np.int64),
        period=rows["period"].to_numpy(np.int64) + periods - 1,
        shape=(len(batch), periods),
    )


def _surprises(past: _Past) -> pd.DataFrame:
    """The law in use has seen the latest period, and may have bent to it. So a law is fitted to the time before."""
    expected = past.evident_share[:, None] * _foretold(past.served, at_checks=False)
    if past.checked.life.size:
        expected += _foretold(past.checked, at_checks=True)
    periods_served = np.count_nonzero(past.served.total(1.0)[:, :-1], axis=1)
    periods_checked = np.count_nonzero(past.checked.total(1.0)[:, :-1], axis=1)
    has_past = np.where(past.has_dated_checks, periods_checked > 0, periods_served >= _PERIODS_BEFORE)
    groups = np.flatnonzero(has_past & (expected[:, -1] > 0))
    latest = past.failures[groups, -1]
    drift = filtered(past.failures[groups, :-1], expected[groups, :-1], past.days, past.has_dated_checks[groups])
    counts = drift.next_period(expected[groups, -1])
    p_value = np.where(latest >= _FAILURES, 1 - counts.at_most(latest - 1), 1)
    return pd.DataFrame({"group": groups, "failures": latest, "expected": counts.expected(), "p_value": p_value})


@np.errstate(all="ignore")
def _foretold(spans: _Spans, at_checks: bool) -> Floats:
    """Group × period, by a law of all but the latest period. At checks, it is a law of the age at being found."""
    groups, periods = spans.shape
    sample = Sample(spans.lives.take(spans.period < periods - 1), groups)
    fits = fits_table(
        sample, [find_maxima(sample, family, _FOR_A_WEIBULL) for family in (Weibull, Exponential)], _FOR_A_WEIBULL
    )
    hazards = spans.hazards(fits.query("status == 'ok'").drop_duplicates("group"))
    by_law = spans.total(-np.expm1(-hazards) if at_checks else hazards)
    # With no failure before, the rate is that which had an even chance of showing.
    service = spans.total(spans.end - spans.lives.entry_age)
    by_service = np.nan_to_num(np.log(2) * service / service[:, :-1].sum(axis=1, keepdims=True), posinf=0)
    return np.where(sample.failures[:, None] > 0, by_law, by_service)


class SurgeWatch(FleetWide):
    reads = ("work.surprises", "work.periods")
    finds = ("failures_surge",)
    needs = "work.surprises"

    def compute(self, fleet: Fleet) -> Output:
        surprises, [since] = (
            fleet.tables["work.surprises"],
            fleet.tables["work.periods"].query("period == 0")["period_start"],
        )
        found = surprises[discoveries(surprises["p_value"], ALARM_RATE)].itertuples()
        return Output({}, [FailuresSurge(row.part_type, row.failures, row.expected, since) for row in found])
