"""The wording of what is found about checks, replacement and systems, and of the calculations that were left out."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fleetlife.data.language import N_, Speaker

from .finding import Finding


class NoFiniteOptimum(Finding):
    code = "no_finite_optimum"

    #: Each a model, and whether its check renews the unit.
    cases: list[tuple[str, bool]]
    checks_take_time: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        cases = [
            it.say("{model:term} (renewing)", model=model) if renews else it.say("{model:term} (ageing)", model=model)
            for model, renews in self.cases
        ]
        if self.checks_take_time:
            yield it.say(
                "No finite interval is best for {cases}: the law's tail is so long that Kти is 1, within rounding, "
                "over a vast range of intervals.",
                cases=cases,
            )
        else:
            yield it.say(
                "No finite interval is best for {cases}: if a check takes no time, Kти only improves as checks grow "
                "more frequent.",
                cases=cases,
            )


class RenewalMatters(Finding):
    code = "renewal_matters"
    wording = N_(
        "The best {model:term} interval is {renewing:about} {unit:term} if a passed check renews "
        "the unit, but {ageing:about} "
        "if it goes on ageing. Use the first only if the check is an overhaul."
    )

    model: str
    renewing: float
    ageing: float
    unit: str


class RunToFailure(Finding):
    code = "run_to_failure"

    has_resource: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.has_resource:
            yield it.say("At these costs, no earlier replacement is cheaper than running to the resource.")
        else:
            yield it.say("At these costs, no planned replacement is cheaper than running to failure.")


class NoOverhaul(Finding):
    code = "run_to_failure"

    has_resource: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.has_resource:
            yield it.say("On cost alone, no overhaul pays before the resource ends.")
        else:
            yield it.say("On cost alone no overhaul pays: the failures that it would save cost less than it does.")


class MissingSettings(Finding):
    code = "missing_setting"

    for_intervals: list[str]
    for_extension: list[str]
    for_replacement: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        clauses = (
            (self.for_intervals, N_("for check intervals, set {names:and}")),
            (self.for_extension, N_("for an extension, set {names:and}")),
            (self.for_replacement, N_("for a replacement age, set {names:and}")),
        )
        advice = [it.say(clause, names=names) for names, clause in clauses if names]
        yield it.say("Skipped models: {advice:; }.", advice=advice)


class StepFailed(Finding):
    code = "step_failed"
    wording = N_(
        "Some of its results could not be computed, and are missing from these tables: {tables:and}. "
        "The error was: {error}"
    )

    tables: list[str]
    error: str


class SystemFault(NamedTuple):
    #: A key of `_SYSTEM_FAULTS`.
    kind: str
    facts: Mapping[str, object]


_SYSTEM_FAULTS = {
    "no_setting": N_("it has no {setting}"),
    "unknown_part": N_("{element!r} is no known part type"),
    "lacks_settings": N_("{element} lacks {settings}"),
    "lacks_law": N_("{element} lacks a law (failures, wear or given parameters)"),
    "lacks_both": N_("{element} lacks {settings}, a law (failures, wear or given parameters)"),
    "too_many_needed": N_("{element} has needed = {needed}, but quantity = {quantity}"),
    "mixed_units": N_("its elements have mixed units ({units:term})"),
    "spare_systems": N_("the simulation cannot hold spares of the system {element}"),
    "too_large": N_("it has more than {most:whole} elements in all, so simulate the systems within it"),
    "no_memory": N_("the simulation ran out of memory, so set a shorter horizon"),
    "endless_life": N_("an element's mean life is too long to compute"),
    "long_horizon": N_("the horizon holds more than {most:whole} failures, so set a shorter one"),
}


class SystemSkipped(Finding):
    code = "system_skipped"

    system: str
    faults: list[SystemFault]

    def sentences(self, it: Speaker) -> Iterator[str]:
        faults = [it.say(_SYSTEM_FAULTS[kind], **facts) for kind, facts in self.faults]
        yield it.say("System {system} was not simulated: {faults:; }.", faults=faults)


class ExactWearAssumed(Finding):
    code = "exact_wear_assumed"
    wording = N_(
        "System {system}: where a failure is foreseeable, the strategies by condition assume that a check measures "
        "exactly how much of the life is used. Real checks see less, so their figures are the best that could be."
    )

    system: str


class NotForeseeable(Finding):
    code = "not_foreseeable"
    wording = N_(
        "System {system}: nothing shows ageing in {elements:and}, so checks are taken to foresee no failure there. "
        "If they can, set foreseeable for that element."
    )

    system: str
    elements: list[str]


class MinMtbfNotMet(Finding):
    code = "min_mtbf_not_met"
    wording = N_(
        "System {system}: no strategy reaches the required MTBF of {min_mtbf:exactly} {unit:term}. "
        "The nearest is {strategy:term}, with {mtbf:about}."
    )

    system: str
    min_mtbf: float
    unit: str
    strategy: str
    mtbf: float


class SimulationBudget(Finding):
    code = "simulation_budget"
    wording = N_(
        "System {system}: after {histories:whole} histories the cost rate of {strategy:term} still has an error "
        "of {error:percent}."
    )

    system: str
    strategy: str
    histories: int
    error: float
