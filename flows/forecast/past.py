"""The dated past by period: its failures beside the law's, their drift, and whether the latest was a surprise."""

import numpy as np
import pandas as pd

from fleetlife.data.findings.forecast import FailuresSurge
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.discoveries import discoveries
from fleetlife.fitting.drift import STEPS, filtered
from fleetlife.fitting.estimates.fits import find_maxima, fits_table
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.solver.maxima import Sample
from fleetlife.flows.results.life_models import READS, assembly_of
from fleetlife.flows.results.result import Fleet, FleetWide, Output, PerPartType
from fleetlife.models.laws import Exponential, Weibull
from fleetlife.models.numerics.arrays import Floats, sums
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.service.risk import laws_of_units

#: The false-discovery rate of alarms across the fleet. Someone must act on each, and they come round every period.
ALARM_RATE = 0.02
#: A surprise needs so many earlier periods, and so many failures of its own.
_PERIODS_BEFORE, _FAILURES = 2, 3
#: A Weibull foretells the latest period if it rests on so many failures, and otherwise the exponential does.
_FOR_A_WEIBULL = 10


class PastFailures(PerPartType):
    reads = (*READS, "work.exposures", "work.periods")
    writes = ("past_failures", "work.drifts", "work.surprises")
    needs = "work.exposures"
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        past, laws = _Past(batch), _laws_of_recorded_failures(batch)
        expected = past.expected(laws)
        group, period = np.nonzero(past.total(past.lives.units))
        table = past.periods.iloc[period].assign(group=group, failures=past.failures[group, period])
        table["expected"] = np.where(np.isin(group, laws["group"]), expected[group, period], np.nan)
        drifting = np.flatnonzero(expected.any(axis=1) & past.failures.any(axis=1))
        drift = filtered(past.failures[drifting], expected[drifting], past.days)
        drifts = pd.DataFrame({"group": np.repeat(drifting, len(STEPS)), "step": np.tile(STEPS, len(drifting))})
        drifts = drifts.assign(**{name: values.ravel() for name, values in drift._asdict().items()})
        return Output(
            batch.all_named({"past_failures": table, "work.drifts": drifts, "work.surprises": _surprises(past)})
        )


def _laws_of_recorded_failures(batch: Batch) -> pd.DataFrame:
    """The law of all failures, or else the wear law.

    The product of the two may count a failure twice, or expect one where a worn unit was removed in time. That would
    pass for a low level of drift, and so shrink the forecast.
    """
    assembly = assembly_of(batch)
    failures, in_use = assembly.of_all_failures.laws, assembly.laws
    return stacked([failures.reset_index(), in_use[~in_use.index.isin(failures.index)].reset_index()])


class _Past:
    """Each row of service as a short life, on the clock of its part type's law in use."""

    def __init__(self, batch: Batch) -> None:
        rows, self.periods = batch["work.exposures"], batch["work.periods"].query("period <= 0").sort_values("period")
        assembly, life = assembly_of(batch), rows["life"].astype(float)
        shift = life.map(assembly.adjustments.virtual_ages().set_index("life")["shift"]).astype(float).fillna(0)
        life_ratio = life.map(assembly.of_all_failures.scales.set_index("life")["life_ratio"]).astype(float)
        entry_age, age = (np.maximum(rows[name] + shift, 0) / life_ratio.fillna(1) for name in ("from_age", "to_age"))
        self.lives, self.groups = Lifetimes.of(rows.assign(entry_age=entry_age, age=age)), len(batch)
        self.period = rows["period"].to_numpy() + len(self.periods) - 1
        self.failures = self.total(self.lives.units * self.lives.failed)
        self.days = (self.periods["period_end"] - self.periods["period_start"]).mean() / np.timedelta64(1, "D")

    def total(self, of_row: Floats) -> Floats:
        """Group × period."""
        size = len(self.periods)
        return sums(self.lives.group * size + self.period, of_row, self.groups * size).reshape(-1, size)

    def expected(self, laws: pd.DataFrame) -> Floats:
        """Group × period: the cumulative hazard that all units met."""
        hazard = np.zeros(len(self.period))
        for rows, law in laws_of_units(laws, self.lives.group, np.ones(len(hazard))):
            with np.errstate(invalid="ignore"):
                hazard[rows] = law.log_sf(self.lives.entry_age[rows]) - law.log_sf(self.lives.age[rows])
        return self.total(self.lives.units * np.clip(np.nan_to_num(hazard), 0, 1e6))


def _surprises(past: _Past) -> pd.DataFrame:
    """The law in use has seen the latest period, and may have bent to it. So a law is fitted to the time before."""
    is_earlier, latest = past.period < len(past.periods) - 1, past.failures[:, -1]
    sample = Sample(past.lives.take(is_earlier), past.groups)
    fits = fits_table(
        sample, [find_maxima(sample, family, _FOR_A_WEIBULL) for family in (Weibull, Exponential)], _FOR_A_WEIBULL
    )
    expected, service = (
        past.expected(fits.query("status == 'ok'").drop_duplicates("group")),
        past.total(past.lives.units * (past.lives.age - past.lives.entry_age)),
    )
    # With no failure before, the rate is that which had an even chance of showing.
    with np.errstate(all="ignore"):
        expected = np.where(
            sample.failures[:, None] > 0, expected, np.log(2) * service / service[:, :-1].sum(axis=1, keepdims=True)
        )
    groups = np.flatnonzero((np.count_nonzero(service[:, :-1], axis=1) >= _PERIODS_BEFORE) & (expected[:, -1] > 0))
    counts = filtered(past.failures[groups, :-1], expected[groups, :-1], past.days).next_period(expected[groups, -1])
    p_value = np.where(latest[groups] >= _FAILURES, 1 - counts.at_most(latest[groups] - 1), 1)
    return pd.DataFrame(
        {"group": groups, "failures": latest[groups], "expected": counts.expected(), "p_value": p_value}
    )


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
