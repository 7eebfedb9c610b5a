"""The tables `forecasts` and `extension_gains`, and the spares that the forecast calls for."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import forecast as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.drift import typical_step
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.flows.results.state import READS, period_ends, state_of
from fleetlife.models.forecast.bands import Bands, Demand
from fleetlife.models.forecast.removals import Removals, most_removals, removals
from fleetlife.models.numerics.arrays import Floats, sums
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.swaps import Swaps
from fleetlife.models.service.units import Units

from . import swaps as past_swaps
from .doubt import DRAWS, bands_of_removals, drift_is_unknown
from .needs import need_of_consumed, needs_of_pooled
from .stock import orders_for
from .unused_settings import unused_settings


class Forecasts(PerPartType):
    reads = (*READS, *past_swaps.READS, "work.drifts", "extension_proposals")
    writes = ("forecasts", "extension_gains", "work.orders")
    finds = (
        "no_usage_rate",
        "usage_rate_assumed",
        "setting_unused",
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
        swaps = past_swaps.swaps_of(batch, state.is_replaced)
        ends = period_ends(batch)
        findings = [*_usage_findings(batch, state.units), *unused_settings(batch)]
        state = state._replace(units=state.units.take(~np.isnan(state.units.per_day)))
        units = state.units
        if not units.quantity.size or not ends.size:
            return Output({}, findings)

        laws = state.failure_models.drawn(units.risks, units.per_day * ends[-1] / 2, DRAWS)
        expected = removals(state, swaps, laws, DRAWS, ends)
        findings += [
            found.TooManyFailures(batch.parts[group].part_type) for group in np.flatnonzero(expected.has_too_many)
        ]
        units = units.take(~expected.has_too_many[units.group])
        if not units.quantity.size:
            return Output({}, findings)
        state, groups = state._replace(units=units), np.unique(units.group)
        bands = bands_of_removals(batch, state, swaps, expected, groups)
        periods = batch["work.periods"].query("period > 0").sort_values("period")
        demand = bands.so_far(expected.expiries[groups])
        table = _table(state, bands, demand, expected, periods)
        gains = _gains(batch, state, swaps, sums(groups, bands.level, len(batch)), ends)

        is_pooled = (batch.each(lambda part: part.turnaround_days) > 0) & state.is_replaced
        needs = [need_of_consumed(state, demand, table["spares"].to_numpy(), ends, ~is_pooled)]
        if is_pooled[groups].any():
            needs += needs_of_pooled(batch, state._replace(units=units.take(is_pooled[units.group])), swaps, laws)
        orders = [orders_for(batch, need, state.is_replaced) for need in needs if need.groups.size]

        for group in groups[drift_is_unknown(batch, state.life_models)[groups]]:
            findings.append(found.DriftUnknown(batch.parts[group].part_type, typical_step(ends[0])))
        findings += [finding for _, on_stock in orders for finding in on_stock]
        findings += _gain_findings(batch, gains, until=periods["period_end"].iloc[-1])
        tables = {"forecasts": table, "extension_gains": gains, "work.orders": stacked([rows for rows, _ in orders])}
        return Output(batch.all_named(tables), findings)


def _table(state: FleetState, bands: Bands, demand: Demand, expected: Removals, periods: pd.DataFrame) -> pd.DataFrame:
    groups = np.unique(state.units.group)
    confidence, most = state.confidence[groups], most_removals(state)[groups]
    band = bands.band(confidence, most)
    needed = np.minimum(demand.bound(confidence), most[:, None])
    return periods.iloc[np.tile(np.arange(len(periods)), len(groups))].assign(
        group=groups.repeat(len(periods)),
        **band._asdict(),
        expiries=expected.expiries[groups].ravel(),
        sound_removals=bands.sound.ravel(),
        spares=np.where(np.isnan(band.failures_upper), np.nan, np.maximum.accumulate(needed, axis=1).ravel()),
    )


def _gains(batch: Batch, state: FleetState, swaps: Swaps, level: Floats, ends: Floats) -> pd.DataFrame:
    """What each proposed extension would change, by the laws in use. `level` is each group's failure rate today."""
    proposals = batch["extension_proposals"].query("extension > 0").set_index("group")
    proposed = proposals["proposed_resource"].reindex(range(len(batch))).to_numpy(float)
    units = state.units.take(proposed[state.units.group] > state.units.limits.designated_resource.allowed_when_new)
    groups = np.unique(units.group)
    if not groups.size:
        return pd.DataFrame({"group": groups})
    extended = units._replace(limits=units.limits.extended_to(proposed[units.group]))
    before = removals(state._replace(units=units), swaps, state.failure_models.estimates, 1, ends)
    after = removals(state._replace(units=extended), swaps, state.failure_models.estimates, 1, ends)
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
