"""One part type's fault stops no other. A fault of the program, which they all meet, stops the run."""

import traceback
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from fleetlife.data.findings.finding import finding_tables
from fleetlife.data.findings.maintenance import StepFailed
from fleetlife.data.language import speaking
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables
from fleetlife.flows import terminal

from .result import Output, PerPartType, Result

#: Errors that the records or the settings of one part type may cause.
OWN_TROUBLES = (ArithmeticError, LookupError, MemoryError, RecursionError, TypeError, ValueError)


class Failure(NamedTuple):
    #: The kind of error and the line that raised it. Failures that agree in this are alike.
    origin: str
    traceback: str


class Attempt(NamedTuple):
    """One result on one batch."""

    tables: Tables
    #: How many part types were tried, and a failure for each that could not be computed.
    part_types: int
    failures: list[Failure]


class Outcomes:
    """The attempts at one result so far. The traceback of each kind of failure is shown once."""

    def __init__(self, result: PerPartType) -> None:
        self.name = type(result).__name__
        self.tried = 0
        self.failed = 0
        self.origins: set[str] = set()

    def add(self, attempt: Attempt) -> None:
        self.tried += attempt.part_types
        self.failed += len(attempt.failures)
        for failure in attempt.failures:
            if failure.origin not in self.origins:
                self.origins.add(failure.origin)
                for line in failure.traceback.splitlines():
                    terminal.warn(line)

    def raise_if_all_failed_alike(self) -> None:
        """A lone part type's failure may be due to its own records, so it takes two."""
        if self.failed == self.tried > 1 and len(self.origins) == 1:
            raise RuntimeError(f"{self.name} failed alike for all {self.tried} part types: {min(self.origins)}")


def attempt_each(results: Sequence[PerPartType], language: str, batch: Batch) -> list[Attempt]:
    """This may run in another process, which has to be told the language."""
    with speaking(language):
        return [_attempt(result, batch) for result in results]


def _attempt(result: PerPartType, batch: Batch) -> Attempt:
    """Should a batch fail, halve it until the part type at fault stands alone, and report that one."""
    if result.needs and batch[result.needs].empty:
        return Attempt({}, 0, [])
    try:
        return Attempt(stored(result, result.compute(batch)), len(batch), [])
    except OWN_TROUBLES as error:
        if len(batch) == 1:
            finding = StepFailed(batch.parts[0].part_type, list(result.writes), f"{type(error).__name__}: {error}")
            return Attempt(finding_tables([finding]), 1, [_failure(error)])
    middle = len(batch) // 2
    first = _attempt(result, batch.between(0, middle))
    second = _attempt(result, batch.between(middle, len(batch)))
    tables = {}
    for name in first.tables | second.tables:
        if pieces := [half.tables[name] for half in (first, second) if len(half.tables.get(name, ()))]:
            tables[name] = pd.concat(pieces)
    return Attempt(tables, first.part_types + second.part_types, first.failures + second.failures)


def _failure(error: Exception) -> Failure:
    place = traceback.extract_tb(error.__traceback__)[-1]
    origin = f"{type(error).__name__} in {place.name}, line {place.lineno}"
    return Failure(origin, "".join(traceback.format_exception(error)))


def stored(result: Result, output: Output) -> Tables:
    """`refresh` relies on the declarations, so nothing may be stored that they leave out."""
    found = finding_tables(output.findings)
    if undeclared := {*output.tables, *found["findings"]["code"]} - {*result.writes, *result.finds}:
        raise RuntimeError(f"{type(result).__name__} does not declare {', '.join(sorted(undeclared))}")
    return {name: _without_empty_columns(table) for name, table in output.tables.items()} | found


def _without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A column that is left out is stored as NULL, and costs no time on its way. `dropna` would copy the others."""
    kept = table.copy(deep=False)
    may_be_empty = table.columns[table.head(1).isna().all()]
    for name in may_be_empty:
        if table[name].isna().all():
            del kept[name]
    return kept
