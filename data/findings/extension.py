"""The wording of what is found about extensions and approvals."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from fleetlife.data.language import N_, Speaker
from fleetlife.data.language.numbers import about, exactly

from .factors import level_in_words
from .finding import Finding, linked

#: Below this many failures, a proposal from fitted laws says how little it rests on.
_THIN = 10
_LEVELS_NAMED = 10
_METHODS = {
    "likelihood": N_("This bound comes from the most cautious law that fits the records."),
    "leaders": N_("This bound comes from the units that were followed past the resource, with no law assumed."),
    "assumed_shape": N_("This bound comes from a Weibull law of the assumed shape."),
}
#: Why a proposal stops where it does, by `limited_by`.
WHY_NO_LONGER = {
    "lower_bound": N_("The records do not show that a longer extension is safe enough."),
    "min_leaders": N_("Too few units have served longer than that."),
    "max_extension": N_("The settings allow no more in one extension."),
    "extension_step": N_("The settings allow no more in one extension."),
    "pinned_law": N_("The law in the settings allows no more."),
    **dict.fromkeys(
        ("total_resource", "calendar_limit_days", "calendar_resource_days", "hour_limit", "cycle_limit"),
        N_("Another limit of the part comes first, and no approval moves that one."),
    ),
}


class FailedLeader(NamedTuple):
    serial: str | None
    #: When it failed, or was found failed.
    age: float

    def named(self, it: Speaker) -> str:
        return (
            it.say("{serial} at {age:about4}", serial=linked(self.serial), age=self.age)
            if self.serial
            else about(self.age, 4)
        )


class SeenBeyond(NamedTuple):
    """What has happened beyond an age."""

    failures: float
    service: float
    #: The youngest few of those failures.
    first_failed: list[FailedLeader]
    #: They, and not the law, set the bound.
    caps_the_law: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.failures:
            yield it.say_counted(
                "Past {resource:exactly} there has been {count} failure in {service:about} {unit:term} of service.",
                "Past {resource:exactly} there have been {count} failures in {service:about} {unit:term} of service.",
                self.failures,
                service=self.service,
            )
            yield it.say("The earliest: {named:; }.", named=[leader.named(it) for leader in self.first_failed])
        if self.caps_the_law and self.service:
            yield it.say("The service seen past the resource supports less than the law does, and sets the bound.")


def _of_level(it: Speaker, level: str | None) -> Iterator[str]:
    if level:
        yield it.say(
            "An extension must hold for every level in service, and the evidence is weakest for {level}.",
            level=level_in_words(level),
        )
        yield it.say("The figures that follow count those units alone.")


def _of_detection(it: Speaker, detection: float) -> Iterator[str]:
    if detection < 1:
        yield it.say(
            "A check finds only {detection:percent} of failures, so each passed check proves less. "
            "If failures show at once, set hidden_failures = false."
        )


class ExtensionProposed(Finding):
    code = "extension_proposed"

    unit: str
    resource: float
    proposed: float
    bound: float
    gamma_percent: float
    confidence_percent: float
    method: str
    limited_by: str
    max_extension: float
    leaders_reached: float
    leaders_failed: float
    survival_shown: float
    detection: float
    past: SeenBeyond
    survival: float
    survival_basis: str | None
    failures: int
    #: Found at checks, and so at unknown ages.
    undated_failures: float
    assumed_shape: float | None
    no_law_fits: bool
    level: str | None
    levels_without_leaders: list[str]
    #: 0 if no leader names its lot.
    leader_lots: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("The records support extending {resource:exactly} to {proposed:exactly} {unit:term}.")
        yield from _of_level(it, self.level)
        yield it.say(
            "With {confidence_percent:exactly}% confidence, {gamma_percent:exactly}% of units at {resource:exactly} "
            "last at least {bound:at_least} more."
        )
        yield it.say(_METHODS[self.method])
        if self.limited_by == "max_extension":
            yield it.say("One extension may add at most {max_extension:percent}.")
        elif self.limited_by != "lower_bound" and self.limited_by in WHY_NO_LONGER:
            yield it.say("The proposal stops at {age:exactly}.", age=self.proposed)
            yield it.say(WHY_NO_LONGER[self.limited_by])
        yield it.say_counted(
            "{count} leader reached {proposed:exactly} and {leaders_failed:whole} failed on the way, which alone "
            "proves that at least {survival_shown:percent_at_least} survive it.",
            "{count} leaders reached {proposed:exactly} and {leaders_failed:whole} failed on the way, which alone "
            "proves that at least {survival_shown:percent_at_least} survive it.",
            self.leaders_reached,
        )
        if self.leader_lots:
            yield it.say_counted("They come from {count} lot.", "They come from {count} lots.", self.leader_lots)
        yield from _of_detection(it, self.detection)
        yield from self.past.sentences(it)
        if unled := self.levels_without_leaders:
            yield it.say_counted(
                "{count} level in service has no leader, and is only assumed to be like the rest: {named:; }.",
                "{count} levels in service have no leader, and are only assumed to be like the rest: {named:; }.",
                len(unled),
                named=list(map(level_in_words, unled[:_LEVELS_NAMED])) + ["…"] * (len(unled) > _LEVELS_NAMED),
            )
        if self.survival_basis == "observed":
            yield it.say("Of the units observed from new, {survival:percent} reached {proposed:exactly}.")
        elif self.survival_basis:
            yield it.say("{survival:percent} of new units would reach {proposed:exactly}.")
        if self.method == "assumed_shape":
            yield it.say(
                "This holds only if the Weibull shape is {assumed_shape:exactly}, which is assumed and not shown."
            )
        elif self.no_law_fits:
            yield it.say("No law that shows ageing fits these records, so none is used.")
        elif self.method == "likelihood" and self.failures < _THIN:
            yield self._thin(it)

    def _thin(self, it: Speaker) -> str:
        if self.undated_failures:
            return it.say_counted(
                "The evidence is thin: {count} failure ({undated_failures:whole} found at checks, at unknown ages).",
                "The evidence is thin: {count} failures ({undated_failures:whole} found at checks, at unknown ages).",
                self.failures,
            )
        return it.say_counted(
            "The evidence is thin: {count} failure.", "The evidence is thin: {count} failures.", self.failures
        )


class NoExtension(Finding):
    """Everything that stands between the records and one step of extension, and what would remove it."""

    code = "no_extension"

    unit: str
    resource: float
    step: float
    #: One step past the resource.
    goal: float
    #: Each limit, by its name in `limited_by`, that falls short of the goal.
    obstacles: frozenset[str]
    method: str
    bound: float
    estimate: float
    min_leaders: int
    #: The greatest age at which a unit was seen working.
    oldest: float | None
    leaders_reached: float
    #: Of those, the ones that were under observation from the resource on.
    leaders_followed: float
    leaders_failed: float
    #: The law is the evidence, and even its estimate is under one step.
    fails_too_fast: bool
    #: Nothing but more leaders is needed.
    lacks_leaders: bool
    #: How many, by level or under None. Empty where that was not worked out.
    leaders_needed: dict[str | None, int]
    past: SeenBeyond
    detection: float
    has_tied_failures: bool
    level: str | None

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("No extension beyond {resource:exactly} {unit:term}.")
        yield from _of_level(it, self.level)
        yield from (it.say(sentence) for limit, sentence in _OBSTACLES.items() if limit in self.obstacles)
        if "min_leaders" in self.obstacles:
            yield from self._too_few_leaders(it)
        if "lower_bound" in self.obstacles:
            yield from self._low_bound(it)
            yield from _of_detection(it, self.detection)
        yield from self.past.sentences(it)
        if self.has_tied_failures:
            yield it.say(
                "Three or more failures at one age look like finds at a check, so they may have come at any time "
                "since the failure before. Where that is so, give age and age_upper."
            )
        if self.lacks_leaders and not self.fails_too_fast:
            yield from self._programme(it)

    def _too_few_leaders(self, it: Speaker) -> Iterator[str]:
        if self.oldest is None:
            yield it.say("No unit has been seen working.")
        elif self.leaders_reached:
            yield it.say(
                "Units that have reached {goal:exactly} {unit:term}: {leaders_reached:whole}. "
                "The settings ask for {min_leaders}."
            )
        else:
            yield it.say("No unit has reached {goal:exactly} {unit:term}; the oldest has reached {oldest:about4}.")

    def _programme(self, it: Speaker) -> Iterator[str]:
        if not self.leaders_needed:
            yield it.say("`fleetlife programme` works out whether more leaders could earn an extension, and how many.")
            return
        yield it.say_counted(
            "{count} more unit must reach {goal:exactly} {unit:term}, with no failure on the way.",
            "{count} more units must reach {goal:exactly} {unit:term}, with no failure on the way.",
            sum(self.leaders_needed.values()),
        )
        if by_level := [f"{level_in_words(level)}: {count}" for level, count in self.leaders_needed.items() if level]:
            yield it.say("Each level needs its own: {by_level:; }.", by_level=by_level)
        yield it.say("`fleetlife programme` picks them, and plans longer extensions too.")

    def _low_bound(self, it: Speaker) -> Iterator[str]:
        if self.method == "leaders":
            yield it.say(
                "No fitted law can serve as evidence here, so only units followed past the resource count: "
                "{leaders_followed:whole} reached "
                "{goal:exactly} {unit:term} and {leaders_failed:whole} failed, or may have, on the way."
            )
            return
        yield it.say("The lower bound on the residual life is {bound:at_least}, under one step of {step:exactly}.")
        if self.fails_too_fast:
            yield it.say("So is the estimate: units fail too fast at this age for more records to help.")
        elif not self.past.service and self.level:
            yield it.say("None of those units has served past the resource, and a law alone is not trusted there.")
        elif not self.past.service:
            yield it.say("No service has been seen past the resource, and a law alone is not trusted there.")


_OBSTACLES = {
    "failures_withdrawn": N_("Failures have gone from the records, and must first be restored or accepted."),
    "outlying_age": N_("An age far beyond the rest must be checked first."),
    "biased_fit": N_("Rejected rows bias the records, and must be mended first."),
    "no_survivors": N_("Only failure times are listed, with no word of the units that did not fail."),
    "looks_like_history": N_("Ages since new may have been read as separate lives, which must be checked first."),
    "column_may_matter": N_("An unused column may change what the records mean, and must be mapped first."),
    "unit_mismatch": N_("A header names another unit of time than the part's, which must be settled first."),
    "wear_unchecked": N_("Nothing shows that the leaders are within the wear limit."),
    "unclear_age": N_("A stated age fits none of its unit's clocks, and must be corrected first."),
    "install_missing": N_("Some repaired units have no install, which must be added first."),
    "tied_failures": N_("A failure may be listed twice, which must be checked first."),
    "max_extension": N_("The most that one extension may add is less than one step of {step:exactly}."),
    "total_resource": N_("The total resource leaves no room for one step of {step:exactly}."),
    "calendar_limit_days": N_("The calendar limit leaves no room for one step of {step:exactly}."),
    "hour_limit": N_("The limit in hours leaves no room for one step of {step:exactly}."),
    "cycle_limit": N_("The limit in cycles leaves no room for one step of {step:exactly}."),
    "calendar_resource_days": N_("The resource in days leaves no room for one step of {step:exactly}."),
    "pinned_law": N_("The law in the settings leaves only {estimate:about} {unit:term}."),
}


class ExtensionUnsupported(Finding):
    code = "extension_unsupported"

    unit: str
    approved_by: str
    approved_at: datetime.datetime
    forced: bool
    #: Empty if it was for the whole part type.
    serials: list[str]
    resource: float
    approved: float
    supported: float
    method: str
    leaders_reached: float
    leaders_failed: float
    past: SeenBeyond
    level: str | None

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.forced:
            yield it.say(
                "{approved_by} approved {resource:exactly} → {approved:exactly} {unit:term} on {approved_at:day} "
                "with --force, but today's records support only {supported:at_least}."
            )
        else:
            yield it.say(
                "{approved_by} approved {resource:exactly} → {approved:exactly} {unit:term} on {approved_at:day}, "
                "but today's records support only {supported:at_least}."
            )
        yield it.say(_METHODS[self.method])
        if self.serials:
            yield it.say("That approval is for these serials: {serials}.", serials=list(map(linked, self.serials)))
        yield from _of_level(it, self.level)
        yield it.say_counted(
            "{count} unit has served the extension, and {leaders_failed:whole} failed in it.",
            "{count} units have served the extension, and {leaders_failed:whole} failed in it.",
            self.leaders_reached,
        )
        yield from self.past.sentences(it)
        yield it.say("Review it. `fleetlife approve` can shorten it, and `fleetlife revoke` can withdraw it.")


class CatalogueUnitChanged(Finding):
    code = "catalogue_changed"
    wording = N_(
        "The unit is now {unit:term}, so the approval of {approved:exactly} {approved_unit:term} does not apply."
    )

    unit: str
    approved: float
    approved_unit: str


class CatalogueResourceChanged(Finding):
    code = "catalogue_changed"

    before: float | None
    now: float | None
    approved: float
    unit: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        before, now = (it.say("none") if value is None else exactly(value) for value in (self.before, self.now))
        yield it.say(
            "The catalogue's resource changed from {before} to {now} after {approved:exactly} "
            "{unit:term} was approved. "
            "The approved value stays in force; `fleetlife approve` can change it.",
            before=before,
            now=now,
        )


class ApprovalOverruled(Finding):
    code = "catalogue_changed"

    approved: float
    unit: str
    now: float | None

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "The catalogue's resource was lowered after {approved:exactly} {unit:term} was approved, which ends that "
            "approval. The catalogue's value is in force: {now}. Run `fleetlife accept` to confirm that, "
            "or approve again.",
            now=it.say("none") if self.now is None else exactly(self.now),
        )


class ApprovalUnused(Finding):
    code = "approval_unused"
    wording = N_(
        "{approved:exactly} {unit:term} was approved, but no part type has this name now. "
        "If it was renamed, the approval does not follow it."
    )

    approved: float
    unit: str


class NoMeasurements(Finding):
    code = "wear_unchecked"
    wording = N_(
        "It has a wear limit, but no measurements, so nothing shows that its leaders are within that limit. "
        "No extension is proposed until measurements are added under this part type, or the limit is removed."
    )


class NoLimitForMeasurements(Finding):
    code = "wear_unchecked"
    wording = N_(
        "It has measurements of wear, but no wear limit, so nothing shows whether its leaders are worn out. "
        "No extension is proposed until wear_limit is set."
    )
