"""The tables `forecasts` and `extension_gains`, and whether the stock will last."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import forecast as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.flows.results.unit_risks import READS, units_of
from fleetlife.models.numerics.arrays import Floats, sums

from .bands import DRAWS, Bands, drawn_laws
from .removals import removals

_DAY = pd.Timedelta(days=1)


class Forecasts(PerPartType):
    reads = (*READS, "work.drifts", "extension_proposals")
    writes = ("forecasts", "extension_gains")
    finds = (
        "no_usage_rate",
        "usage_rate_assumed",
        "drift_unknown",
        "stock_runs_out",
        "stock_may_run_out",
        "extension_gain",
    )
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        everyone, periods = units_of(batch), batch["work.periods"].query("period > 0").sort_values("period")
        units, findings = (
            everyone.select_dtypes(exclude=object).dropna(subset="per_day"),
            list(_usage_findings(batch, everyone)),
        )
        if units.empty or periods.empty:
            return Output({}, findings)
        ends = ((periods["period_end"] - periods["period_start"].iloc[0]) / _DAY).to_numpy()
        group, groups = units["group"].to_numpy(), np.unique(units["group"])
        failures, expiries = removals(
            batch, units, drawn_laws(batch, units, units["per_day"] * ends[-1] / 2), DRAWS, ends
        )
        service = sums(group, units["per_day"] * units["count"], len(batch))[:, None] * np.diff(ends, prepend=0)
        bands, confidence = Bands(batch, groups, failures, service, ends[0]), batch.each(lambda part: part.confidence)
        most = _most_removals(batch, units)

        table = bands.table(confidence, most).assign(expiries=expiries[groups].ravel())
        table[list(periods.columns)] = periods.iloc[np.tile(np.arange(len(periods)), len(groups))].reset_index(
            drop=True
        )
        so_far, expired, own = bands.so_far(), expiries[groups].cumsum(axis=1).ravel(), table["group"].to_numpy()
        spares = np.minimum(np.ceil(so_far.quantile(confidence[own]) + expired - 1e-6), most[own]).reshape(
            len(groups), -1
        )
        table["spares"] = np.where(
            table["failures_upper"].notna(), np.maximum.accumulate(spares, axis=1).ravel(), np.nan
        )
        findings += [
            found.DriftUnknown(batch.parts[each].part_type, bands.typical_step)
            for each in groups[bands.drift_is_unknown]
        ]
        findings += _stock_findings(batch, table)
        gains = _gains(batch, units, bands, ends)
        for row in gains.itertuples():
            part, until = batch.parts[row.group], periods["period_end"].iloc[-1]
            findings.append(
                found.ExtensionGain(
                    part.part_type, row.proposed_resource, part.unit, until, row.expiries_saved, row.failures_added
                )
            )
        return Output(batch.all_named({"forecasts": table, "extension_gains": gains}), findings)


def _most_removals(batch: Batch, units: pd.DataFrame) -> Floats:
    """Units that are neither replaced nor repaired can each go only once."""
    comes_back = batch.each(lambda part: part.replaced is not False) > 0
    comes_back[batch["laws_in_use"].dropna(subset="repair")["group"]] = True
    return np.where(comes_back, np.inf, sums(units["group"].to_numpy(), units["count"].to_numpy(float), len(batch)))


def _gains(batch: Batch, units: pd.DataFrame, bands: Bands, ends: Floats) -> pd.DataFrame:
    proposals = batch["extension_proposals"].set_index("group")["proposed_resource"]
    longer = units["group"].map(proposals) - units["designated_resource"]
    units, longer = units[longer > 0], longer[longer > 0]
    extended = units.assign(
        designated_resource=units["designated_resource"] + longer, resource_left=units["resource_left"] + longer
    )
    groups = np.unique(units["group"])
    if not groups.size:
        return pd.DataFrame({"group": groups})
    before, after = (removals(batch, each, batch["laws_in_use"], 1, ends) for each in (units, extended))
    level = (bands.drifts["weight"] * bands.drifts["level"]).groupby(bands.drifts["group"]).sum()[groups].to_numpy()
    saved, added = (
        (before.expiries - after.expiries)[groups].sum(axis=1),
        level * (after.failures - before.failures)[groups].sum(axis=(1, 2)),
    )
    columns = {
        "group": groups,
        "proposed_resource": proposals[groups].to_numpy(),
        "expiries_saved": saved,
        "failures_added": np.where(np.isin(groups, batch["laws_in_use"]["group"]), added, np.nan),
        "removals_saved": saved - added,
    }
    return pd.DataFrame(columns)


def _usage_findings(batch: Batch, units: pd.DataFrame) -> Iterator[Finding]:
    unknown = units[~units["usage_is_known"]].groupby("group").agg(units=("count", "sum"), per_day=("per_day", "first"))
    for group, count, per_day in unknown.itertuples():
        part = batch.parts[group]
        yield (
            found.NoUsageRate(part.part_type)
            if np.isnan(per_day)
            else found.UsageRateAssumed(part.part_type, count, per_day, part.unit)
        )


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
