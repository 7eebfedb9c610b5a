"""Findings about repairs. Those that rest on a p-value are held to a false-discovery rate across the fleet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.repairs import (
    FailuresQuicken,
    FailuresSlow,
    RepairNotFull,
    RepairRejected,
    RepeatedFailures,
    Repeater,
)
from fleetlife.data.warehouse.store import records_in
from fleetlife.fitting.discoveries import discoveries

from .result import Fleet, FleetWide, Output

#: A pinned model is rejected when its AIC is this far above the best one's.
_REJECTED_AIC = 6


class RepairWatch(FleetWide):
    reads = ("repair_fits", "repair_trends", "suspected_repeaters")
    finds = ("repair_not_full", "repair_rejected", "failures_quicken", "failures_slow", "repeated_failures")
    needs = "repair_trends"

    def compute(self, fleet: Fleet) -> Output:
        trends = fleet.tables["repair_trends"]
        findings = [
            *_not_full(fleet, trends),
            *_rejected_models(fleet),
            *_trends(trends),
            *_repeaters(fleet.tables["suspected_repeaters"], trends),
        ]
        return Output({}, findings)


def _not_full(fleet: Fleet, trends: pd.DataFrame) -> Iterator[Finding]:
    trends = trends[np.array([fleet.parts[name].repair == "full" for name in trends["part_type"]], bool)]
    rejected, fits = trends[discoveries(trends["full_p_value"])], fleet.tables["repair_fits"]
    fits = fits[fits["part_type"].isin(rejected["part_type"]) & (fits["model"] != "full")].dropna(subset="aic")
    for fit in fits.sort_values("aic", kind="stable").drop_duplicates("part_type").itertuples():
        yield RepairNotFull(fit.part_type, fit.model, fit.q, fit.q_lower, fit.q_upper)


def _rejected_models(fleet: Fleet) -> Iterator[Finding]:
    """Models that the settings pin. Full repair is the default, and has a test of its own."""
    fits = fleet.tables["repair_fits"].dropna(subset="aic")
    best = fits.sort_values("aic", kind="stable").drop_duplicates("part_type").set_index("part_type")
    for fit in fits[fits["selected"] & (fits["model"] != "full")].itertuples():
        rival = best.loc[fit.part_type]
        if fit.aic - rival["aic"] > _REJECTED_AIC:
            yield RepairRejected(fit.part_type, fit.model, rival["model"], fit.aic - rival["aic"])


def _trends(trends: pd.DataFrame) -> Iterator[Finding]:
    """A trend must pass two tests, so its p-value is the greater of theirs.

    Laplace's test takes a Poisson process for its null. A wear-out part that is renewed at each failure fails it,
    because its first failures come late. So later runs must also differ from earlier ones under the fitted law.
    The likelihood ratio of full against imperfect repair tests that. It needs three failures after a repair.
    """
    trends = trends[trends["full_p_value"].notna()]
    for row in trends[discoveries(trends[["trend_p_value", "full_p_value"]].max(axis=1))].itertuples():
        yield (FailuresQuicken if row.laplace_z > 0 else FailuresSlow)(row.part_type, row.laplace_z)


def _repeaters(suspects: pd.DataFrame, trends: pd.DataFrame) -> Iterator[Finding]:
    found = suspects[discoveries(suspects["p_value"], tests=trends["units"].sum())].sort_values(["p_value", "name"])
    for part_type, rows in found.groupby("part_type"):
        yield RepeatedFailures(part_type, records_in(rows, Repeater))
