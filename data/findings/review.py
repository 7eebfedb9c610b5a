"""The wording of what the review of removals finds."""

import datetime
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from fleetlife.data.language import Speaker

from .finding import Finding, linked

_NAMED = 10
#: Of the usual service. With less, missing usage may be what has raised the rate.
_LITTLE_SERVICE = 0.7


class Alert(NamedTuple):
    """A row of `removal_rates`, and the start of the first period of its alert."""

    period_end: datetime.datetime
    removals: int
    service: float
    usual_rate: float
    #: The median of its periods.
    usual_service: float
    since: datetime.datetime


class RateAlert(Finding):
    code = "rate_alert"

    alert: Alert

    def sentences(self, it: Speaker) -> Iterator[str]:
        facts = self.alert._asdict()
        yield it.say("Units have come off more often than usual since {since:day}.", **facts)
        yield it.say_counted(
            "The period to {period_end:day} had {count} unscheduled removal, where about {usual:about2} were usual.",
            "The period to {period_end:day} had {count} unscheduled removals, where about {usual:about2} were usual.",
            self.alert.removals,
            usual=self.alert.usual_rate * self.alert.service / 1000,
            **facts,
        )
        if (share := self.alert.service / self.alert.usual_service) < _LITTLE_SERVICE:
            yield it.say(
                "That period has only {share:percent} of the usual service. Check that no usage is missing.",
                share=share,
            )
        yield it.say("Look for a new batch, a change of duty, or records entered late.")


class GroupAlert(RateAlert):
    group: str

    @property
    def subject(self) -> str:
        return self.group

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("Group {group}:")
        yield from super().sentences(it)


class RepeatedNoFault(Finding):
    code = "repeated_no_fault"

    #: By serial, the most first.
    removals: dict[str, int]

    @property
    def subject(self) -> str:
        return " ".join(sorted(self.removals))

    def sentences(self, it: Speaker) -> Iterator[str]:
        named = [f"{linked(serial)} ({count})" for serial, count in islice(self.removals.items(), _NAMED)]
        yield it.say_counted(
            "{count} unit has come off again and again with no fault found: {named}.",
            "{count} units have come off again and again with no fault found: {named}.",
            len(self.removals),
            named=named + ["…"] * (len(self.removals) > _NAMED),
        )
        yield it.say("A fault that comes and goes can escape a test. Test these units longer, or withdraw them.")
