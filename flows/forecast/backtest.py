"""The forecast held against the past: each period forecast from what was known when it began."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife.data.errors import UserError
from fleetlife.data.lives import cuts
from fleetlife.data.settings.file import Settings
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
from fleetlife.flows.results.state import READS, state_of
from fleetlife.models.numerics.arrays import Floats, group_totals, sums
from fleetlife.models.service.checks import chances_of_finding
from fleetlife.models.service.risk import Hazards
from fleetlife.models.service.state import FleetState

from .doubt import DRAWS, bands_of
from .past import PastFailures

COLUMNS = ["part_type", "period_start", "period_end", "expected", "lower_bound", "upper_bound", "actual"]
#: A unit that meets so much hazard is sure to fail. The cap keeps an endless hazard out of the sums.
_SURE_FAILURE = 1e3


class _ForecastAtCut(PerPartType):
    """For the service that the units in place went on to have. Each adds the hazard that it met in that.

    Where failures are hidden, each check that a unit went on to have adds its chance of finding one.
    """

    reads = (*READS, "work.drifts", "work.later_service", "work.later_checks")
    writes = ("work.backtests",)
    needs = "work.later_service"

    def compute(self, batch: Batch) -> Output:
        state = state_of(batch)
        later = batch["work.later_service"].set_index("life").reindex(state.units.life)
        risks = state.units.risks.take(later["service"].notna().to_numpy()).if_working_now()
        service, failed = (later[name].dropna().to_numpy(float) for name in ("service", "failed"))
        laws = state.failure_models.drawn(risks, service, DRAWS)
        hazards = Hazards.of(risks, laws, DRAWS).within(service[:, None])
        failures = group_totals(risks.group, np.minimum(hazards, _SURE_FAILURE), len(batch))
        evident = state.evident_share[:, None, None]
        failures = evident * failures + (1 - evident) * _found_at_checks(state, laws, batch["work.later_checks"])

        [period] = batch["work.periods"].query("period == 1").itertuples()
        days = (period.period_end - period.period_start) / np.timedelta64(1, "D")
        groups, units = np.unique(risks.group, return_counts=True)
        total_service = sums(risks.group, service, len(batch))[:, None]
        band = bands_of(batch, state.life_models, groups, failures, total_service, days).band(
            state.confidence[groups], units.astype(float)
        )
        columns = {
            "group": groups,
            "expected": band.failures,
            "lower_bound": band.failures_lower,
            "upper_bound": band.failures_upper,
            "actual": sums(risks.group, failed)[groups],
        }
        return Output(batch.all_named({"work.backtests": pd.DataFrame(columns)}))


def _found_at_checks(state: FleetState, laws: pd.DataFrame, checks: pd.DataFrame) -> Floats:
    """Group × draw × one period. `checks` has the rows of `work.later_checks`."""
    life = checks["life"].to_numpy(np.int64)
    risks = state.units.risks.take(pd.Index(state.units.life).get_indexer(life))
    so_far = np.minimum(Hazards.of(risks, laws, DRAWS).within(checks[["service"]].to_numpy(float)), _SURE_FAILURE)
    follows_a_check = (np.diff(life, prepend=-1) == 0)[:, None, None]
    since_check = so_far - np.where(follows_a_check, np.roll(so_far, 1, axis=0), 0)
    chances = chances_of_finding(life, since_check, state.detection[risks.group, None, None])
    return group_totals(risks.group, chances, state.groups)


def _at_cut(workspace: Workspace, settings: Settings, start: datetime.datetime) -> pd.DataFrame:
    """Each stage has a transaction of its own, as in a run, so that it frees its memory for the next."""
    with workspace.editing(frugal=True) as database:
        cuts.cut_at(database, start)
    with workspace.editing() as database:
        cuts.build_at_cut(database, settings, start)
    with workspace.editing(frugal=True) as database:
        compute(
            database, [FactorTrials(), FactorVerdicts(), Refinements(), LawsInUse(), PastFailures(), _ForecastAtCut()]
        )
        return store.read(database, "work.backtests")


def backtest(directory: Path, periods: int | None) -> pd.DataFrame:
    """The latest periods, by default as many as the forecast has. All work is done on a copy of the workspace."""
    tables = []
    with Workspace.at(directory).sandbox() as workspace, local_cores():
        steps.load_into(workspace, steps.Job(directory))
        with workspace.editing() as database:
            settings = store.settings_of_run(database)
            for path in cuts.drop_undated(database):
                terminal.warn(f"{path} has no dates, so it is left out: it may tell of the time after any cut")
            past = cuts.note_outcomes(database, settings, periods or settings.forecast.periods)
        for start, end in past:
            with terminal.progress(f"Cut at {start:%Y-%m-%d}"):
                tables.append(_at_cut(workspace, settings, start).assign(period_start=start, period_end=end))
    if not any(map(len, tables)):
        raise UserError("a backtest needs a log or installations with dates, which reach back more than one period.")
    table = pd.concat(filter(len, tables))[COLUMNS].sort_values(COLUMNS[:2], ignore_index=True)
    return table.astype(dict.fromkeys(COLUMNS[-3:], "Int64"))
