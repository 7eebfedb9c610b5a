"""The wording of what is found about programmes, lapses and revocations."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.language import N_, Speaker

from .extension import SeenBeyond
from .finding import Finding, linked


class Progress(NamedTuple):
    """Of a programme."""

    entry_id: int
    target: float
    run_to: float
    unit: str
    reached: int
    failed: int
    on_the_way: int

    def told(self, it: Speaker) -> str:
        return it.say(
            "Leaders that reached {run_to:exactly} {unit:term}: {reached:whole}; failed: {failed:whole}; "
            "still on the way: {on_the_way:whole}.",
            **self._asdict(),
        )


class ProgrammeEarned(Finding):
    code = "programme_earned"

    progress: Progress

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "Programme {entry_id} has earned its target of {target:exactly} {unit:term}.", **self.progress._asdict()
        )
        yield self.progress.told(it)
        if self.progress.on_the_way:
            yield it.say("The stated confidence holds for a programme that is run to its end, so it is safer to wait.")
        yield it.say("`fleetlife approve` puts the longer resource in force.")


class ProgrammeFailed(Finding):
    code = "programme_failed"

    progress: Progress
    allowed_failures: int
    resource: float
    unit: str
    past: SeenBeyond

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "Programme {entry_id} has had more failures than the {allowed_failures:whole} that it allows.",
            entry_id=self.progress.entry_id,
        )
        yield self.progress.told(it)
        if self.past.failures:
            yield it.say("The figures that follow count all units of this part type.")
        yield from self.past.sentences(it)
        yield it.say("Its leaders may serve past the resource until you end it with `fleetlife revoke`.")


class LeadersMissing(Finding):
    code = "leaders_missing"

    progress: Progress
    #: Serials that have left service or begun another life, or that another limit will stop.
    lost: list[str]
    #: 0 if no number of them would do.
    missing: int
    substitutes: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "Programme {entry_id} has too few leaders to earn {target:exactly} {unit:term}.", **self.progress._asdict()
        )
        yield self.progress.told(it)
        if self.lost:
            yield it.say("These can no longer reach that age: {lost}.", lost=list(map(linked, self.lost)))
        if not self.missing:
            yield it.say("More leaders would not help. `fleetlife programme` says why.")
            return
        yield it.say("Further leaders needed: {missing:whole}.")
        if self.substitutes:
            yield it.say(
                "The substitutes that would get there soonest: {substitutes}. "
                "To authorise them, start the programme again with the same target.",
                substitutes=list(map(linked, self.substitutes)),
            )
        if len(self.substitutes) < self.missing:
            yield it.say("Too few other units in service have a serial and can get there.")


class ApprovalLapses(Finding):
    code = "approval_lapses"

    entry_id: int
    resource: float
    unit: str
    ends_on: datetime.date
    has_lapsed: bool

    @property
    def subject(self) -> str:
        return f"{self.entry_id} {self.has_lapsed}"

    @property
    def deadline(self) -> datetime.date:
        return self.ends_on

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.has_lapsed:
            yield it.say("The approval of {resource:exactly} {unit:term} in entry {entry_id} lapsed on {ends_on:day}.")
            yield it.say("Remove the units that are now past the resource, or approve what this run proposes.")
        else:
            yield it.say("The approval of {resource:exactly} {unit:term} in entry {entry_id} lapses on {ends_on:day}.")
            yield it.say("To renew it, approve the resource in force again. Otherwise plan the removals.")


class AcceptanceRevoked(Finding):
    code = "acceptance_revoked"
    wording = N_(
        "The acceptance in entry {entry_id} was revoked, so these changes are in doubt again: {accepted}. "
        "Put the records and limits right, run, and use `fleetlife accept`. Until then, an extension needs --force."
    )

    entry_id: int
    accepted: str


class LeadersSuspected(Finding):
    code = "leaders_suspected"

    leaders: int
    #: The first of those that have one.
    serials: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{count} leader that counts as working has come off on suspicion, and a shop found no fault in it.",
            "{count} leaders that count as working have come off on suspicion, and a shop found no fault in them.",
            self.leaders,
        )
        if self.serials:
            yield it.say("Among them: {serials}.", serials=list(map(linked, self.serials)))
        yield it.say("Read the shop's reports before you sign, as a fault that comes and goes can escape a test.")
