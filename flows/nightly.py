"""The nightly job: its steps, in order."""

from collections.abc import Callable

from . import terminal
from .orchestration.workers import local_cores
from .report.summary import Summary, summarise
from .steps import (
    Job,
    Step,
    build,
    fit_laws,
    fit_wear,
    keep_watch,
    load,
    model_residual_life,
    optimise,
    publish,
    report,
    simulate_systems,
)


def nightly(job: Job, perform: Callable[[str, Step, Job], None] = lambda _, step, job: step(job)) -> Summary:
    """Run every step through `perform`, which is how Prefect gets to make each a task."""
    steps: dict[str, Step] = {
        "Forget the file" if job.forget else "Load records": load,
        "Build lives": build,
        "Fit laws and weigh extensions": fit_laws,
        "Fit wear": fit_wear,
        "Model residual life": model_residual_life,
        "Optimise checks and replacements": optimise,
        "Simulate systems": simulate_systems,
        "Keep watch": keep_watch,
        "Commit and publish": publish,
        "Write the report": report,
    }
    with job.workspace.locked(terminal.say), local_cores():
        for name, step in steps.items():
            with terminal.progress(name):
                perform(name, step, job)
        return summarise(job.workspace)


def __getattr__(name: str) -> object:
    """Stored deployments point to `nightly_flow` here. It is fetched on demand, as --direct needs no Prefect."""
    if name == "nightly_flow":
        from .orchestration.prefect_flow import nightly_flow

        return nightly_flow
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
