"""Each part type's service and unscheduled removals in the past periods."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.forecast import scheduled_removals
from fleetlife.flows.forecast.late_entries import entered_shares
from fleetlife.flows.forecast.past_periods import PastPeriods
from fleetlife.flows.forecast.swaps import sound_removals_in
from fleetlife.flows.results.checks import evident_shares
from fleetlife.flows.results.result import Output, PerPartType


class RemovalCounts(PerPartType):
    reads = (
        *scheduled_removals.READS,
        *("work.exposures", "work.further_removals", "work.periods", "work.late_logs"),
        *("past_checks", "unrecorded_service"),
    )
    writes = ("work.removal_counts",)
    needs = "work.exposures"

    def compute(self, batch: Batch) -> Output:
        past = PastPeriods.of(batch)
        served, unrecorded = batch["work.exposures"], batch["unrecorded_service"]
        service = past.total(served, served["count"] * (served["to_age"] - served["from_age"]))
        service += past.total(unrecorded, unrecorded["service"])
        service *= entered_shares(batch, past.periods)

        # A hidden failure shows at a check, so what a period could show follows the service that its checks ended.
        checks = batch["past_checks"][batch["past_checks"]["period"].isin(past.periods["period"])]
        checked = past.total(checks, checks["to_age"] - checks["from_age"])
        evident = np.where(checked.any(axis=1), evident_shares(batch), 1)[:, None]

        further, removals = batch["work.further_removals"], batch["work.removals"]
        failures = past.total(served, served["count"] * served["failed"]) + past.total(further, further["failures"])
        no_fault = past.total(further, further["no_fault"])
        others = past.total(removals, sound_removals_in(batch).either & removals["has_unknown_reason"].eq(True))
        counts = {
            "service": service,
            "observed": evident * service + (1 - evident) * checked,
            "removals": failures + no_fault + others,
            "failures": failures,
            "no_fault": no_fault,
        }
        group, period = np.nonzero(service > 0)
        table = pd.DataFrame({name: amounts[group, period] for name, amounts in counts.items()})
        table = table.assign(group=group, period=past.periods["period"].to_numpy()[period])
        return Output(batch.all_named({"work.removal_counts": table}))
