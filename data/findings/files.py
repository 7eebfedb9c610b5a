"""The wording of what is found about files, sheets and columns."""

from collections.abc import Iterator

from fleetlife.data.language import N_, Speaker

from .finding import Finding


class FileSetAside(Finding):
    code = "file_set_aside"

    path: str
    cause: str
    has_earlier_rows: bool
    #: For a file that has shrunk, the digest of its last good version.
    last_good: str | None

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("{path}: {cause}.")
        if self.has_earlier_rows:
            yield it.say("The rows that it gave before still count.")
        if self.last_good:
            yield it.say(
                "That version is kept as warehouse/originals/{last_good}. Export the file again, or run "
                "`fleetlife accept` if it is right as it is."
            )
        else:
            yield it.say("`fleetlife inspect` on the file shows how it is read, and any settings that it needs.")


class FileGone(Finding):
    code = "file_gone"
    wording = N_("{path} has gone. Its rows count until `fleetlife forget`.")

    path: str


class FileIgnored(Finding):
    code = "file_ignored"
    wording = N_("{path} was not read: {cause}.")

    path: str
    cause: str


class SheetIgnored(Finding):
    code = "file_ignored"

    path: str
    sheet: str
    is_hidden: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.is_hidden:
            yield it.say("{path}: the hidden sheet {sheet!r} has no known header and was not read.")
        else:
            yield it.say("{path}: sheet {sheet!r} has no known header and was not read.")


class SheetSkipped(Finding):
    code = "file_ignored"
    wording = N_("{table} was not read, as the settings say to skip it.")

    table: str


class HiddenSheet(Finding):
    code = "hidden_records"
    wording = N_(
        "{path}: the hidden sheet {sheet!r} was read like any other. If its records are obsolete, set skip = true "
        "for that sheet."
    )

    path: str
    sheet: str


class HiddenRows(Finding):
    code = "hidden_records"

    table: str
    rows: int
    first_lines: list[str]

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say_counted(
            "{table}: {count} hidden row was read like any other, at line {first_lines}.",
            "{table}: {count} hidden rows were read like any other, beginning with lines {first_lines}.",
            self.rows,
        )
        yield it.say("Delete the rows that should not count.")


class ColumnMayMatter(Finding):
    code = "column_may_matter"

    table: str
    header: str
    #: Ours, which it looks like.
    column: str
    bars_extension: bool

    def sentences(self, it: Speaker) -> Iterator[str]:
        if self.column in ("last_seen_age", "age_upper"):
            yield it.say("{table}: {header!r} looks like an age at a check, but each row's age was taken as exact.")
        elif self.column == "count":
            yield it.say("{table}: {header!r} looks like a count of units, but each row was taken as one.")
        elif self.column == "entry_age":
            yield it.say("{table}: {header!r} looks like an age at entry, but units were taken as watched from new.")
        else:
            yield it.say("{table}: {header!r} looks like a status, but was not used to tell which units failed.")
        yield it.say('Map it under [columns] to "{column}", or to "ignore" if it is none.')
        if self.bars_extension:
            yield it.say("Until then, no extension is proposed.")


class StartAndStopIgnored(Finding):
    code = "column_may_matter"
    wording = N_(
        "{table}: {start!r} and {stop!r} look like the start and the end of each run, but {age!r} was read as the "
        'life. Under [columns], map "{start}" to "entry_age" and "{stop}" to "age". If the rows follow units through '
        'repairs, also set layout = "history" and map the unit\'s name to "serial". If {age!r} is the life after '
        'all, map it to "age". Until then, no extension is proposed.'
    )

    table: str
    start: str
    stop: str
    age: str


class CellsUnread(Finding):
    code = "cells_unread"

    table: str
    column: str
    rows: int
    line: int

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield it.say("{table}, line {line}: {column} cannot be read, and is taken as empty (rows: {rows:whole}).")
        if self.column == "made_date":
            yield it.say("The units may be older than they seem.")
        yield it.say("Correct those cells.")


class TimezoneUnset(Finding):
    code = "timezone_unset"
    wording = N_(
        "{table}: the times under {header!r} look like midnights of a zone east of UTC. They were taken to UTC, so "
        'each falls on the day before. Name your zone under [reading], as in timezone = "Europe/Kyiv".'
    )

    table: str
    header: str


class RunningTotal(Finding):
    code = "running_total"
    wording = N_(
        "{table}: {header!r} was taken as each asset's total so far, and is read as a meter. "
        "If it holds the cycles of each day, rename it, and put the meter into a table of its own."
    )

    table: str
    header: str


class ColumnsIgnored(Finding):
    code = "columns_ignored"
    wording = N_("{table}: read as {kind}, without {headers:quoted}. If one of them matters, map it under [columns].")

    table: str
    kind: str
    headers: list[str]


class SheetsPooled(Finding):
    code = "sheets_pooled"
    wording = N_("{path}: several sheets have no part_type column, so all count as {name!r}.")

    path: str
    name: str


class Remembered(Finding):
    """Worded when its file was read, and kept in raw.notes since."""

    kept_code: str
    text: str

    @property
    def code(self) -> str:
        return self.kept_code

    @property
    def subject(self) -> str:
        return self.text

    def sentences(self, it: Speaker) -> Iterator[str]:
        yield self.text
