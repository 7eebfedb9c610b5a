"""The page's functions for rounding and decoding, called directly."""

import base64
import zlib

import numpy as np
import pandas as pd
import pytest

from fleetlife.flows.report.packing import chunks

pytestmark = pytest.mark.processes


def test_rounding_never_makes_a_bound_more_hopeful(visit, demo_fleet):
    page = visit(demo_fleet)
    lower = page.evaluate("[[149.9, 2], [1299, 3], [0.3, 2], [0, 2], [null, 2]].map(each => atLeast(...each))")
    assert lower == ["140", "1,290", "0.3", "0", "–"]
    upper = page.evaluate("[0.121, Math.fround(0.12), 0.00341, 0.9612, 0, 1, null].map(percentAtMost)")
    assert upper == ["13%", "12%", "0.35%", "96.2%", "0%", "100%", "–"]
    advised = "[1196, 1195.9, Math.fround(1196), null].map(age => withinResource(age, { designated_resource: 1196 }))"
    assert page.evaluate(advised) == ["1,196", "1,190", "1,196", "–"]
    assert page.evaluate("[withinResource(1196, {}), range(1499, null), timeLeft(1996).textContent]") == [
        "1,190",
        "over 1,490",
        "1,990",
    ]
    late = page.evaluate("[0.1234, 1001, Math.fround(10.1), 9999.5].map(time => timeLeft(-time).textContent)")
    assert late == ["-0.124", "-1,010", "-10.1", "-10,000"]


def test_any_number_is_rounded_to_the_safe_side_and_by_under_a_digit(visit, demo_fleet):
    values = (10 ** np.random.default_rng(0).uniform(-3, 7, 2000)).tolist()
    shown = "values => [atLeast, atMost].map(round => values.map(value => +round(value).replaceAll(',', '')))"
    lower, upper = np.array(visit(demo_fleet).evaluate(shown, values)) / values
    assert 0.99 < lower.min() <= lower.max() <= 1 + 1e-9
    assert 1 - 3e-7 <= upper.min() <= upper.max() < 1.01


def test_a_chunk_decodes_to_each_owners_own_rows(visit, demo_fleet):
    owners = pd.DataFrame({"name": ["a", "порожній", "c"], "exact": [0.1, None, 123456789.125]})
    rows = pd.DataFrame(
        {
            "name": ["c", "a", "c"],
            "number": [1.5, np.nan, np.inf],
            "word": ["<b>", None, "ї"],
            "flag": [True, False, True],
        }
    )
    [chunk] = chunks(owners, "name", {"rows": rows, "none": rows[:0]})
    content = list(zlib.decompress(base64.b64decode(chunk)))
    decoded = visit(demo_fleet).evaluate("bytes => [0, 1, 2].map(decodedChunk(Uint8Array.from(bytes)))", content)
    assert [(each["name"], each["exact"]) for each in decoded] == [("a", 0.1), ("порожній", None), ("c", 123456789.125)]
    assert [each["tables"]["rows"] for each in decoded] == [
        [{"number": None, "word": None, "flag": 0}],
        [],
        [{"number": 1.5, "word": "<b>", "flag": 1}, {"number": None, "word": "ї", "flag": 1}],
    ]
    assert [each["tables"]["none"] for each in decoded] == [[], [], []]


def test_the_search_starts_at_the_chunk_that_may_hold_the_serial(visit, demo_fleet):
    script = """async () => {
        const { chunksFrom, keyOf } = await import("serials.js"), keys = ["1", "A5", "A5", "K"];
        return [["00-а 005/b", "000"].map(keyOf), ...["", "A5", "B", "Z"].map((key) => chunksFrom(key, keys))];
    }"""
    assert visit(demo_fleet).evaluate(script) == [["0A5B", "0"], [0, 1, 2, 3], [0, 1, 2, 3], [2, 3, 0, 1], [3, 0, 1, 2]]
