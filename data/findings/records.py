"""The wording of what is found about rows, names and dates."""

import datetime
from collections.abc import Iterator

from fleetlife.data.language import N_, Speaker

from .finding import Finding
from .treatments import TREATMENTS


class RowsRejected(Finding):
    code = "rows_rejected"

    path: str
    rows: int
    first_place: str
    first_reason: str
    failures: int
    is_downtime: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.rows > 1:
            yield it.say("{first_place}: {first_reason} (and {more:whole} more rows).", more=self.rows - 1)
        else:
            yield it.say("{first_place}: {first_reason}.")
        if self.failures:
            yield it.say_counted(
                "The fits lack {count} failure for this, which can make them too hopeful.",
                "The fits lack {count} failures for this, which can make them too hopeful.",
                self.failures,
            )
        if self.is_downtime:
            yield it.say("That time counts as up time, so the achieved Kти is too high.")


class RowsQuestioned(Finding):
    #: A key of `TREATMENTS`.
    doubt: str
    rows: int
    first_places: list[str]
    assets: list[str]

    @property
    def code(self) -> str:
        return self.doubt

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(TREATMENTS[self.doubt])
        if len(self.assets) > 3:
            yield it.say("On {assets} and others.", assets=self.assets[:3])
        elif self.assets:
            yield it.say("On {assets}.")
        if more := self.rows - len(self.first_places):
            yield it.say(
                "See {first_places:; }, and {more:whole} more rows, which the table questioned_rows lists.", more=more
            )
        else:
            yield it.say("See {first_places:; }.")


class UnitMismatch(Finding):
    code = "unit_mismatch"

    path: str
    stated: str
    unit: str
    bars_extension: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "{path} gives times in {stated}, but the part's unit is {unit}. "
            'Nothing is converted: set unit = "{stated}", or convert them and their header.'
        )
        if self.bars_extension:
            yield it.say("Until then, no extension is proposed.")


class NotSeenWorking(Finding):
    code = "not_seen_working"

    share: float
    longest: float
    unit: str
    fitted_to_checks: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "A failure may be waiting for a check, and {share:.0%} of the time in service came after units' last "
            "checks, up to {longest:about} {unit:term} for one unit."
        )
        if self.fitted_to_checks:
            yield it.say("Neither the fits nor an extension count it.")
        else:
            yield it.say("The fits count it as working time, but an extension does not.")
        yield it.say("If failures show at once, set hidden_failures = false.")


class FutureDate(Finding):
    code = "future_date"

    place: str
    date: datetime.datetime
    as_of: datetime.datetime

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("{place} is dated {date:day}.")
        if self.date == self.as_of:
            yield it.say("Units are aged to it.")
        else:
            yield it.say("Records after {as_of:day} are left out.")
        yield it.say("Correct it, or give --as-of.")


class LaterRecordsHidden(Finding):
    code = "later_records_hidden"

    as_of_given: str | None
    records: int
    failures: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.as_of_given:
            yield it.say(
                "The run stops at {as_of_given}, which hides later records: {records:whole} in all, "
                "with failures among them: {failures:whole}."
            )
        else:
            yield it.say(
                "The run stops at the last credible date, which hides later records: {records:whole} in all, "
                "with failures among them: {failures:whole}."
            )
        yield it.say("No extension can be approved on it without --force.")


class AsOfNotApplied(Finding):
    code = "as_of_not_applied"

    as_of_given: str
    paths: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "--as-of cannot apply to tables without dates, so all their rows count, even those from after "
            "{as_of_given}: {paths}.",
            paths=[*self.paths[:3], "…"] if len(self.paths) > 3 else self.paths,
        )


class NamesMerged(Finding):
    code = "names_merged"

    column: str
    spellings: list[str]
    other_names: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "{spellings:and} differ only in case, spacing or look-alike letters, and count as one {column}.",
            spellings=list(map(repr, self.spellings)),
        )
        if self.other_names:
            yield it.say("The same goes for {other_names:whole} more.")


class LeadingZeros(Finding):
    code = "leading_zeros"

    serials: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say(
            "Serials such as {serials:and} count as different units. Has a spreadsheet dropped zeros?",
            serials=list(map(repr, self.serials)),
        )


class BiasedFit(Finding):
    code = "biased_fit"

    #: Rejected rows, by what they were. Those whose status could not be read may have been either.
    failures_lost: int
    survivors_lost: int
    unknown_lost: int
    failures: int
    survivors: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        too_hopeful = self.failures_lost + self.unknown_lost > self.failures
        too_gloomy = self.survivors_lost + self.unknown_lost > self.survivors
        if too_hopeful and too_gloomy:
            yield it.say(
                "The fit is biased, too hopeful or too gloomy: most of its failures or survivors were rejected."
            )
        elif too_hopeful:
            yield it.say("The fit is biased towards too long a life: most failures may have been rejected.")
        else:
            yield it.say("The fit is biased towards too short a life: most survivors may have been rejected.")
        yield it.say(
            "It counts failures: {failures:whole}, survivors: {survivors:whole}. Rejected were failures: "
            "{failures_lost:whole}, survivors: {survivors_lost:whole}, of unknown status: {unknown_lost:whole}."
        )
        yield it.say("No extension is proposed until the rejected rows are mended.")


class NoSurvivors(Finding):
    code = "no_survivors"
    wording = N_(
        "No survivors are recorded, only {failures:whole} failures. Unless every unit was run until it failed, the "
        "fit gives too short a life: add the units that are still working, or were removed sound."
    )

    failures: int
