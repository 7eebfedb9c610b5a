"""The wording of what is found about factors."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.language import N_, Speaker
from fleetlife.data.language.sentences import term
from fleetlife.data.language.terms import TERMS

from .finding import Finding


def level_in_words(name: str) -> str:
    """A level, alone or as `factor = level`. Only the names that fleetlife itself gives to levels are translated."""
    factor, equals, level = name.rpartition(" = ")
    return factor + equals + term(level) if level in TERMS["level of a factor"] else name


class FactorAbsent(Finding):
    code = "factor_not_read"
    wording = N_(
        "No life has a value of the factor {factor!r}, so it has no effect. Check its header, and that the assets "
        "are named as in the records."
    )

    factor: str


class FactorUnreadable(Finding):
    code = "factor_not_read"

    where: str
    factor: str
    cells: int
    line: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{where}, line {line}: {count} value of {factor} is no number that its kind can take, and counts as not "
            "recorded.",
            "{where}, from line {line}: {count} values of {factor} are no number that its kind can take, and count "
            "as not recorded.",
            self.cells,
        )


class Contrast(NamedTuple):
    """A level against the reference, or one value of a number against another."""

    level: str
    reference: str
    life_ratio: float
    lower_bound: float
    upper_bound: float
    hazard_ratio: float


class FactorMatters(Finding):
    code = "factor_matters"

    factor: str
    is_number: bool
    contrasts: list[Contrast]

    def sentences(self, it: Speaker) -> Iterator[str]:
        for contrast in self.contrasts:
            each = contrast._replace(level=level_in_words(contrast.level), reference=level_in_words(contrast.reference))
            facts = each._asdict()
            if math.isnan(each.life_ratio):
                yield self._open(it, each)
                continue
            if math.isnan(each.lower_bound + each.upper_bound):
                span = it.say("with no bounds")
            else:
                span = it.say("{lower_bound:about2} to {upper_bound:about2}", **facts)
            if self.is_number:
                yield it.say(
                    "Units at {factor} {level} last {life_ratio:about2} times as long ({span}) as those at "
                    "{reference}.",
                    span=span,
                    **facts,
                )
            else:
                yield it.say(
                    "Units of {factor} {level} last {life_ratio:about2} times as long ({span}) as those of "
                    "{reference}.",
                    span=span,
                    **facts,
                )
            if not math.isnan(each.hazard_ratio):
                yield it.say("With no law assumed, they fail {hazard_ratio:about2} times as often.", **facts)

    def _open(self, it: Speaker, each: Contrast) -> str:
        if math.isnan(each.lower_bound):
            return it.say(
                "No unit with {factor} {level} has failed, but nothing shows yet how long they last.", **each._asdict()
            )
        return it.say(
            "No unit with {factor} {level} has failed: they last at least {lower_bound:at_least} times as long as "
            "those with {reference}.",
            **each._asdict(),
        )


class WeakestLevels(Finding):
    code = "factor_matters"

    levels: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "The law in use, with its residual life and advice, is that of the weakest units in service: {levels:; }. "
            "The outlook of each unit follows its own level.",
            levels=list(map(level_in_words, self.levels)),
        )


class FactorInDoubt(Finding):
    code = "factor_in_doubt"

    factor: str
    #: Keys of `_DOUBTS`.
    doubts: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        return (it.say(_DOUBTS[doubt]) for doubt in self.doubts)


_DOUBTS = {
    "too_few_failures": N_("Failures are too few to test {factor}, so its levels may differ unseen."),
    "no_maximum": N_("The effect of {factor} has no finite estimate, so it is left out, and its levels may differ."),
    "lopsided": N_(
        "{factor} is recorded for failures or for survivors, but hardly for both, so any effect would be false. "
        "It is left out. Record it for all units."
    ),
    "moves_with_others": N_(
        "{factor} moves together with another factor, so the records cannot say which has the effect. "
        "It is put down to one of them."
    ),
    "lumped": N_(
        "{factor} has so many levels that only the largest and the plainly worst have an effect of their own. "
        "The rest go together as (others)."
    ),
    "missing": N_(
        "Some lives have no {factor}. Their failures count against every level, and their outlook is that of the "
        "weakest."
    ),
    "no_failures": N_(
        "A level of {factor} with no failures has the outlook of the weakest level, or of its own lower bound if "
        "that is better."
    ),
    "moved": N_(
        "Some units have changed their {factor} in mid-life. Their time counts where it was served, and their outlook "
        "is that of the hardest service that they have had."
    ),
}


class LevelsTakenAsBlank(Finding):
    code = "factor_not_read"
    wording = N_(
        "{table}: {factor} is taken as not recorded where it says {words:quoted}. If that is a level, write "
        '{first} = "{first}" under [values."{factor}"]. If it is not, write {first} = "" there.'
    )

    table: str
    factor: str
    words: list[str]
    first: str
