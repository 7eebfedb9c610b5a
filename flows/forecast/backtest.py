"""The forecast held against the past: each period foretold from what was known when it began."""

from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.lives.cuts import Cuts
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.workspace import Workspace
from fleetlife.flows import steps, terminal
from fleetlife.flows.orchestration.workers import local_cores
from fleetlife.flows.results.computing import compute
from fleetlife.flows.results.factors import FactorTrials, FactorVerdicts
from fleetlife.flows.results.laws_in_use import LawsInUse
from fleetlife.flows.results.refinement import Refinements
from fleetlife.flows.results.result import Output, PerPartType
from fleetlife.flows.results.unit_hazards import Hazards
from fleetlife.flows.results.unit_risks import READS, units_of
from fleetlife.models.numerics.arrays import sums

from .bands import DRAWS, Bands, drawn_laws
from .past import PastFailures

COLUMNS = ["part_type", "period_start", "period_end", "expected", "lower_bound", "upper_bound", "actual"]


class _Foretold(PerPartType):
    """For the service that the units in place went on to have. Each adds the hazard that it met in that."""

    reads = (*READS, "work.drifts", "work.later_service")
    writes = ("work.backtests",)
    needs = "work.later_service"

    def compute(self, batch: Batch) -> Output:
        units = units_of(batch).merge(batch["work.later_service"])
        group, [period] = units["group"].to_numpy(), batch["work.periods"].query("period == 1").itertuples()
        hazards = Hazards.of(units, drawn_laws(batch, units, units["service"]), DRAWS).within(
            units[["service"]].to_numpy()
        )
        failures, groups = np.zeros((len(batch), DRAWS, 1)), np.unique(group)
        np.add.at(failures, group, np.minimum(hazards, 1e3))
        days = (period.period_end - period.period_start) / pd.Timedelta(days=1)
        bands = Bands(batch, groups, failures, sums(group, units["service"], len(batch))[:, None], days)
        table = bands.table(batch.each(lambda part: part.confidence), sums(group, np.ones(len(group)), len(batch)))
        table.columns = ["group", "expected", "lower_bound", "upper_bound"]
        return Output(batch.all_named({"work.backtests": table.assign(actual=sums(group, units["failed"])[groups])}))


def backtest(directory: Path, periods: int | None) -> pd.DataFrame:
    """The latest periods, by default as many as the forecast has. All work is done on a copy of the workspace."""
    tables = []
    with Workspace.at(directory).sandbox() as workspace, local_cores():
        steps.load_into(workspace, steps.Job(directory))
        with workspace.editing() as database:
            settings = store.settings_of_run(database)
            cuts = Cuts(database, settings, periods or settings.forecast.periods)
            for path in cuts.undated:
                terminal.warn(f"{path} has no dates, so it is left out: it may tell of the time after any cut")
            for start, end in cuts:
                with terminal.progress(f"Cut at {start:%Y-%m-%d}"):
                    compute(
                        database,
                        [FactorTrials(), FactorVerdicts(), Refinements(), LawsInUse(), PastFailures(), _Foretold()],
                    )
                    tables.append(store.read(database, "work.backtests").assign(period_start=start, period_end=end))
    if not any(map(len, tables)):
        raise UserError("a backtest needs a log or installations with dates, which reach back more than one period.")
    table = pd.concat(filter(len, tables))[COLUMNS].sort_values(COLUMNS[:2], ignore_index=True)
    return table.astype(dict.fromkeys(COLUMNS[-3:], "Int64"))
