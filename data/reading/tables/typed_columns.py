"""The typed columns of one grid, with the first fault of each row."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import NOT_COMPUTED, Cell, Percent, as_text, as_texts
from fleetlife.data.reading.column import Column
from fleetlife.data.reading.listing import either
from fleetlife.data.reading.vocabulary import BLANKS, DATE_COLUMNS, NOT_YET, TEXT_COLUMNS, WORDS, plain
from fleetlife.data.settings.parts import WORD_SETTINGS
from fleetlife.data.settings.reading import Reading
from fleetlife.models.numerics.arrays import Floats, Mask

from .dates import RoughEnd, as_day, parse_dates, seem_moved_to_the_day_before
from .grid import Grid
from .numbers import AmbiguousError, decimal_mark, decimal_marks, lines_of, parse_numbers

#: Usage is summed exactly, in whole microseconds, which holds up to here.
LARGEST_USAGE = 1e9
_NOT_NUMBERS = {*TEXT_COLUMNS, *DATE_COLUMNS, *WORD_SETTINGS}
_ENDLESS = {"inf", "infinity", "∞", "*"}
_LONGEST_BLANK = max(map(len, BLANKS))


class Typed(NamedTuple):
    """The columns of a raw table, rejected rows included."""

    columns: dict[str, ArrayLike]
    #: What a fit loses with each row: `failed`, `working`, `unknown`, or None for nothing.
    outcome: NDArray[np.object_] | None = None


class TypedColumns:
    def __init__(self, grid: Grid, reading: Reading) -> None:
        self.grid, self.reading = grid, reading
        self.faults: dict[int, str] = {}
        #: Our column to the words in it that mean nothing to us.
        self.unknown_words: dict[str, list[str]] = {}
        #: The headers of counts that were taken as totals so far.
        self.running_totals: list[str] = []
        #: Our column to the lines at which it could not be read, and was taken as empty.
        self.unread_lines: dict[str, list[int]] = {}
        #: The headers of times with a zone that seem to have fallen on the day before.
        self.shifted_dates: list[str] = []
        self._refuse_formulas()

    def __contains__(self, name: str) -> bool:
        return name in self.grid.header.columns or name in self.grid.header.constants

    def column(self, name: str) -> Column:
        if name in self.grid.header.columns:
            return self.grid.columns[self.grid.header.columns[name]]
        return Column.constant(self.grid.header.constants.get(name, ""), len(self.grid.lines))

    def header_of(self, name: str) -> str:
        header = self.grid.header
        return header.cells[header.columns[name]] if name in header.columns else name

    def renamed(self, name: str) -> dict[str, str]:
        return self.reading.values.get(plain(name), {}) | self.reading.values.get(plain(self.header_of(name)), {})

    def line_of(self, name: str, value: Cell) -> int:
        column = self.column(name)
        return int(self.grid.lines[column.where([str(value) in str(each) for each in column.values]).argmax()])

    def sound_rows(self) -> Mask:
        is_sound = np.ones(len(self.grid.lines), bool)
        is_sound[list(self.faults)] = False
        return is_sound

    def reject(self, rows: Mask, reason: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            self.faults.setdefault(row, reason)

    def reject_values(self, name: str, wrong: Mask, reason: Callable[[str], str], excused: Mask | None = None) -> None:
        """`wrong` has an entry for each distinct value, and `excused` one for each row."""
        column = self.column(name)
        worded = cache(lambda value: reason(value) if value else say("{name} is empty", name=name))
        for row in np.flatnonzero(column.where(wrong) & (True if excused is None else ~excused)).tolist():
            self.faults.setdefault(row, worded(as_text(column.cell(row))[:80]))

    def text(
        self, name: str, *, required: bool = False, excused: Mask | None = None
    ) -> NDArray[np.object_] | pd.Categorical:
        """Missing where empty. Only an optional cell may say so with a dash or n/a. `excused` rows may be empty."""
        column, renamed = self.column(name), self.renamed(name)
        texts = np.array(as_texts(column.values), object)
        blanks = {""} if required else BLANKS
        if renamed:
            texts = np.array([renamed.get(plain(text), text) for text in texts], object)
            # What is mapped to itself is a name, such as NA for North America.
            kept = {word for word, name in renamed.items() if word and plain(name) == word}
            blanks = {blank for blank in blanks if plain(blank) not in kept}
        is_blank = np.fromiter(map(len, texts), np.int64, len(texts)) <= _LONGEST_BLANK
        is_blank[is_blank] = [text.lower() in blanks for text in texts[is_blank]]
        if required:
            self.reject(
                column.where(is_blank) & (True if excused is None else ~excused), say("{name} is empty", name=name)
            )
        texts[is_blank] = None
        if not 0 < 100 * len(texts) < len(column.codes) or is_blank.all():
            return texts[column.codes]
        codes, distinct = pd.factorize(texts)  # DuckDB takes these in far faster than so many strings
        return pd.Categorical.from_codes(codes[column.codes], distinct)

    def number(
        self, name: str, *, required: bool = False, percent: float | None = None, endless: bool = False
    ) -> Floats:
        """NaN where empty or wrong. With `percent`, 90% is 90 times that. Only an `endless` column may hold ∞."""
        column = self.column(name)
        numbers = self._parsed(name, column, percent, endless) if column.numbers is None else column.numbers
        if required:
            self.reject(np.isnan(numbers), say("{name} is empty", name=name))
        return numbers

    def number_if_readable(self, name: str) -> Floats:
        """For a column that must not cost a row, or the file. What is no number, or is negative, is taken as empty."""
        faults = dict(self.faults)
        try:
            numbers = self.number(name)
        except UnreadableError:
            numbers = np.full(len(self.grid.lines), np.nan)
        self.faults = faults
        if (is_unread := pd.notna(self.text(name)) & ~(numbers >= 0)).any():
            self.unread_lines[name] = self.grid.lines[is_unread].tolist()
        return np.where(numbers >= 0, numbers, np.nan)

    def names(self, *optional: str, excused: Mask | None = None) -> dict[str, ArrayLike]:
        """The part type, and those of these columns of text that the table has."""
        part_type = self.text("part_type", required=True, excused=excused)
        return {"part_type": part_type, **{name: self.text(name) for name in optional if name in self}}

    def amount(self, name: str, largest: float, *, required: bool = False) -> Floats:
        values = self.number(name, required=required)
        self.reject(values < 0, say("{name} is negative", name=name))
        self.reject(values >= largest, say("{name} is too large", name=name))
        return values

    def date(
        self, name: str, *, required: bool = True, rough: RoughEnd | None = None, may_be_unreadable: bool = False
    ) -> NDArray[np.datetime64]:
        """With `rough`, a bare year or month is allowed, and stands for its first or its last day."""
        column = self.column(name)
        values = [as_day(value, rough) for value in column.values] if rough else column.values
        with self._locating(name):
            dates, has_zone = parse_dates(
                values, self.reading.date_order, self._other_dates(name), self.reading.timezone
            )
        if self.reading.timezone is None and seem_moved_to_the_day_before(dates[has_zone]):
            self.shifted_dates.append(self.header_of(name))
        is_blank = np.array([not required and str(value).lower() in BLANKS for value in column.values], bool)
        if name in ("removal_date", "end"):
            is_blank |= [_is_not_yet(str(value)) for value in column.values]
        if may_be_unreadable:
            is_unread = column.where(np.isnat(dates) & ~is_blank)
            if is_unread.any():
                self.unread_lines[name] = self.grid.lines[is_unread].tolist()
            return dates[column.codes]
        self.reject_values(
            name,
            np.isnat(dates) & ~is_blank,
            lambda value: say("{name} is {value!r}, which is not a date", name=name, value=value),
        )
        return dates[column.codes]

    def _parsed(self, name: str, column: Column, percent: float | None, endless: bool) -> Floats:
        values, factor = column.values, np.ones(1)
        if percent:
            stripped = list(map(_without_percent, values))
            values = [value for value, _ in stripped]
            factor = np.where([is_percent for _, is_percent in stripped], percent, 1)
        text = lines_of(values)
        mark: str | None = self.reading.decimal
        if mark is None and ("." in text or "," in text):
            with self._locating(name):
                mark = decimal_mark(text, decimal_marks(text) or self._marks, self.grid.delimiter)
        numbers = parse_numbers(values, mark) * factor
        is_wrong = np.isinf(numbers)
        if endless:
            is_wrong &= np.array([str(value).lower().lstrip("+") not in _ENDLESS for value in values], bool)
        self.reject_values(
            name, is_wrong, lambda value: say("{name} is {value!r}, which is not a number", name=name, value=value)
        )
        return column.spread(np.where(is_wrong, np.nan, numbers), np.float64)

    def _other_dates(self, name: str) -> list[Cell]:
        """The table's other columns of dates, which may show the order of day and month."""
        others = self.grid.header.columns.keys() & DATE_COLUMNS - {name}
        return [value for other in sorted(others) for value in self.column(other).values]

    @cached_property
    def _marks(self) -> set[str]:
        header = self.grid.header
        positions = [*(at for name, at in header.columns.items() if name not in _NOT_NUMBERS), *header.unit_columns]
        return {mark for at in positions for mark in decimal_marks(lines_of(self.grid.columns[at].values))}

    def _refuse_formulas(self) -> None:
        header = self.grid.header
        for position in (*header.columns.values(), *header.unit_columns) if self.grid.delimiter is None else ():
            column = self.grid.columns[position]
            if NOT_COMPUTED in column.values:
                line = self.grid.lines[(column.codes == column.values.index(NOT_COMPUTED)).argmax()]
                raise UnreadableError(
                    say(
                        "line {line}: {header!r} holds a formula whose value was never stored. "
                        "Open the file in a spreadsheet program, and save it",
                        line=line,
                        header=header.cells[position],
                    )
                )

    @contextmanager
    def _locating(self, name: str) -> Iterator[None]:
        try:
            yield
        except AmbiguousError as error:
            remark = say("{question}: check {setting}.", question=error.question, setting=error.setting)
            cause = say(
                "line {line}: {name} {question}. Say which under [reading] in the settings: {choices}",
                line=self.line_of(name, error.value),
                name=name,
                question=error.question,
                choices=either(f'{error.setting} = "{choice}"' for choice in error.choices),
            )
            raise UnreadableError(cause, Remedy(options={error.setting: error.choices[0]}, remarks=(remark,))) from None


def _is_not_yet(text: str) -> bool:
    """What has not ended may say so, or have the last date there is."""
    return (
        WORDS["state"].get(plain(text)) == "working" or plain(text) in NOT_YET or text == "infinity" or "9999" in text
    )


def _without_percent(value: Cell) -> tuple[Cell, bool]:
    """90 for 90%, and whether it was a percentage."""
    if isinstance(value, Percent):
        return float(f"{100 * value:.12g}"), True
    return (value.rstrip("% \u00a0"), True) if isinstance(value, str) and value.endswith("%") else (value, False)
