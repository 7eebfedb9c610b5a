"""The table `work_plan`."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.flows.results.state import READS, period_ends, state_of
from fleetlife.flows.results.unit_outlook import dates_after
from fleetlife.models.numerics.tables import numbers_in
from fleetlife.models.service.measuring import service_to_next_measurement
from fleetlife.models.service.tasks import tasks_within


class WorkPlan(PerPartType):
    reads = (*READS, "replacement_ages")
    writes = ("work_plan",)
    follows_resource = True

    def compute(self, batch: Batch) -> Output:
        state = state_of(batch)
        units = state.units.take(pd.notna(state.units.asset) | pd.notna(state.units.serial))
        if not units.quantity.size:
            return Output({})
        advised_age = numbers_in(batch["replacement_ages"].set_index("group")["advised_age"].reindex(range(len(batch))))
        measure_within = service_to_next_measurement(state._replace(units=units))
        tasks = tasks_within(period_ends(batch)[-1], units, advised_age[units.group], measure_within)
        columns = {
            "group": units.group[tasks.unit],
            "asset": units.asset[tasks.unit],
            "due_date": dates_after(batch, tasks.days),
            "due_earliest": dates_after(batch, tasks.earliest_days),
            "task": tasks.task,
            "serial": units.serial[tasks.unit],
            "position": units.position[tasks.unit],
            "count": units.quantity[tasks.unit],
            "due_by": tasks.due_by,
        }
        table = pd.DataFrame(columns).iloc[np.argsort(tasks.days, kind="stable")]
        return Output(batch.all_named({"work_plan": table.dropna(subset="due_earliest")}))
