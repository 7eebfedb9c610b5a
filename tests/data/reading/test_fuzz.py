"""Seeded tables of awkward headers and cells. FUZZ_TABLES=20000 runs many more of them."""

import csv
import io
import os
import random

import pandas as pd
import pytest

from fleetlife.data.errors import UnreadableError
from fleetlife.data.reading.formats import plain_csv
from fleetlife.data.reading.headers.matching import COLUMNS, matches_of, recognised
from fleetlife.data.reading.headers.titles import one_row
from fleetlife.data.reading.inspection import inspect_file
from fleetlife.data.reading.tables.read import read_file
from fleetlife.data.settings.file import Settings, parse_settings
from fleetlife.data.settings.reading import Reading
from support import slow_after_first

TABLES = int(os.environ.get("FUZZ_TABLES", 300))
NUMBERS = ["310", "480.5", "12", "1500", "7", "0"]
DATES = ["2024-01-31", "2024-03-15", "2024-07-01 08:30", "2025-01-02"]
NAMES, ANSWERS = ["pump", "Насос", "A 1", "007"], ["1", "0", "yes", "no"]
SHAPES = [
    {"age": NUMBERS, "failed": ANSWERS, "serial": NAMES, "count": ["1", "3", ""]},
    {"Time to failure": NUMBERS},
    {"lower": NUMBERS, "upper": [*NUMBERS, "inf", ""]},
    {"End time": NUMBERS, "State": ["F", "S"], "Last inspected": NUMBERS},
    {
        "Part": NAMES,
        "Machine": NAMES,
        "Install date": DATES,
        "Removal date": [*DATES, ""],
        "Reason": ["failure", "planned"],
    },
    {"Hours on": NUMBERS, "Hours off": [*NUMBERS, ""], "failed": ANSWERS, "serial": NAMES, "entry_age": NUMBERS},
    {
        "date": DATES,
        "asset": NAMES,
        "part_type": NAMES,
        "event": ["install", "failure", "replacement", "repair", "check"],
    },
    {"date": DATES, "asset": NAMES, "hours": NUMBERS, "cycles": NUMBERS},
    {"serial": NAMES, "hours": NUMBERS, "wear": NUMBERS},
    {"hours": NUMBERS, "P1": NUMBERS, "P2": NUMBERS, "P3": NUMBERS},
    {"part_type": NAMES, "resource": NUMBERS, "confidence": ["90%", "0.8"], "records_from": DATES},
]
ODD_HEADERS = [
    *"()[],#№",
    "",
    "age",
    "age,",
    "age ()",
    "TSN",
    "ППР",
    "Наработка, ч",
    "Status",
    "x" * 300,
    "a\nb",
    "1",
    "on",
]
ODD_CELLS = [
    *(
        "",
        " ",
        "-",
        "n/a",
        "nan",
        "inf",
        "-inf",
        "1e999",
        "-5",
        "1,234",
        "1.234,5",
        "12:61",
        "1:2:3:4",
        "9" * 400,
        "5%",
        "%",
    ),
    *(
        "31.02.2024",
        "01/02/03",
        "0000-00-00",
        "9999-12-31",
        "45000",
        "seal weeping ,",
        '"',
        "a\nb",
        "=1+1",
        "Total",
        "#",
    ),
    *("\x00", "\u202e", "²", "٣", "1e-320", "1e14", ",", ";", "'; DROP TABLE parts; --"),
]


def awkward_table(seed, oddness=None):
    chance = random.Random(seed)
    oddness = chance.choice([0.02, 0.1, 0.4]) if oddness is None else oddness

    def either(odd, usual):
        return chance.choice(odd) if chance.random() < oddness else usual

    columns = list(chance.choice(SHAPES).items())
    columns += chance.sample(list(chance.choice(SHAPES).items()), chance.random() < oddness * 2)
    chance.shuffle(columns)
    rows = [[either(ODD_HEADERS, header) for header, _ in columns]]
    rows += [[either(ODD_CELLS, chance.choice(cells)) for _, cells in columns] for _ in range(chance.randrange(9))]
    for row in rows:
        if chance.random() < oddness / 2:
            row[chance.randrange(len(row) + 1) :] = chance.sample(ODD_CELLS, chance.randrange(3))
    if chance.random() < oddness:
        rows.insert(chance.randrange(2), chance.sample(ODD_HEADERS, 3))
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(",,;\t| "), lineterminator=chance.choice(["\n", "\r\n"])).writerows(rows)
    return text.getvalue().encode()


def outcome(path):
    try:
        return read_file(path, path.name, Settings().reading_of(path.name)).tables
    except UnreadableError as error:
        assert "fault of fleetlife" not in str(error) and "damaged, incomplete" not in str(error), path.read_bytes()
        return str(error)


@pytest.mark.parametrize("tables", slow_after_first([TABLES // 6, TABLES]))
def test_a_table_is_read_or_refused_for_a_reason_and_what_is_suggested_is_valid(tmp_path, tables):
    path, read = tmp_path / "a.csv", 0
    for seed in range(tables):
        path.write_bytes(awkward_table(seed))
        if isinstance(outcome(path), str):
            found = inspect_file(path, path.name, "")
            assert "fault of fleetlife" not in str(found.remaining), path.read_bytes()
            assert bool(parse_settings(found.suggested).reading.files) == bool(found.suggested)
        else:
            read += 1
    assert 0.3 * tables < read < 0.9 * tables


@pytest.mark.slow
@pytest.mark.parametrize("clock", ["operating", "calendar"])
def test_whatever_is_read_becomes_lives(fleet, clock):
    for seed in range(TABLES // 8):
        fleet.write(f"{seed}.csv", awkward_table(f"{clock} {seed}"))
    fleet.settings(f'[defaults]\nclock = "{clock}"').build()
    assert fleet.value("SELECT count(*) FROM lifetimes") > 10
    assert not fleet.rows(
        "FROM lifetimes WHERE NOT isfinite(age) OR age < entry_age OR entry_age < 0 OR age_upper <= age"
    )


def test_the_shortcut_for_large_files_changes_nothing(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    for seed in range(TABLES // 5):
        path.write_bytes(awkward_table(seed, oddness=0.04))
        general = outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr(plain_csv, "WORTHWHILE", 0)
            quick = outcome(path)
        if isinstance(general, str):
            assert quick == general
        else:
            assert quick[0].rows.astype(object).equals(general[0].rows.astype(object)), path.read_bytes()
            pd.testing.assert_series_equal(quick[0].rejected["reason"], general[0].rejected["reason"])


def test_leaving_out_the_cells_that_name_no_column_changes_no_count_of_headers():
    for seed in range(TABLES // 3):
        for line in awkward_table(seed).decode(errors="replace").splitlines()[:2]:
            for row in (line.split(","), line.split(";")):
                whole = max(len(matches_of(one_row(row), kind, Reading())) for kind in COLUMNS)
                assert recognised(row, Reading()) == whole, row
