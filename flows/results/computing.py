"""Computing results as their declarations say: in a run, and again after an approval."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from fleetlife.data.findings.finding import findings_table
from fleetlife.data.findings.maintenance import StepFailed
from fleetlife.data.language import speaking, spoken
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.batches import Batch, batches
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.relations import tables_behind
from fleetlife.data.warehouse.store import Tables
from fleetlife.flows.orchestration.workers import spread_over

from .result import Fleet, FleetWide, Output, PerPartType, Result

#: A batch holds at most about so many rows of lives, and so many part types.
BATCH_ROWS, BATCH_PARTS = 250_000, 500


def compute(database: Connection, results: Sequence[Result], dask: str | None = None, only: str | None = None) -> None:
    """Compute and store these results, in this order, for the whole fleet or `only` one part type."""
    for planned in _passes(results):
        if not (together := [each for each in planned if not each.needs or store.has_rows(database, each.needs)]):
            continue
        if isinstance(first := together[0], FleetWide):
            store.write(database, _stored(first, first.compute(_fleet(database, first, dask))))
            continue
        sharing = [result for result in together if isinstance(result, PerPartType)]
        reads = list(dict.fromkeys(name for result in sharing for name in result.reads))
        fleet = batches(database, reads, most_parts=BATCH_PARTS, most_rows=BATCH_ROWS, only=only)
        spread = spread_over(dask if any(result.is_heavy for result in sharing) else None)
        for outputs in spread(partial(_each_guarded, sharing, spoken()), fleet):
            for tables in outputs:
                store.write(database, tables)


def refresh(database: Connection, results: Sequence[Result], part_type: str) -> None:
    """After an approval: those of these results that follow the resource, and a part type's that read from them."""
    stale: list[Result] = []
    for result in results:
        if result.follows_resource or (isinstance(result, PerPartType) and _reads_from(result, stale)):
            stale.append(result)
            store.erase(database, part_type if isinstance(result, PerPartType) else None, result.writes, result.finds)
    with speaking(store.settings_of_run(database).language):
        compute(database, stale, only=part_type)


def _passes(results: Sequence[Result]) -> Iterator[list[Result]]:
    """Neighbours share their batches, unless one needs what another writes."""
    together: list[Result] = []
    for result in results:
        stands_alone = any(isinstance(each, FleetWide) for each in (*together, result))
        if together and (stands_alone or _reads_from(result, together)):
            yield together
            together = []
        together.append(result)
    if together:
        yield together


def _reads_from(result: Result, others: Sequence[Result]) -> bool:
    written = {table for other in others for table in other.writes}
    return any(tables_behind(name) & written for name in result.reads)


def _fleet(database: Connection, result: FleetWide, dask: str | None) -> Fleet:
    return Fleet(
        parts={part.part_type: part for part in store.part_types_in(store.read(database, "parts"))},
        tables={name: store.read(database, name) for name in result.reads},
        settings=store.settings_of_run(database),
        spellings=partial(store.spellings, database),
        spread=spread_over(dask),
    )


def _each_guarded(results: Sequence[PerPartType], language: str, batch: Batch) -> list[Tables]:
    """This may run in another process, which has to be told the language."""
    with speaking(language):
        return [_guarded(result, batch) for result in results]


def _guarded(result: PerPartType, batch: Batch) -> Tables:
    """Should a batch fail, halve it until the part type at fault stands alone, and report that one."""
    if result.needs and batch[result.needs].empty:
        return {}
    try:
        return _stored(result, result.compute(batch))
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        if len(batch) == 1:
            failure = StepFailed(batch.parts[0].part_type, list(result.writes), f"{type(error).__name__}: {error}")
            return {"findings": findings_table([failure])}
    middle = len(batch) // 2
    halves = _guarded(result, batch.between(0, middle)), _guarded(result, batch.between(middle, len(batch)))
    filled = {name: [half[name] for half in halves if len(half.get(name, ()))] for name in halves[0] | halves[1]}
    return {name: pd.concat(pieces) for name, pieces in filled.items() if pieces}


def _stored(result: Result, output: Output) -> Tables:
    """`refresh` relies on the declarations, so nothing may be stored that they leave out."""
    findings = findings_table(output.findings)
    if undeclared := {*output.tables, *findings["code"]} - {*result.writes, *result.finds}:
        raise RuntimeError(f"{type(result).__name__} does not declare {', '.join(sorted(undeclared))}")
    return {**output.tables, "findings": findings}
