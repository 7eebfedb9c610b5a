"""One file to its tables, with what a person should know of how it was read."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.errors import EmptyError, NoTableError, UnreadableError
from fleetlife.data.findings import files as found
from fleetlife.data.findings.factors import FactorUnreadable, LevelsTakenAsBlank
from fleetlife.data.findings.finding import Finding
from fleetlife.data.language import say
from fleetlife.data.reading.cell import as_text
from fleetlife.data.reading.formats.detect import sheets_of
from fleetlife.data.reading.headers.find import Header
from fleetlife.data.reading.selection.reshaping import RENUMBERED, selected
from fleetlife.data.reading.sheet import Sheet
from fleetlife.data.settings.reading import Reading

from .compound_cells import with_split_ranges, with_whole_dates
from .doubts import Doubts, doubts_about
from .factors import Factors, read_factors
from .grid import Grid, grid_of
from .histories import check_history, refuse_ignored_starts
from .kinds import READERS
from .typed_columns import TypedColumns
from .wide import stacked_downtime, stacked_wear
from .words import ignored_rows

#: Without a part type, tables of these kinds take the file's name.
_NAMED_BY_FILE = ("lifetimes", "tests", "installations", "wear")


class Table(NamedTuple):
    sheet: str | None
    header: Header
    rows: pd.DataFrame
    rejected: pd.DataFrame
    rows_skipped: int
    #: Our column to the words in it that mean nothing to us.
    unknown_words: dict[str, list[str]]
    running_totals: list[str]
    shifted_dates: list[str]
    #: Our column to the lines at which it could not be read, and was taken as empty.
    unread_lines: dict[str, list[int]]
    factors: Factors
    #: As the settings have it.
    layout: str | None
    doubts: Doubts
    #: The factors whose every level needs its own evidence.
    populations: list[str]

    @property
    def stored_sheet(self) -> str | None:
        """The name by which the settings know its sheet."""
        return self.sheet and (self.sheet.removesuffix(RENUMBERED).strip() or None)

    @property
    def rows_read(self) -> int:
        return len(self.rows) + len(self.rejected)

    @property
    def columns_used(self) -> list[str]:
        """Our names of its columns and its factors, with those that have one value for every row."""
        return [*self.header.columns, *self.header.constants, *self.header.factors]

    @property
    def lists_failures_only(self) -> bool:
        """It has no way of saying that a unit is working."""
        columns = self.header.columns
        return (
            self.header.kind == "lifetimes"
            and not {"failed", "age_upper"} & set(columns)
            and bool(self.rows["failed"].all())
        )


class Contents(NamedTuple):
    tables: list[Table]
    notes: list[Finding]
    #: The sheets that hold something else, each with the reason.
    other_sheets: list[UnreadableError]

    @property
    def rows_read(self) -> int:
        return sum(table.rows_read for table in self.tables)


def read_file(path: Path, name: str, reading: Reading) -> Contents:
    """Read the bytes at `path` as the user's file `name`. Whatever goes wrong is an `UnreadableError`."""
    try:
        return _contents(path, name, reading)
    except (UnreadableError, OSError):
        raise
    except MemoryError:
        raise UnreadableError(say("it does not fit into the memory; split it")) from None
    except Exception as error:  # one odd file must not stop the others
        cause = f"{type(error).__name__}: {error}".partition("\n")[0]
        raise UnreadableError(
            say("fleetlife failed on it ({cause}), which is a fault of fleetlife", cause=cause)
        ) from error


def _contents(path: Path, name: str, reading: Reading) -> Contents:
    contents, stem = Contents([], [], []), PurePosixPath(name).stem
    for stored in sheets_of(path, reading):
        sheet, its_reading = stored, reading.of_sheet(stored.name)
        if its_reading.skip:
            contents.notes.append(found.SheetSkipped(None, _where(name, sheet)))
            continue
        try:
            if its_reading.select:
                sheet = selected(stored, its_reading.select, its_reading.timezone)
            grid = grid_of(sheet, its_reading)
            where = _where(name, sheet)
            table = _table(sheet.name, grid, stem, its_reading, where)
            contents.tables.append(table)
            contents.notes.extend(_notes(name, sheet, grid))
            contents.notes.extend(_notes_on_cells(table, where))
        except EmptyError:
            continue
        except NoTableError as error:
            contents.other_sheets.append(error.in_sheet(stored.name))
            contents.notes.append(found.SheetIgnored(None, name, str(stored.name), stored.is_hidden))
        except UnreadableError as error:
            raise error.in_sheet(stored.name) from None
    if not contents.tables and (contents.other_sheets or not contents.notes):
        raise next(iter(contents.other_sheets), EmptyError(say("it is empty")))
    headers = [table.header for table in contents.tables if table.header.kind in _NAMED_BY_FILE]
    unnamed = [each.kind for each in headers if each.constants.get("part_type") == stem]
    if len(unnamed) > len(set(unnamed)):
        contents.notes.append(found.SheetsPooled(None, name, stem))
    return contents


def _table(sheet: str | None, grid: Grid, stem: str, reading: Reading, where: str) -> Table:
    header, ignored = grid.header, ignored_rows(grid, reading)
    if header.kind in _NAMED_BY_FILE and "part_type" not in header.columns:
        header = header._replace(constants={"part_type": stem, **header.constants})
    grid = grid._replace(header=header)
    if is_history := reading.layout == "history":
        refuse_ignored_starts(grid, ignored, reading)
    grid = grid.without(ignored, counted=ignored)
    if reading.layout == "wide":
        grid = stacked_wear(grid)
    if header.kind == "downtime":
        grid = stacked_downtime(grid)
    grid = with_whole_dates(with_split_ranges(grid, reading))
    cells = TypedColumns(grid, reading)
    if grid.delimiter:
        beyond = grid.columns[-1]
        cells.reject(beyond.where([value != "" for value in beyond.values]), _overflow(grid.delimiter))
    if is_history:
        check_history(cells)
    columns, outcome = READERS[header.kind](cells)
    rows = pd.DataFrame({"line": grid.lines, **columns}, copy=False)

    faulty = sorted(cells.faults)
    rejected = (
        rows.iloc[faulty].rename(columns={"tested": "count"}).filter(["line", "part_type", "asset", "count", "date"])
    )
    if header.kind == "installations":
        rejected["date"] = rows["removal_date"].fillna(rows["install_date"]).iloc[faulty]
    if header.kind == "downtime":
        rejected["date"] = rows["start_date"].iloc[faulty]
    if "count" in rejected:
        rejected["count"] = rejected["count"].where(rejected["count"].between(1, 1e15), 1).round()
    rejected["reason"] = [cells.faults[row] for row in faulty]
    rejected["content"] = [" | ".join(map(as_text, grid.cells(row))).rstrip(" |") for row in faulty]
    if outcome is not None:
        rejected["outcome"] = outcome[faulty]
    sound = rows.drop(index=faulty) if faulty else rows
    return Table(
        sheet,
        header,
        sound,
        rejected,
        grid.skipped,
        cells.unknown_words,
        cells.running_totals,
        cells.shifted_dates,
        cells.unread_lines,
        read_factors(grid, reading),
        reading.layout,
        doubts_about(grid, sound, reading, where),
        [name for name, kind in reading.factors.items() if kind == "population"],
    )


def _overflow(delimiter: str) -> str:
    if delimiter == " ":
        return say("its cells do not line up with the header")
    if delimiter == ",":
        return say("more cells than the header has; does a number have an unquoted decimal comma?")
    return say("more cells than the header has")


def _notes(name: str, sheet: Sheet, grid: Grid) -> Iterator[Finding]:
    header, where = grid.header, _where(name, sheet)
    if sheet.is_hidden:
        yield found.HiddenSheet(None, name, str(sheet.name))
    if sheet.hidden_lines and (hidden := grid.lines[np.isin(grid.lines, list(sheet.hidden_lines))]).size:
        yield found.HiddenRows(None, where, len(hidden), list(map(str, hidden[:5])))
    unused = [header.titles[position] for position in header.unused()]
    if unused:
        yield found.ColumnsIgnored(None, where, header.kind, [title.text for title in unused])


def _notes_on_cells(table: Table, where: str) -> Iterator[Finding]:
    yield from table.doubts.notes
    yield from (found.RunningTotal(None, where, header) for header in table.running_totals)
    yield from (found.TimezoneUnset(None, where, header) for header in table.shifted_dates)
    for column, lines in table.unread_lines.items():
        yield found.CellsUnread(None, where, column, len(lines), lines[0])
    for factor, lines in table.factors.unreadable.items():
        yield FactorUnreadable(None, where, factor, len(lines), lines[0])
    for factor, words in table.factors.blank_words.items():
        yield LevelsTakenAsBlank(None, where, factor, words, words[0])


def _where(name: str, sheet: Sheet) -> str:
    return say("{path}, sheet {sheet!r}", path=name, sheet=sheet.name) if sheet.name else name
