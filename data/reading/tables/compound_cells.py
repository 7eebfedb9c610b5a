"""One value in several columns, or two in one: a date as year, month and day, and a range of ages such as 0-100."""

import re

import numpy as np

from fleetlife.data.errors import Remedy, UnreadableError
from fleetlife.data.language import say
from fleetlife.data.reading.cell import Cell, as_text
from fleetlife.data.reading.column import Column
from fleetlife.data.reading.headers.find import Header
from fleetlife.data.reading.headers.lookalikes import names_survivors, sounds_like
from fleetlife.data.reading.headers.matching import Certainty
from fleetlife.data.reading.headers.titles import Title, range_of
from fleetlife.data.reading.vocabulary import MONTHS, plain
from fleetlife.data.settings.reading import Reading
from fleetlife.data.warehouse.database import quoted
from fleetlife.models.numerics.arrays import Mask

from .grid import Grid


def with_whole_dates(grid: Grid) -> Grid:
    """The day's column then holds the whole date."""
    parts = grid.header.date_parts()
    if parts is None:
        return grid
    years, months, days = (grid.columns[position] for position in parts)
    distinct, codes = np.unique(np.column_stack([years.codes, months.codes, days.codes]), axis=0, return_inverse=True)
    dates = [_date(years.values[year], months.values[month], days.values[day]) for year, month, day in distinct]
    columns = list(grid.columns)
    columns[parts.day] = Column(codes.ravel().astype(np.int32), dates)
    return grid._replace(columns=columns)


def _date(year: Cell, month: Cell, day: Cell) -> Cell:
    """A year of two digits is left as it is written, so that the row is rejected."""
    year, month, day = (re.sub(r"[.,]0+$", "", as_text(cell)) for cell in (year, month, day))
    return f"{year:0>4}-{MONTHS.get(month[:3].lower(), month):0>2}-{day:0>2}" if year or month or day else ""


def has_ranges(header: Header) -> bool:
    return (
        header.kind == "lifetimes" and "age" in header.columns and header.titles[header.columns["age"]].holds_ranges()
    )


def counts_failures(header: Header) -> bool:
    """Ranges with counts of failures. The units in an open range have then failed later, and are not in service."""
    return (
        has_ranges(header)
        and "count" in header.columns
        and sounds_like(header.titles[header.columns["count"]], "failures")
    )


def with_split_ranges(grid: Grid, reading: Reading) -> Grid:
    """`age` then has the lower ends, and a new column `age_upper` the upper ones. Ranges with a count of 0 go."""
    header = grid.header
    if not has_ranges(header) or "age_upper" in header.columns:
        return grid
    _refuse_counts_of_survivors(header, reading)
    position = header.columns["age"]
    ages = grid.columns[position]
    ranges = [range_of(value) for value in ages.values]
    lower: list[Cell] = [(ends[0] or "0") if ends else value for ends, value in zip(ranges, ages.values, strict=True)]
    upper: list[Cell] = [ends[1] if ends else value for ends, value in zip(ranges, ages.values, strict=True)]
    *columns, overflow = grid.columns
    columns[position] = Column(ages.codes, lower)
    header = header._replace(
        titles=[*header.titles, Title("age_upper", ())],
        columns={**header.columns, "age_upper": len(columns)},
        certainty={**header.certainty, "age_upper": Certainty.OURS},
    )
    grid = grid._replace(header=header, columns=[*columns, Column(ages.codes, upper), overflow])
    if "count" not in header.columns:
        return grid
    is_none = _has_no_units(grid.columns[header.columns["count"]])
    return grid.without(is_none, counted=is_none)


def _has_no_units(counts: Column) -> Mask:
    """A blank means none, unless the table writes none as 0 or a dash. Then it is a lost count, and is rejected."""
    if counts.numbers is None:
        texts = [plain(as_text(value)) for value in counts.values]
        is_zero = counts.where([text in ("0", "-", "–", "—") for text in texts])
        is_blank = counts.where([not text for text in texts])
    else:
        is_zero = counts.numbers == 0
        is_blank = np.isnan(counts.numbers)
    return is_zero if is_zero.any() else is_blank


def _refuse_counts_of_survivors(header: Header, reading: Reading) -> None:
    """Without those units, the fit would be too short. A select gives them rows of their own."""
    for title in header.unexplained(reading) if "count" in header.columns else ():
        if title.holds == "numbers" and (names_survivors(title) or sounds_like(title, "removal_date")):
            ages, failures = (quoted(header.cells[header.columns[name]]) for name in ("age", "count"))
            select = (
                f"SELECT {ages} AS age, 'yes' AS failed, 'no' AS in_service, {failures} AS count FROM file "
                f"UNION ALL SELECT {ages}, 'no', 'no', {quoted(title.text)} FROM file"
            )
            raise UnreadableError(
                say(
                    "{header!r} seems to count the units that left each range unfailed. They need rows of their own, "
                    'which a select can make. If it counts something else, map it to "ignore"',
                    header=title.text,
                ),
                Remedy(options={"select": select}),
            )
