"""The tables `removal_rates` and `group_removal_rates`, and the findings of the review."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.review import Alert, GroupAlert, RateAlert, RepeatedNoFault
from fleetlife.data.warehouse.store import records_in
from fleetlife.fitting.removal_rates import alerts, over_last, poisson_bounds
from fleetlife.flows.results.result import Fleet, FleetWide, Output
from fleetlife.models.numerics.arrays import Floats, Mask

#: Rates are per so much service.
_PER = 1000
#: Here `group` is the setting of that name, and no place in a batch.
_GROUP = ["group", "unit", "clock"]


class _Counts(NamedTuple):
    """The columns of `work.removal_counts`, as series × period."""

    service: Floats
    observed: Floats
    removals: Floats
    failures: Floats
    no_fault: Floats


class RemovalRates(FleetWide):
    reads = ("reviewed_counts", "work.periods")
    writes = ("removal_rates", "group_removal_rates")
    finds = ("rate_alert",)
    needs = "work.removal_counts"

    def compute(self, fleet: Fleet) -> Output:
        counts = fleet.tables["reviewed_counts"]
        periods = fleet.tables["work.periods"].query("period <= 0").sort_values("period")
        in_a_year = 12 // fleet.settings.forecast.months
        of_parts = _rates(counts, ["part_type"], periods, in_a_year)
        of_groups = _rates(_weighted(counts.dropna(subset="group")), _GROUP, periods, in_a_year)
        findings = list(_alert_findings(of_parts, of_groups, since=periods["period_start"].iloc[-in_a_year]))
        return Output({"removal_rates": of_parts, "group_removal_rates": of_groups}, findings)


def _weighted(counts: pd.DataFrame) -> pd.DataFrame:
    """Each part type's observed service times its own mean rate, so that a change in a group's mix raises no alert.

    Half a removal is added, or a part type that has had none would have no weight.
    """
    totals = counts.groupby("part_type")[["removals", "observed"]].transform("sum")
    return counts.assign(observed=(counts["observed"] * (totals["removals"] + 0.5) / totals["observed"]).fillna(0))


def _rates(counts: pd.DataFrame, keys: list[str], periods: pd.DataFrame, in_a_year: int) -> pd.DataFrame:
    """A series sums the rows of `counts` that agree in the `keys`."""
    by_series = counts.groupby(keys, sort=True)
    series = by_series["confidence"].max().reset_index()
    cells = by_series.ngroup().to_numpy(np.int64), (counts["period"] - periods["period"].min()).to_numpy(np.int64)
    summed = _Counts(*np.zeros((len(_Counts._fields), len(series), len(periods))))
    for name, amounts in summed._asdict().items():
        np.add.at(amounts, cells, counts[name].to_numpy(float))

    row, period = np.nonzero(summed.service)
    table = series.loc[row, keys].reset_index(drop=True)
    for name in ("period_start", "period_end"):
        table[name] = periods[name].to_numpy()[period]
    for name, amounts in {**_by_period(summed), **_by_year(summed, in_a_year)}.items():
        table[name] = amounts[row, period]
    thousands = table["service"].to_numpy() / _PER
    for rate, count in (("rate", "removals"), ("failure_rate", "failures")):
        bounds = poisson_bounds(table[count].to_numpy(), thousands, series["confidence"].to_numpy(float)[row])
        table[rate] = table[count] / thousands
        table[f"{rate}_lower"], table[f"{rate}_upper"] = bounds
    return table


@np.errstate(all="ignore")
def _by_period(counts: _Counts) -> dict[str, Floats | Mask]:
    levels = alerts(counts.removals, counts.observed)
    return {
        "service": counts.service,
        "removals": counts.removals,
        "failures": counts.failures,
        "no_fault": counts.no_fault,
        "usual_rate": _PER * levels.usual / counts.service,
        # Halfway between two counts, so that no rate can equal the level.
        "alert_level": _PER * (levels.least - 0.5) / counts.service,
        "is_alert": levels.is_alert,
    }


@np.errstate(all="ignore")
def _by_year(counts: _Counts, in_a_year: int) -> dict[str, Floats]:
    """A series that has service in the first period may have had more before it, so its first years are not whole."""
    year = _Counts(*(over_last(in_a_year, amounts) for amounts in counts))
    is_whole = (np.arange(counts.service.shape[1]) >= in_a_year - 1) | (counts.service[:, :1] == 0)
    figures = {
        "mtbur": year.service / year.removals,
        "mtbf": year.service / year.failures,
        "no_fault_share": year.no_fault / year.removals,
    }
    return {name: np.where(is_whole, figure, np.nan) for name, figure in figures.items()}


def _standing_alerts(rates: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """For each series that ends in alert: its last judged row, the start of that alert, and the end of the series."""
    series = rates.groupby(keys)
    rates = rates.assign(
        series_end=series["period_end"].transform("max"), usual_service=series["service"].transform("median")
    )
    judged = rates.dropna(subset="alert_level")
    judged = judged.assign(spell=(~judged["is_alert"]).cumsum())
    since = judged[judged["is_alert"]].groupby([*keys, "spell"])["period_start"].transform("min")
    return judged.assign(since=since).drop_duplicates(keys, keep="last").query("is_alert")


def _alert_findings(of_parts: pd.DataFrame, of_groups: pd.DataFrame, since: pd.Timestamp) -> Iterator[Finding]:
    """Of the series that have had service `since`. A parked fleet or a late log ends no alert."""
    parts = _standing_alerts(of_parts, ["part_type"]).query("series_end > @since")
    yield from map(RateAlert, parts["part_type"], records_in(parts, Alert))
    groups = _standing_alerts(of_groups, _GROUP).query("series_end > @since")
    for group, alert in zip(groups["group"], records_in(groups, Alert), strict=True):
        yield GroupAlert(None, alert, group)


class NoFaultWatch(FleetWide):
    reads = ("repeated_no_fault",)
    finds = ("repeated_no_fault",)

    def compute(self, fleet: Fleet) -> Output:
        findings = [
            RepeatedNoFault(part_type, dict(zip(units["serial"], units["removals"], strict=True)))
            for part_type, units in fleet.tables["repeated_no_fault"].groupby("part_type")
        ]
        return Output({}, findings)
