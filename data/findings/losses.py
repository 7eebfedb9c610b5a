"""The wording of what is found missing from the records."""

import datetime
from collections.abc import Iterator

from fleetlife.data.language import N_, Speaker

from .finding import Finding


class FailuresWithdrawn(Finding):
    code = "failures_withdrawn"

    lost: int
    lost_past_resource: int
    failures_before: int
    bars_extension: bool
    first_places: list[str]
    last_good_copy: str

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{count} failure that an earlier run counted is missing now, out of {failures_before:whole}.",
            "{count} failures that an earlier run counted are missing now, out of {failures_before:whole}.",
            self.lost,
        )
        if self.lost_past_resource:
            yield it.say("Of these, {lost_past_resource:whole} came past the resource.")
        yield it.say("The first of them were recorded here: {first_places:; }. That file is kept as {last_good_copy}.")
        yield it.say("Restore them, or run `fleetlife accept` if they were no failures.")
        if self.bars_extension:
            yield it.say("Until then, no extension is proposed.")


class ColumnsLost(Finding):
    code = "column_lost"
    wording = N_(
        "{table} has lost much or all of what it gave under: {columns}. Without that its units may look better than "
        "they are. Restore it, map a renamed column, or run `fleetlife accept`. Until then, no extension that rests on "
        "this file can be approved without --force."
    )

    table: str
    columns: list[str]


class LogSilent(Finding):
    code = "log_silent"
    wording = N_(
        "Its log has no entry after {last_entry:day}, though units have gone on ageing, and failures used to come far "
        "more often. Later failures may be missing, so an extension counts no service after that day. Bring the log up "
        "to date, or run `fleetlife accept` if it is complete."
    )

    last_entry: datetime.date


class NoFiles(Finding):
    code = "no_records"

    has_earlier_rows: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("records/ holds no record files. If it is a shared folder, check that it is mounted.")
        if self.has_earlier_rows:
            yield it.say("These results rest on the rows of earlier runs, and know of nothing since.")


class AllRowsRejected(Finding):
    code = "no_records"
    wording = N_("Every row of {paths} was rejected. `fleetlife inspect` on a file shows why.")

    paths: list[str]
