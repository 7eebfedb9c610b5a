"""The pages of units, and the index by which a serial is found. Both are packed a batch at a time."""

from collections.abc import Iterator
from itertools import chain

from fleetlife.data.warehouse import report_units
from fleetlife.data.warehouse.database import Connection
from fleetlife.data.warehouse.report_units import UnitRows
from fleetlife.flows.orchestration.workers import spread_over

from .packing import chunks, listed_chunk

#: A page or a search inflates one chunk, so these bound its time whatever the size of the fleet.
UNITS_IN_CHUNK, SERIALS_IN_CHUNK = 500, 4000
#: A multiple of both.
_UNITS_IN_BATCH = 100_000


def unit_pages(database: Connection, units: int) -> Iterator[str]:
    batches = (report_units.unit_rows(database, first, _UNITS_IN_BATCH) for first in range(0, units, _UNITS_IN_BATCH))
    return chain.from_iterable(spread_over(None)(_packed, batches))


def _packed(rows: UnitRows) -> list[str]:
    return list(chunks(rows.units, "number", rows.tables, UNITS_IN_CHUNK))


def serial_index(database: Connection, units: int) -> Iterator[str]:
    for first in range(0, units, _UNITS_IN_BATCH):
        rows = report_units.index_rows(database, first, _UNITS_IN_BATCH)
        for start in range(0, len(rows), SERIALS_IN_CHUNK):
            yield listed_chunk(rows[start : start + SERIALS_IN_CHUNK])
