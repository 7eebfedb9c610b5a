"""Writes the files beside it. It needs pyarrow, polars and fastparquet, which fleetlife does not.

Each file has the ages 4.5 hours, 1234.5 hours and none.
"""

import datetime
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
AGES = [datetime.timedelta(hours=4.5), datetime.timedelta(hours=1234.5), None]
FAILED = [1, 0, 1]


def with_pandas(unit):
    return pd.DataFrame({"failed": FAILED, "age": pd.Series(AGES, dtype=f"timedelta64[{unit}]")})


def with_pyarrow(unit):
    return pa.table({"failed": FAILED, "age": pa.array(AGES, pa.duration(unit))})


for unit in ("s", "ms", "us", "ns"):
    with_pandas(unit).to_parquet(HERE / f"pandas_{unit}.parquet", engine="pyarrow")
    pq.write_table(with_pyarrow(unit), HERE / f"pyarrow_{unit}.parquet")
    with_pandas(unit).to_parquet(HERE / f"fastparquet_{unit}.parquet", engine="fastparquet")
for unit in ("ms", "us", "ns"):
    frame = pl.DataFrame({"failed": FAILED, "age": pl.Series(AGES, dtype=pl.Duration(unit))})
    frame.write_parquet(HERE / f"polars_{unit}.parquet")

with_pandas("s").set_index("age").to_parquet(HERE / "pandas_index.parquet", engine="pyarrow")
nested = with_pyarrow("ms").add_column(0, "remarks", pa.array([{"age": 1, "tags": ["a"]}] * 3))
pq.write_table(nested, HERE / "pyarrow_after_nested.parquet")
encoded = with_pyarrow("s").set_column(1, "age", with_pyarrow("s")["age"].dictionary_encode())
pq.write_table(encoded, HERE / "pyarrow_dictionary.parquet")
viewed = with_pyarrow("s").add_column(0, "remarks", pa.array(["a"] * 3, pa.string_view()))
pq.write_table(viewed, HERE / "pyarrow_string_view.parquet")
with_pandas("ns").to_parquet(HERE / "fastparquet_no_nulls.parquet", engine="fastparquet", has_nulls=False)
with_pandas("ns").astype({"age": "duration[ms][pyarrow]"}).to_parquet(HERE / "pandas_arrow_dtype.parquet")

# A cast keeps pandas' note, which still says nanoseconds.
noted = pa.Table.from_pandas(with_pandas("ns"))
for name, kind in (("seconds", pa.duration("s")), ("integers", pa.int64())):
    pq.write_table(noted.set_column(1, "age", noted["age"].cast(kind)), HERE / f"cast_to_{name}.parquet")
