"""Signs that a table has been misread. Each bars an extension of the part types in it, until a setting settles it."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.files import ColumnMayMatter, StartAndStopIgnored
from fleetlife.data.findings.finding import Finding
from fleetlife.data.reading.column import Column
from fleetlife.data.reading.headers.lookalikes import looks_like
from fleetlife.data.reading.headers.matching import COLUMNS, Certainty, is_mapped
from fleetlife.data.reading.vocabulary import WORDS, plain
from fleetlife.data.settings.reading import Reading
from fleetlife.models.numerics.arrays import Floats, Ints

from .grid import Grid
from .lookalike_histories import UnitColumn, lookalike_histories
from .numbers import parse_numbers

#: Without one of these, units get credit that the table does not give them.
_WEIGHTY_COLUMNS = ("count", "entry_age", "failed", "last_seen_age", "age_upper")
_A_START = re.compile(r"start|begin|entry|enter|\b(from|on|in|від|от)\b|\D0$|начал|почат")
_A_STOP = re.compile(r"stop|\b(end|to|off|out|до)\b|exit|finish|\D1$|конец|оконч|кінець|закінч")
#: Start and stop columns show themselves within so many rows.
_SAMPLE_ROWS = 2000


class Doubts(NamedTuple):
    #: As raw.doubts has them: `line`, `part_type` and `code`.
    rows: pd.DataFrame
    notes: list[Finding]


def doubts_about(grid: Grid, rows: pd.DataFrame, reading: Reading, where: str) -> Doubts:
    """`rows` are the sound rows of the grid, indexed by their position in it."""
    unused = _start_and_stop(grid, reading, where) or list(_weighty_columns(grid, reading, where))
    if grid.header.kind == "events":
        unused += _results_of_checks(grid, rows, reading, where)
    doubted = [(name, "looks_like_history") for name in set(_histories(grid, rows, reading))]
    if unused:
        doubted += [(name, "column_may_matter") for name in rows["part_type"].unique()]
    table = pd.DataFrame(doubted, columns=["part_type", "code"], dtype=object)
    if doubted:
        first_lines = rows.groupby("part_type", observed=True)["line"].min()
        table["line"] = first_lines[table["part_type"]].to_numpy()
    return Doubts(table, [*unused, *_second_status(grid, reading, where)])


def _weighty_columns(grid: Grid, reading: Reading, where: str) -> Iterator[Finding]:
    header = grid.header
    lacking = [name for name in _WEIGHTY_COLUMNS if name in COLUMNS[header.kind] and name not in header.columns]
    if header.kind == "events":
        # Installations that have lost their removal dates read as a list of installs, in which nothing ever fails.
        lacking = ["failed"] if header.constants.get("event") == "install" else []
    titles = header.unexplained(reading)
    if header.kind == "events" and "failed" in header.columns:  # it speaks only of checks
        titles.append(header.titles[header.columns["failed"]])
    for title in titles:
        if column := next((name for name in lacking if looks_like(title, name)), None):
            yield ColumnMayMatter(None, where, title.text, column, bars_extension=True)


def _results_of_checks(grid: Grid, rows: pd.DataFrame, reading: Reading, where: str) -> Iterator[Finding]:
    """An unused column that says "failed" beside a check which counts as passed."""
    checks = rows.index[rows["event"] == "check"].to_numpy()
    for position in grid.header.unused() if checks.size else ():
        title, values = grid.header.titles[position], grid.columns[position].take(checks).values
        words = (plain(value) for value in values if isinstance(value, str) and len(value) > 1)
        if not is_mapped(title, reading) and any(WORDS["state"].get(word) == "failed" for word in words):
            yield ColumnMayMatter(None, where, title.text, "failed", bars_extension=True)


def _second_status(grid: Grid, reading: Reading, where: str) -> Iterator[Finding]:
    """It matters only where the table's own status may be the wrong one."""
    header = grid.header
    if header.kind != "events" and "failed" in header.columns and header.certainty["failed"] < Certainty.MAPPED:
        for title in header.unexplained(reading):
            if looks_like(title, "failed"):
                yield ColumnMayMatter(None, where, title.text, "failed", bars_extension=False)


def _start_and_stop(grid: Grid, reading: Reading, where: str) -> list[Finding]:
    """Two columns that bound each row's service, beside an `age` that is neither their end nor their difference."""
    header = grid.header
    if header.kind != "lifetimes" or header.certainty.get("age", Certainty.MAPPED) is Certainty.MAPPED:
        return []
    titles = header.titles
    unused = [at for at in header.unused() if titles[at].holds == "numbers" and not is_mapped(titles[at], reading)]
    starts = [*unused, *([header.columns["entry_age"]] if "entry_age" in header.columns else [])]
    if not unused:
        return []
    numbers = {at: _first_numbers(grid.columns[at], reading) for at in (*starts, header.columns["age"])}
    age = numbers[header.columns["age"]]
    for first, last in product(starts, unused):
        start, stop = numbers[first], numbers[last]
        is_named = bool(_A_START.search(titles[first].words) and _A_STOP.search(titles[last].words))
        is_explained = max(_share_equal(age, stop), _share_equal(age, stop - start)) > 0.5
        if _is_span(start, stop) and (is_named or _follow_on(start, stop)) and not is_explained:
            age_header = header.cells[header.columns["age"]]
            return [StartAndStopIgnored(None, where, titles[first].text, titles[last].text, age_header)]
    for first in unused if "entry_age" not in header.columns else ():
        if _is_span(numbers[first], age) and _follow_on(numbers[first], age):
            return [ColumnMayMatter(None, where, titles[first].text, "entry_age", bars_extension=True)]
    return []


def _first_numbers(column: Column, reading: Reading) -> Floats:
    """NaN for a cell that is no number."""
    sample = column.take(np.arange(min(len(column.codes), _SAMPLE_ROWS)))
    if sample.numbers is not None:
        return sample.numbers
    numbers = parse_numbers(sample.values, reading.decimal)
    return sample.spread(np.where(np.isinf(numbers), np.nan, numbers), np.float64)


def _is_span(start: Floats, stop: Floats) -> bool:
    return bool(len(start) > 0 and np.mean(stop > start) > 0.5 and np.mean(stop < start) < 0.05)


def _follow_on(start: Floats, stop: Floats) -> bool:
    """Most rows that start late do so where some row stopped."""
    late_starts = np.unique(start[start > 0])
    return len(late_starts) >= 3 and np.isin(late_starts, stop).mean() > 0.7 and len(np.unique(stop)) > len(stop) / 4


def _share_equal(first: Floats, second: Floats) -> float:
    return float(np.isclose(first, second, rtol=0.02).mean()) if len(first) else 0.0


def _histories(grid: Grid, rows: pd.DataFrame, reading: Reading) -> Iterator[str]:
    header = grid.header
    if header.kind != "lifetimes" or reading.layout or rows.empty:
        return
    positions = [*header.unused(), *header.factors.values()]
    columns = [UnitColumn(_codes(grid.columns[at])[rows.index], is_serial=False) for at in positions]
    for name in ("serial", "asset"):
        if name in rows and (codes := pd.factorize(rows[name])[0]).max() >= 0:
            columns.append(UnitColumn(codes, is_serial=name == "serial"))
    if columns:
        yield from lookalike_histories(rows, columns)


def _codes(column: Column) -> Ints:
    return np.where(column.where([value == "" for value in column.values]), -1, column.codes)
