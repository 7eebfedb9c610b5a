"""The wording of what is found about fits, laws and wear."""

from collections.abc import Iterator

from fleetlife.data.language import N_, Speaker

from .finding import Finding

_AGELESS = N_("The exponential law is used, which cannot show ageing.")


def failures_among(it: Speaker, failures: int, units: int) -> str:
    return it.say(
        "{failures} among {units}",
        failures=it.say_counted("{count} failure", "{count} failures", failures),
        units=it.say_counted("{count} unit", "{count} units", units),
    )


class TooFewFailures(Finding):
    code = "too_few_failures"

    failures: int
    units: int
    min_failures: int
    uses_exponential: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{records}; a law that shows ageing takes {count} failure.",
            "{records}; a law that shows ageing takes {count} failures.",
            self.min_failures,
            records=failures_among(it, self.failures, self.units) if self.units else it.say("No recorded lives"),
        )
        if self.uses_exponential:
            yield it.say(_AGELESS)


class PinnedLawFailed(Finding):
    code = "pinned_law_failed"

    law: str
    status: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.status == "no_maximum":
            yield it.say("The pinned law {law:term} cannot be fitted (no maximum), and no other stands in for it.")
        else:
            yield it.say(
                "The pinned law {law:term} cannot be fitted (too few failures), and no other stands in for it."
            )


class NoMaximum(Finding):
    code = "no_maximum"
    wording = N_(
        "No best fit exists for {laws:term}: the likelihood keeps rising as a parameter runs to 0 or to infinity, "
        "as it does when failures are tied, few or widely scattered."
    )

    laws: list[str]


class NoAgeingLaw(NoMaximum):
    code = "no_ageing_law"

    uses_exponential: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(self.wording)
        if self.uses_exponential:
            yield it.say(_AGELESS)


class LocalMaximum(Finding):
    code = "local_maximum"
    wording = N_(
        "The {law:term} fit is the best peak, but a degenerate law fits better still. Trust it only "
        "at the ages observed."
    )

    law: str


class Extrapolation(Finding):
    code = "extrapolation"
    wording = N_(
        "The mean life is not known, as most units outlast the greatest age observed, {oldest:about} {unit:term}. "
        "Mean residual lives, ageing Kти and costs rest on the law's form and not on evidence."
    )

    oldest: float
    unit: str


class PoorFit(Finding):
    code = "poor_fit"

    law: str
    p_value: float

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "The selected {law:term} law does not fit the failures ({test}), so its residual lives and intervals "
            "may be well off. Record failure_mode, or name batches, makers or conditions under [factors].",
            test=it.say("p < 0.0001") if self.p_value < 1e-4 else it.say("p = {p_value:about1}"),
        )


class LawLost(Finding):
    code = "law_changed"
    wording = N_("The previous run had a {before:term} law; this one has none.")

    before: str


class LawChanged(Finding):
    code = "law_changed"
    wording = N_(
        "The law changed from {before:term} to {now:term}. "
        "The {gamma_percent:exactly}% life went from {life_before:about} to {life_now:about}."
    )

    before: str
    now: str
    life_before: float
    life_now: float
    gamma_percent: float


class LifeChanged(Finding):
    code = "life_changed"
    wording = N_(
        "The {gamma_percent:exactly}% life went from {before:about} to {now:about} since the previous run, which is "
        "more than chance explains. `fleetlife changes` says what moved it."
    )

    before: float
    now: float
    gamma_percent: float


class WearLawUsed(Finding):
    code = "wear_law_used"

    is_alone: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.is_alone:
            yield it.say(
                "No other failure is known, so residual life, intervals and costs use the gamma law from wear "
                "measurements. It knows only this one way of failing."
            )
        else:
            yield it.say(
                "Residual life, intervals and costs count both the measured wear and the recorded failures. Where a "
                "failure was wear, give it the failure_mode wear, or else it may count twice."
            )
        yield it.say("The wear law is no evidence for an extension.")
