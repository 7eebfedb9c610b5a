"""The wording of what is found about modes and causes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.language import N_, Speaker

from .finding import Finding


class CausesInUse(Finding):
    code = "several_causes"

    law: str
    is_named: bool
    early_shape: float
    late_shape: float
    early_scale: float
    early_share: float
    unit: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.is_named:
            yield it.say("The failure modes age so differently that the law in use is the product of their Weibulls.")
        elif self.law == "mixture":
            yield it.say(
                "The units look like two populations: {early_share:percent} follow an earlier law, with a scale of "
                "{early_scale:about2} {unit:term}. That mixture clearly beats every single law, and is in use."
            )
        else:
            yield it.say(
                "Two causes seem to compete, with Weibull shapes of {early_shape:about2} and {late_shape:about2}. "
                "That law clearly beats every single law, and is in use."
            )
        if not self.is_named:
            yield it.say("To learn which they are, record failure_mode, or name a batch or maker under [factors].")


class LateCauseUnseen(Finding):
    code = "late_cause_unseen"
    wording = N_(
        "Only the weak units have been seen to fail. Nothing shows how long the rest last beyond {oldest:about} "
        "{unit:term}: "
        "the law in use assumes that they wear out soon after, so its mean life is a guess."
    )

    oldest: float
    unit: str


class ModeGain(NamedTuple):
    failure_mode: str
    leads_from: float
    leads_until: float
    gamma_life_gain: float
    service_gain: float


class LeadingModes(Finding):
    code = "leading_modes"

    #: Those that lead at some age, in order of age.
    modes: list[ModeGain]
    gamma_percent: float
    unit: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        for mode in self.modes:
            facts = mode._asdict()
            yield it.say(
                "{failure_mode} is the likeliest failure from {leads_from:about2} to {leads_until:about2} {unit:term}.",
                **facts,
            )
            if not math.isnan(mode.gamma_life_gain):
                yield it.say(
                    "Without it the {gamma_percent:exactly}% life would be {gamma_life_gain:about} times as long, and "
                    "mean service within the ages seen {service_gain:about} times.",
                    **facts,
                )


class RefinementLeftOut(Finding):
    code = "refinement_left_out"

    #: Each is repairs, factors or causes; or for `used`, a law in the settings.
    used: str
    left_out: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(_SHOWN[self.left_out])
        yield it.say(_INSTEAD[self.used])


_SHOWN = {
    "factors": N_("A factor matters, but is left out of the law in use and of each unit's outlook."),
    "causes": N_("A law of several causes clearly beats every single law, but is left out."),
}
_INSTEAD = {
    "repairs": N_("It cannot be combined with the model of repairs, which goes first."),
    "factors": N_("It cannot be combined with the factors, which go first and may be what it shows."),
    "settings": N_("The law in the settings goes first."),
}
