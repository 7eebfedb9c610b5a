"""The wording of what is found about repairs and whole assets."""

from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.language import N_, Speaker

from .finding import Finding, linked

_NAMED = 10


class RepairNotFull(Finding):
    code = "repair_not_full"
    wording = N_(
        "A repaired unit is taken for new, but the records reject that: under {model}, a repair leaves a share "
        "q = {q:about2} of its age ({q_lower:about2} to {q_upper:about2}). The outlook, the advice and any extension "
        'may be well off. Set repair = "{model}", or "fit".'
    )

    model: str
    q: float
    q_lower: float
    q_upper: float


class RepairRejected(Finding):
    code = "repair_rejected"
    wording = N_(
        'The settings say repair = "{pinned}", but the records reject that: its AIC is {aic_behind:whole} above that '
        'of "{best}". The outlook, the advice and any extension may be well off. Set repair = "fit" with no repair_q, '
        "unless you know what a repair does."
    )

    pinned: str
    best: str
    aic_behind: float


class RepairNotFitted(Finding):
    code = "repair_not_fitted"
    wording = N_(
        "The records give no fit for repair = {repair}. Each unit is taken to be as old after a repair as before it, "
        "unless repair_q says otherwise."
    )

    repair: str


class FailuresQuicken(Finding):
    code = "failures_quicken"
    wording = N_("Units fail ever more often as they age, repairs notwithstanding (Laplace's z = {laplace_z:about2}).")

    laplace_z: float


class FailuresSlow(Finding):
    code = "failures_slow"
    wording = N_("Units fail ever less often as they age (Laplace's z = {laplace_z:about2}).")

    laplace_z: float


class Repeater(NamedTuple):
    name: str
    failures: int
    expected: float
    is_serial: bool

    def told(self, it: Speaker) -> str:
        name = linked(self.name) if self.is_serial else self.name
        return it.say("{name} ({failures:whole} against {expected:about2})", **self._replace(name=name)._asdict())


class RepeatedFailures(Finding):
    code = "repeated_failures"

    #: The worst first.
    repeaters: list[Repeater]

    def sentences(self, it: Speaker) -> Iterator[str]:
        named = [each.told(it) for each in self.repeaters[:_NAMED]]
        yield it.say_counted(
            "{count} unit has failed far more often than its service explains: {named:; }.",
            "{count} units have failed far more often than their service explains: {named:; }.",
            len(self.repeaters),
            named=named,
        )
        yield it.say("The outlook does not allow for that. Look at them, and at where they are fitted.")


class AssetTooHopeful(Finding):
    code = "asset_too_hopeful"

    assets: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "It has no law, and is taken never to fail, so the outlook of {count} asset is too hopeful.",
            "It has no law, and is taken never to fail, so the outlook of {count} assets is too hopeful.",
            self.assets,
        )


class AssetClocks(Finding):
    code = "asset_clocks"

    assets: int
    units: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{count} asset has parts that count different kinds of time ({units:term}).",
            "{count} assets have parts that count different kinds of time ({units:term}).",
            self.assets,
        )
        yield it.say("An asset has one outlook for each kind, and fails by whichever comes first.")


class SystemTooLarge(Finding):
    code = "system_without_outlook"
    wording = N_("System {system} has no outlook: it has more than {most:whole} places for units. Make it smaller.")

    system: str
    most: int


class SystemWithoutOutlook(Finding):
    code = "system_without_outlook"

    system: str
    #: Empty where the fault is a group that needs more members than it has.
    units: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.units:
            yield it.say("System {system} has no outlook: its parts count different kinds of time ({units:term}).")
        else:
            yield it.say("System {system} has no outlook: one of its elements has needed above quantity.")
