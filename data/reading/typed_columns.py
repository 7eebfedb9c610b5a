"""The typed columns of one grid, with the first fault of each row."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fleetlife.data.errors import UnreadableError
from fleetlife.data.settings.parts import WORD_SETTINGS
from fleetlife.data.settings.reading import Reading
from fleetlife.models.numerics.arrays import Floats, Mask

from .cell import Cell, as_text
from .dates import parse_dates
from .grid import Column, Grid
from .numbers import AmbiguousError, decimal_mark, decimal_marks, lines_of, parse_numbers
from .vocabulary import BLANKS, WORDS, plain

_NOT_NUMBERS = {
    "part_type",
    "serial",
    "asset",
    "position",
    "failure_mode",
    "date",
    "event",
    *WORD_SETTINGS,
}
#: Headers under which yes means that the unit did not fail.
_INVERTED = {plain(word) for word in ("censored", "censor", "suspended", "цензурировано", "цензуровано")}
#: Headers under which programs disagree on what 1 means.
_TWO_FACED = _INVERTED | {plain(word) for word in ("status", "state", "статус", "состояние", "стан")}


class TypedColumns:
    def __init__(self, grid: Grid, reading: Reading) -> None:
        self.grid, self.reading = grid, reading
        self.faults: dict[int, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.grid.header.columns

    def reject(self, rows: Mask, reason: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            self.faults.setdefault(row, reason)

    def text(self, name: str, *, required: bool = False) -> NDArray[np.object_]:
        """None where empty. Only an optional cell may say so with a dash or n/a."""
        column, renamed = self._column(name), self._renamed(name)
        texts = [as_text(value) for value in column.values]
        if renamed:
            texts = [renamed.get(plain(text), text) for text in texts]
        is_blank = [not text or (not required and text.lower() in BLANKS) for text in texts]
        if required:
            self.reject(column.where(is_blank), f"{name} is empty")
        return column.spread([None if blank else text for text, blank in zip(texts, is_blank, strict=True)], np.object_)

    def number(self, name: str, *, required: bool = False, percent: float | None = None) -> Floats:
        """NaN where empty or wrong. With `percent`, 90% is 90 times that."""
        column = self._column(name)
        values, factor = column.values, np.ones(1)
        if percent:
            factor = np.array([percent if str(value).endswith("%") else 1 for value in values])
            values = [value.rstrip("% \u00a0") if isinstance(value, str) else value for value in values]
        text = lines_of(values)
        mark: str | None = self.reading.decimal
        if mark is None and ("." in text or "," in text):
            with self._locating(name):
                mark = decimal_mark(text, decimal_marks(text) or self._marks, self.grid.delimiter)
        numbers = parse_numbers(values, mark) * factor
        self._reject_values(name, np.isinf(numbers), lambda value: f"{name} is {value!r}, which is not a number")
        if required:
            self.reject(column.where(np.isnan(numbers)), f"{name} is empty")
        return column.spread(np.where(np.isinf(numbers), np.nan, numbers), np.float64)

    def date(self, name: str) -> NDArray[np.datetime64]:
        with self._locating(name):
            dates = parse_dates(self._column(name).values, self.reading.date_order)
        self._reject_values(name, np.isnat(dates), lambda value: f"{name} is {value!r}, which is not a date")
        return dates[self._column(name).codes]

    def event(self) -> NDArray[np.object_]:
        events = [WORDS["event"].get(word) for word, _ in self._words("event")]
        self._reject_unknown("event", events, "removal")
        return self._column("event").spread(events, np.object_)

    def failed(self) -> Mask:
        header, words = self._header("failed"), self._words("failed")
        stem = plain(re.sub(r"[(\[].*", "", header))
        is_settled = "failed" in self.grid.header.mapped or stem not in _TWO_FACED
        uses_t_and_f = any(word == plain("t") for word, _ in words)
        states: list[bool | None] = []
        for (word, is_mapped), value in zip(words, self._column("failed").values, strict=True):
            answer = "no" if word == plain("f") and (uses_t_and_f or stem in _INVERTED) else WORDS["answer"].get(word)
            if WORDS["event"].get(word) == "install":
                raise UnreadableError(
                    f"line {self._line_of('failed', value)}: {value!r} belongs in an event log, "
                    "which needs the columns date, asset, part_type and event"
                )
            if not (is_mapped or is_settled) and (word in ("0", "1") or (answer and stem not in _INVERTED)):
                raise UnreadableError(
                    f"line {self._line_of('failed', value)}: {as_text(value)!r} under {header!r} may mean failed or "
                    f'still working. Say which in the settings: under [values."{header}"] write '
                    '1 = "failed" and 0 = "working", or the other way round'
                )
            if word in ("0", "1"):
                states.append(word == "1")
            elif answer:
                states.append((answer == "yes") != (stem in _INVERTED and not is_mapped))
            else:
                state = WORDS["state"].get(word) or WORDS["event"].get(word)
                states.append({"failed": True, "working": False, "removal": False}.get(state or ""))
        self._reject_unknown("failed", states, "failed")
        return self._column("failed").where([bool(state) for state in states])

    def answer(self, name: str, *, blank: bool) -> Mask:
        known = {**WORDS["answer"], "1": "yes", "0": "no", "": "yes" if blank else "no"}
        answers = [known.get(word) for word, _ in self._words(name)]
        self._reject_unknown(name, answers, "yes")
        return self._column(name).where([answer == "yes" for answer in answers])

    def _column(self, name: str) -> Column:
        if name not in self:
            return Column(np.zeros(len(self.grid.lines), np.int32), [""])
        return self.grid.columns[self.grid.header.columns[name]]

    def _header(self, name: str) -> str:
        return self.grid.header.cells[self.grid.header.columns[name]] if name in self else name

    def _renamed(self, name: str) -> dict[str, str]:
        return self.reading.values.get(plain(name), {}) | self.reading.values.get(plain(self._header(name)), {})

    def _words(self, name: str) -> list[tuple[str, bool]]:
        """Each value in its plain spelling after [values], and whether [values] spoke."""
        renamed = self.reading.values.get("", {}) | self._renamed(name)
        words = (plain(str(value)) for value in self._column(name).values)
        return [(plain(renamed[word]), True) if word in renamed else (word, False) for word in words]

    @cached_property
    def _marks(self) -> set[str]:
        numeric = (self._column(name) for name in self.grid.header.columns if name not in _NOT_NUMBERS)
        return {mark for column in numeric for mark in decimal_marks(lines_of(column.values))}

    def _reject_unknown(self, name: str, meanings: Sequence[object], example: str) -> None:
        self._reject_values(
            name,
            np.array([meaning is None for meaning in meanings], dtype=bool),
            lambda value: (
                f'{name} is {value!r}, which is not known; map it under [values.{name}], as in "{value}" = "{example}"'
            ),
        )

    def _reject_values(self, name: str, wrong: Mask, reason: Callable[[str], str]) -> None:
        column = self._column(name)
        for row in np.flatnonzero(column.where(wrong)).tolist():
            value = as_text(column.values[column.codes[row]])[:80]
            self.faults.setdefault(row, reason(value) if value else f"{name} is empty")

    def _line_of(self, name: str, value: Cell) -> int:
        column = self._column(name)
        return int(self.grid.lines[column.where([str(value) in str(each) for each in column.values]).argmax()])

    @contextmanager
    def _locating(self, name: str) -> Iterator[None]:
        try:
            yield
        except AmbiguousError as error:
            raise UnreadableError(f"line {self._line_of(name, error.value)}: {name} {error}") from None
