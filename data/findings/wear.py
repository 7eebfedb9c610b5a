"""The wording of what is found about wear measurements."""

from collections.abc import Iterator, Mapping

from fleetlife.data.language import N_, Speaker

from .finding import Finding


class NoWearLimit(Finding):
    code = "missing_setting"
    wording = N_("Wear is measured but not modelled: set wear_limit.")


class WearNotFitted(Finding):
    code = "wear_not_fitted"

    #: A sentence with fields, and what fills them.
    cause: str
    facts: Mapping[str, object]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("The wear measurements give no law: {cause}.", cause=it.say(self.cause, **self.facts))


class WearAccelerates(Finding):
    code = "wear_not_linear"
    wording = N_(
        "Wear speeds up with age, which the model does not describe: it would promise old units too much life. "
        "So wear can only add to the risk that the failures show, and gives no outlook by itself."
    )


class WearSlows(Finding):
    code = "wear_not_linear"
    wording = N_(
        "Wear slows down with age, which the model does not describe: it promises new units too much life at "
        "first, and old units too little."
    )


class WearRestarts(Finding):
    code = "wear_not_linear"

    units: int
    serial: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "The readings of some units belong to more than one life ({units:whole} in all, such as {serial}). They "
            "are left out of the wear law, and each unit is judged by its most worn reading. List each unit's "
            "readings in the order in which they were taken, or keep only those of its present life."
        )


class UnitsDiffer(Finding):
    code = "units_differ"
    wording = N_(
        "Units wear at different speeds, from {slowest:about2} to {fastest:about2}. The spread of life comes from "
        "their totals, and each unit's own speed counts in its outlook."
    )

    slowest: float
    fastest: float


class WearCurves(Finding):
    code = "wear_not_linear"

    speeds_up: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.speeds_up:
            yield it.say(
                "Wear speeds up with age, so each unit follows a curve of its own. Measure old units more often: "
                "the outlook of each unit says when."
            )
        else:
            yield it.say(
                "Wear slows down with age. The outlook takes each unit to keep its present speed. Go on measuring the "
                "most worn units, as wear may speed up again."
            )


class WearBeyondRecords(Finding):
    code = "wear_beyond_records"

    share_seen: float
    is_curve: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "The records cannot tell how wear will go on, as units have been seen to go only {share_seen:.0%} of the "
            "way to the limit."
        )
        if self.is_curve:
            yield it.say("The outlook takes wear to speed up more than the readings show, and may still be too long.")
        else:
            yield it.say("The outlook takes wear to stay steady, and is too long if it speeds up.")
        yield it.say("Go on measuring the most worn units, and add the readings of any that have worn out.")


class MeasurementsOverdue(Finding):
    code = "checks_overdue"

    units: int
    serial: str
    delay: float
    unit: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{count} unit may have passed the wear limit since it was last measured.",
            "{count} units may have passed the wear limit since they were last measured.",
            self.units,
        )
        yield it.say("Measure {serial} first. It is overdue by {delay:about2} {unit:term}.")


class RunningIn(Finding):
    code = "wear_not_linear"
    wording = N_(
        "New units wear faster up to an age of about {age:about2} {unit:term}. That is taken for running-in, and "
        "only later readings give a unit its speed. Measure each unit twice after that age."
    )

    age: float
    unit: str


class ReadingsLeftOut(Finding):
    code = "readings_doubted"
    wording = N_(
        "Some readings do not fit their units' others, and are left out of the model of wear ({readings:whole} in "
        "all). The first is {value:g} at the age {age:g} of {serial}. Correct them, or record the renewal of a unit "
        "whose wear has fallen back."
    )

    readings: int
    serial: str
    age: float
    value: float


class FailedBeforeLimit(Finding):
    code = "readings_doubted"
    wording = N_(
        "Some units failed by wear while their readings were far from the wear limit ({units:whole} in all, such as "
        "{serial}). They count as other failures. Check wear_limit, which may be too far off."
    )

    units: int
    serial: str
