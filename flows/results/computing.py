"""Computing results as their declarations say: in a run, and again after an approval."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial

from fleetlife.data.language import speaking, spoken
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse import store
from fleetlife.data.warehouse.batches import batches
from fleetlife.data.warehouse.database import Connection, integer
from fleetlife.data.warehouse.relations import tables_behind
from fleetlife.flows.orchestration.workers import spread_over

from .attempts import Outcomes, attempt_each, stored
from .result import Fleet, FleetWide, PerPartType, Result

#: A batch holds at most about so many rows of lives and readings, and so many part types.
BATCH_ROWS, BATCH_PARTS = 250_000, 1000
#: From so many part types on, a batch holds twice as many. That saves its fixed cost, and still fills eight cores.
_LONG_CATALOGUE = 16_000


def compute(database: Connection, results: Sequence[Result], dask: str | None = None, only: str | None = None) -> None:
    """Compute and store these results, in this order, for the whole fleet or `only` one part type."""
    parts = cache(partial(_parts, database))
    for planned in _passes(results):
        if not (together := [each for each in planned if not each.needs or store.has_rows(database, each.needs)]):
            continue
        if isinstance(first := together[0], FleetWide):
            store.write(database, stored(first, first.compute(_fleet(database, parts(), first, dask))))
            continue
        _compute_by_batch(database, [each for each in together if isinstance(each, PerPartType)], dask, only)


def _compute_by_batch(database: Connection, results: Sequence[PerPartType], dask: str | None, only: str | None) -> None:
    reads = list(dict.fromkeys(name for result in results for name in result.reads))
    most_rows = BATCH_ROWS if any(result.grows_with_lives for result in results) else math.inf
    having = results[0].needs if len(results) == 1 else None
    most_parts = BATCH_PARTS * (2 if integer(database, "SELECT count(*) FROM parts") >= _LONG_CATALOGUE else 1)
    fleet = batches(database, reads, most_parts=most_parts, most_rows=most_rows, only=only, having=having)
    spread = spread_over(dask if any(result.is_heavy for result in results) else None)
    outcomes = [Outcomes(result) for result in results]
    for attempts in spread(partial(attempt_each, results, spoken()), fleet):
        for attempt, so_far in zip(attempts, outcomes, strict=True):
            store.write(database, attempt.tables)
            so_far.add(attempt)
    for each in outcomes:
        each.raise_if_all_failed_alike()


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


def _parts(database: Connection) -> dict[str, PartType]:
    return {part.part_type: part for part in store.part_types_in(store.read(database, "parts"))}


def _fleet(database: Connection, parts: dict[str, PartType], result: FleetWide, dask: str | None) -> Fleet:
    return Fleet(
        parts=parts,
        tables={name: store.read(database, name) for name in result.reads},
        settings=store.settings_of_run(database),
        spellings=partial(store.spellings, database),
        spread=spread_over(dask),
    )
