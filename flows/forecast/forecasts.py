"""The tables `forecasts` and `extension_gains`, and whether the stock will last."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import forecast as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.drift import typical_step
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.flows.results.state import READS, state_of
from fleetlife.models.forecast.removals import most_removals, removals
from fleetlife.models.numerics.arrays import Floats, sums
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.units import Units

from .doubt import DRAWS, bands_of, drift_is_unknown

_DAY = np.timedelta64(1, "D")


class Forecasts(PerPartType):
    reads = (*READS, "work.drifts", "extension_proposals")
    writes = ("forecasts", "extension_gains")
    finds = (
        "no_usage_rate",
        "usage_rate_assumed",
        "forecast_too_large",
        "drift_unknown",
        "stock_runs_out",
        "stock_may_run_out",
        "extension_gain",
    )
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        state = state_of(batch)
        findings = list(_usage_findings(batch, state.units))
        state = state._replace(units=state.units.take(~np.isnan(state.units.per_day)))
        units = state.units
        periods = batch["work.periods"].query("period > 0").sort_values("period")
        if not units.quantity.size or periods.empty:
            return Output({}, findings)

        ends = ((periods["period_end"] - periods["period_start"].iloc[0]) / _DAY).to_numpy()
        laws = state.failure_models.drawn(units.risks, units.per_day * ends[-1] / 2, DRAWS)
        expected = removals(state, laws, DRAWS, ends)
        findings += [
            found.TooManyFailures(batch.parts[group].part_type) for group in np.flatnonzero(expected.has_too_many)
        ]
        units = units.take(~expected.has_too_many[units.group])
        if not units.quantity.size:
            return Output({}, findings)
        state, groups = state._replace(units=units), np.unique(units.group)
        failures, expiries = expected
        service = sums(units.group, units.per_day * units.quantity, len(batch))[:, None] * np.diff(ends, prepend=0)
        bands = bands_of(batch, state.life_models, groups, failures, service, ends[0])
        confidence, most = state.confidence[groups], most_removals(state)[groups]
        band = bands.band(confidence, most)
        table = periods.iloc[np.tile(np.arange(len(periods)), len(groups))].assign(
            group=groups.repeat(len(periods)),
            **band._asdict(),
            expiries=expiries[groups].ravel(),
            spares=np.where(np.isnan(band.failures_upper), np.nan, bands.spares(expiries[groups], confidence, most)),
        )
        gains = _gains(batch, state, sums(groups, bands.level, len(batch)), ends)

        for group in groups[drift_is_unknown(batch, state.life_models)[groups]]:
            findings.append(found.DriftUnknown(batch.parts[group].part_type, typical_step(ends[0])))
        findings += _stock_findings(batch, table)
        findings += _gain_findings(batch, gains, until=periods["period_end"].iloc[-1])
        return Output(batch.all_named({"forecasts": table, "extension_gains": gains}), findings)


def _gains(batch: Batch, state: FleetState, level: Floats, ends: Floats) -> pd.DataFrame:
    """What each proposed extension would change, by the laws in use. `level` is each group's failure rate today."""
    proposed = (
        batch["extension_proposals"].set_index("group")["proposed_resource"].reindex(range(len(batch))).to_numpy(float)
    )
    units = state.units.take(proposed[state.units.group] > state.units.limits.designated_resource.allowed_when_new)
    groups = np.unique(units.group)
    if not groups.size:
        return pd.DataFrame({"group": groups})
    extended = units._replace(limits=units.limits.extended_to(proposed[units.group]))
    before = removals(state._replace(units=units), state.failure_models.estimates, 1, ends)
    after = removals(state._replace(units=extended), state.failure_models.estimates, 1, ends)
    saved = (before.expiries - after.expiries)[groups].sum(axis=1)
    added = (level[groups] * (after.failures - before.failures)[groups].sum(axis=(1, 2))).round(12) + 0.0
    columns = {
        "group": groups,
        "proposed_resource": proposed[groups],
        "expiries_saved": saved,
        "failures_added": np.where(state.life_models.has_law[groups], added, np.nan),
        "removals_saved": saved - added,
    }
    return pd.DataFrame(columns)


def _gain_findings(batch: Batch, gains: pd.DataFrame, until: pd.Timestamp) -> Iterator[Finding]:
    for row in gains.itertuples():
        part = batch.parts[row.group]
        yield found.ExtensionGain(
            part.part_type, row.proposed_resource, part.unit, until, row.expiries_saved, row.failures_added
        )


def _usage_findings(batch: Batch, units: Units) -> Iterator[Finding]:
    unknown = np.flatnonzero(~units.usage_is_known)
    counts = sums(units.group[unknown], units.quantity[unknown], len(batch))
    groups, first = np.unique(units.group[unknown], return_index=True)
    for group, per_day in zip(groups, units.per_day[unknown[first]], strict=True):
        part = batch.parts[group]
        if np.isnan(per_day):
            yield found.NoUsageRate(part.part_type)
        else:
            yield found.UsageRateAssumed(part.part_type, int(counts[group]), per_day, part.unit)


def _stock_findings(batch: Batch, table: pd.DataFrame) -> Iterator[Finding]:
    """The stock has run out when a removal finds no spare."""
    has_stock = np.flatnonzero(~np.isnan(batch.each(lambda part: part.stock)))
    for group, rows in table[table["group"].isin(has_stock)].groupby("group"):
        part, likely = batch.parts[group], (rows["failures"].fillna(0) + rows["expiries"]).cumsum()
        stock, spares = part.stock or 0, rows["spares"].fillna(np.ceil(likely))
        if spares.iloc[-1] > stock:
            facts = (
                part.part_type,
                stock,
                _day_of(rows, spares, stock + 0.5),
                spares.iloc[-1],
                rows["period_end"].iloc[-1],
            )
            # The median of a Poisson count passes k where its mean passes k + 2/3.
            is_likely = likely.iloc[-1] > stock + 2 / 3
            yield (
                found.StockRunsOut(*facts, _day_of(rows, likely, stock + 2 / 3))
                if is_likely
                else found.StockMayRunOut(*facts)
            )


def _day_of(periods: pd.DataFrame, so_far: pd.Series, number: float) -> pd.Timestamp:
    passing = int((so_far > number).argmax())
    before, period = so_far.iloc[passing - 1] if passing else 0, periods.iloc[passing]
    return period["period_start"] + (period["period_end"] - period["period_start"]) * (number - before) / (
        so_far.iloc[passing] - before
    )
