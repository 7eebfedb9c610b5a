"""Durations in Parquet files. tests/cases/parquet/make.py shows how each file was written."""

import base64
import json

import duckdb
import pytest
from saving import values

from fleetlife.data.errors import UnreadableError
from support import ROOT

CASES = ROOT / "tests" / "cases" / "parquet"
UNKNOWN_UNIT = "'age' may hold durations, but the file does not show their unit"


def case(name):
    return (CASES / f"{name}.parquet").read_bytes()


def with_metadata(age, key=None, value=None):
    def save(path):
        metadata = f""", KV_METADATA {{"{key}": '{value}'}}""" if key else ""
        duckdb.execute(f"COPY (SELECT {age} AS age, true AS failed) TO '{path}' (FORMAT parquet{metadata})")

    return save


def pandas_note(numpy_type):
    return json.dumps({"columns": [{"name": "age", "numpy_type": numpy_type}]})


@pytest.mark.parametrize(
    "name",
    [
        *(f"{writer}_{unit}" for writer in ("pandas", "pyarrow") for unit in ("s", "ms", "us", "ns")),
        *("polars_ms", "polars_us", "polars_ns"),
        *("pandas_index", "pandas_arrow_dtype", "pyarrow_after_nested", "pyarrow_dictionary", "cast_to_seconds"),
        "pyarrow_string_view",
    ],
)
def test_a_duration_is_read_in_hours(read, name):
    [table] = read(case(name), name="file[1].parquet")
    assert table.rows[["age", "failed"]].to_numpy().tolist() == [[4.5, True], [1234.5, False]]
    assert table.rejected["reason"].tolist() == ["age is empty"]


@pytest.mark.parametrize(
    "name", [*(f"fastparquet_{kind}" for kind in ("s", "ms", "us", "ns", "no_nulls")), "cast_to_integers"]
)
def test_a_unit_in_doubt_is_refused(read, name):
    with pytest.raises(UnreadableError, match=UNKNOWN_UNIT):
        read(case(name))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("pandas", pandas_note("timedelta64")),
        ("pandas", pandas_note("timedelta64[D]")),
        ("pandas", "{"),
        ("ARROW:schema", "/////xAAAAA="),
        ("ARROW:schema", "?"),
    ],
)
def test_metadata_that_gives_no_unit_is_refused(read, key, value):
    with pytest.raises(UnreadableError, match=UNKNOWN_UNIT):
        read(with_metadata("16200::BIGINT", key, value))


def test_a_schema_with_one_damaged_byte_is_refused(read):
    query = "SELECT value FROM parquet_kv_metadata(?) WHERE key = 'ARROW:schema'"
    [(encoded,)] = duckdb.execute(query, [str(CASES / "pyarrow_s.parquet")]).fetchall()
    schema = bytearray(base64.b64decode(encoded))
    schema[22] = 0  # the offset of the message's header
    with pytest.raises(UnreadableError, match="may hold durations"):
        read(case("pyarrow_s").replace(encoded, base64.b64encode(schema)))


@pytest.mark.parametrize(
    ("save", "hours"),
    [
        (with_metadata("16200::BIGINT", "pandas", pandas_note("timedelta64[s]")), 4.5),
        (with_metadata("16200::BIGINT", "pandas", pandas_note("int64")), 16200),
        (with_metadata("16200::BIGINT"), 16200),
        (with_metadata("4.5::DOUBLE", "ARROW:schema", "?"), 4.5),
        (with_metadata("TIME '04:30'"), 4.5),
        (with_metadata("INTERVAL '51 days 630 minutes'"), 1234.5),
    ],
)
def test_files_with_no_arrow_schema(read, save, hours):
    assert values(read(save), "age") == [hours]
