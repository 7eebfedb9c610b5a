"""The rows of a table of tests: so many units of one age were tried once, and so many failed."""

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fleetlife.data.language import say
from fleetlife.models.impossible_lives import LARGEST
from fleetlife.models.numerics.arrays import Floats

from . import words
from .typed_columns import Typed, TypedColumns

_MOST_UNITS = 1e12
_ALL_LOTS = re.compile(r"(?:all|все|всі|усі)(?:\s+(?:lots|batches|партии|партії))?\W*", re.IGNORECASE)


def read_tests(cells: TypedColumns) -> Typed:
    names = cells.names("serial", "lot")
    lots = cells.column("lot")
    is_total = lots.where([bool(_ALL_LOTS.fullmatch(str(lot))) for lot in lots.values])
    cells.reject(is_total & ~is_total.all(), say("it seems to be the total of other rows; remove it, or name its lot"))
    age = cells.amount("age", LARGEST)
    date = cells.date("date", required=False, rough="first")
    # Where only the year or the month of manufacture is known, the test proves the younger age.
    made_date = cells.date("made_date", required=False, rough="last" if _has_days(cells) else "first")
    is_dated = ~np.isnat(date) & ~np.isnat(made_date)
    cells.reject(np.isnan(age) & ~is_dated, say("it has no age, and not both of date and made_date"))
    made_date = _not_after(date, made_date, cells)

    tested, failures = _counts(cells)
    is_new = (age == 0) | (np.isnan(age) & (date == made_date))
    cells.reject(is_new & (failures > 0), say("a failure at age 0; give the age at which the units were tested"))
    columns: dict[str, ArrayLike] = {
        "age": age,
        "date": date,
        "made_date": made_date,
        "tested": tested,
        "failures": failures,
    }
    return Typed(names | columns, np.where(failures == 0, "working", "unknown").astype(object))


def _has_days(cells: TypedColumns) -> bool:
    first, last = (cells.date("date", required=False, rough=end) for end in ("first", "last"))
    return bool(np.any(first == last))


def _not_after(
    date: NDArray[np.datetime64], made_date: NDArray[np.datetime64], cells: TypedColumns
) -> NDArray[np.datetime64]:
    """A test within the very year or month of manufacture counts from its first day."""
    earliest = cells.date("made_date", required=False, rough="first")
    cells.reject(earliest > date, say("made_date is after {name}", name="date"))
    return np.where(made_date >= date, earliest, made_date)


def _counts(cells: TypedColumns) -> tuple[Floats, Floats]:
    """The numbers tested and failed, from any two of those and the number passed."""
    tested, passed = (_count(cells, name) for name in ("tested", "passed"))
    results = words.results(cells, "failures")
    failures = _count(cells, "failures") if results is None else results * tested
    cells.reject(np.isnan(failures) & np.isnan(passed), say("{name} is empty", name="failures"))
    cells.reject(np.abs(tested - failures - passed) > 0, say("failures and passed do not add up to tested"))
    tested = np.where(np.isnan(tested), failures + passed, tested)
    cells.reject(np.isnan(tested), say("{name} is empty", name="tested"))
    cells.reject((failures > tested) | (passed > tested), say("more units failed or passed than were tested"))
    return tested, np.where(np.isnan(failures), tested - passed, failures)


def _count(cells: TypedColumns, name: str) -> Floats:
    """Printed tables write a dash for none."""
    count = cells.amount(name, _MOST_UNITS)
    cells.reject(count % 1 > 0, say("{name} is no whole number", name=name))
    column = cells.column(name)
    return np.where(column.where([value in ("-", "–", "—") for value in column.values]), 0, count)
