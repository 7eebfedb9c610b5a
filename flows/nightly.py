"""The nightly job: its steps, in order."""

from collections.abc import Callable
from contextlib import suppress

from fleetlife.data.reading.loading import ForgottenAlreadyError
from fleetlife.data.sources.pulling import SourceDownError

from . import terminal
from .assets.outlook import AssetOutlook
from .extension.proposals import Extensions
from .extension.reviews import Reviews
from .extension.watch import LedgerWatch
from .forecast.forecasts import Forecasts
from .forecast.past import PastFailures, SurgeWatch
from .forecast.stock import SparesPlan
from .forecast.work_plan import WorkPlan
from .orchestration.workers import local_cores
from .programme.progress import Programmes
from .report.summary import Summary, summarise
from .results.check_intervals import CheckIntervals
from .results.factors import FactorTrials, FactorVerdicts
from .results.fits import Fits
from .results.fleet_watch import FleetWatch
from .results.laws_in_use import LawsInUse
from .results.refinement import Refinements
from .results.repair_watch import RepairWatch
from .results.repairs import RepairFits
from .results.replacement_ages import ReplacementAges
from .results.residual_life import ResidualLife
from .results.result import Result
from .results.strategies import Strategies
from .results.unit_outlook import UnitOutlook
from .results.wear import Wear
from .results.working_units import WorkingUnits
from .review.counts import RemovalCounts
from .review.rates import NoFaultWatch, RemovalRates
from .steps import Compute, Job, Step, build, finish_killed_job, load, publish, pull_steps, remember, report

STEPS: dict[str, Step] = {
    "Load records": load,
    "Build lives": build,
    "Fit wear": Compute(Wear()),
    "Test factors": Compute(FactorTrials(), FactorVerdicts()),
    "Fit laws and weigh extensions": Compute(
        Fits(), RepairFits(), Refinements(), LawsInUse(), Extensions(), Reviews(), PastFailures()
    ),
    "Optimise checks and replacements": Compute(CheckIntervals(), ReplacementAges()),
    "Model residual life and forecast": Compute(
        ResidualLife(), UnitOutlook(), WorkingUnits(), Forecasts(), WorkPlan(), SparesPlan()
    ),
    "Look ahead for assets": Compute(AssetOutlook()),
    "Simulate systems": Compute(Strategies()),
    "Review removals": Compute(RemovalCounts(), RemovalRates(), NoFaultWatch()),
    "Keep watch": Compute(Programmes(), FleetWatch(), RepairWatch(), SurgeWatch(), LedgerWatch()),
    "Note what has changed": remember,
    "Commit and publish": publish,
    "Write the report": report,
}


def nightly(job: Job, perform: Callable[[str, Step, Job], None] = lambda _, step, job: step(job)) -> Summary:
    """Run every step through `perform`, which is how Prefect gets to make each a task."""
    with job.workspace.locked(terminal.say), local_cores():
        for title, step in pull_steps(job).items():
            with suppress(SourceDownError), terminal.progress(title):  # loading then sets that source aside
                perform(title, step, job)
        try:
            for title, step in STEPS.items():
                name = "Forget the file" if job.forget and step is load else title
                with terminal.progress(name):
                    perform(name, step, job)
        except ForgottenAlreadyError:
            if not finish_killed_job(job):
                raise
            terminal.say("An earlier attempt had forgotten the file. Its results are published now.")
        return summarise(job.workspace)


def results() -> list[Result]:
    return [result for step in STEPS.values() if isinstance(step, Compute) for result in step.results]


def __getattr__(name: str) -> object:
    """Stored deployments point to `nightly_flow` here. It is fetched on demand, as --direct needs no Prefect."""
    if name == "nightly_flow":
        from .orchestration.prefect_flow import nightly_flow

        return nightly_flow
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
