"""`frame` against DuckDB's own conversion."""

import pandas as pd
import pytest

from fleetlife.data.warehouse.database import connect, frame

CELLS = """SELECT 1 AS whole, 2::UBIGINT AS unsigned, 3::HUGEINT AS huge, 1.5::DOUBLE AS fraction, 2.5 AS decimal,
                  true AS flag, 'насос' AS text, DATE '2025-03-01' AS day, TIMESTAMP '2025-03-01 06:00' AS moment,
                  INTERVAL 90 MINUTES AS duration"""


@pytest.mark.parametrize(
    "query",
    [CELLS, f"{CELLS} UNION ALL BY NAME SELECT NULL AS whole ORDER BY whole", f"{CELLS} LIMIT 0"],
    ids=["filled", "empty cells", "no rows"],
)
def test_it_gives_the_cells_and_types_that_duckdb_gives(query):
    with connect() as database:
        pd.testing.assert_frame_equal(frame(database, query), database.execute(query).df())
