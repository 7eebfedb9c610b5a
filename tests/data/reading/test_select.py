"""A file's `select`: its recipes in the manual, its line numbers, and what it may not do."""

import datetime
import json
import re

import pandas as pd
import pytest
from saving import values, xlsx

from fleetlife.data.errors import UnreadableError
from fleetlife.data.reading.selection import running
from support import ROOT, slow_after_first

LIVES = "Report\n\nage,failed,kind\n10,1,a\n20,0,test\n30,1,a,stray\n40,0,\nTotal,2,"
DAY = pd.Timestamp("2025-03-01")
#: For each recipe, by how its description begins: a file, and some columns of what is read.
RECIPES = {
    "rows that are no": ("age,failed,kind\n1,1,test\n2,1,", ["age", "line"], [[2, 3]]),
    "an event in two": (
        "date,asset,part_type,work,why\n2025-03-01,A,p,on,\n2025-03-02,A,p,off,defect\n2025-03-03,A,p,off,",
        ["event", "line"],
        [["install", 2], ["failure", 3], ["removal", 4]],
    ),
    "a date in three": ("y,m,d,asset,hours\n2025,3,1,A,5", ["date", "hours"], [[DAY, 5]]),
    "a date and a time": (
        "date,clock,asset,hours\n01.03.2025,6:00,A,5",
        ["date", "hours"],
        [[DAY + pd.Timedelta(hours=6), 5]],
    ),
    "an asset and a part": ("date,place\n2025-03-01,A/pump", ["asset", "part_type"], [["A", "pump"]]),
    "minutes": ("minutes;failed\n74,04;1", ["age", "failed"], [[pytest.approx(1.234), True]]),
    "a column of hours": ("date,A,B\n2025-03-01,2,3", ["asset", "hours"], [["A", 2], ["B", 3]]),
    "open stays": (
        "install_date,removal_date,failed\n2024-01-01,2024-05-01,no\n2024-01-01,2025-03-01,no",
        ["line", "in_service"],
        [[2, False], [3, True]],
    ),
    "a shop's finding": (
        "age,failed,finding\n5,yes,NFF\n6,yes,",
        ["failed", "no_fault"],
        [[False, True], [True, False]],
    ),
}


def with_select(query, more=""):
    return f'{more}\n[reading.files."*"]\nselect = {json.dumps(query)}'


def recipes():
    page = (ROOT / "docs" / "sources.md").read_text("utf-8")
    return re.findall(r"^\| (.*) \| `(SELECT .*)` \|$", page, re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize(("description", "query"), recipes(), ids=lambda text: text[:20])
def test_each_recipe_of_the_manual(read, description, query):
    [(content, columns, expected)] = [each for start, each in RECIPES.items() if description.startswith(start)]
    assert values(read(content, with_select(query)), *columns) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        "SELECT * FROM file WHERE kind IS DISTINCT FROM 'test'",
        "select age, failed /* не select */ from file where age <> '20' order by age desc;",
        "FROM file WHERE age <> '20'",
        "WITH real AS (SELECT age, failed FROM file WHERE age <> '20') SELECT * FROM real",
    ],
)
def test_rows_keep_their_lines(read, query):
    [table] = read(LIVES, with_select(query))
    assert table.sheet is None
    assert table.rows[["line", "age"]].to_numpy().tolist() == [[4, 10], [7, 40]]
    assert table.rejected["line"].tolist() == [6]
    assert table.rows_skipped == 3


@pytest.mark.slow
def test_rows_that_are_no_lines_of_the_file_say_so(read):
    [table] = read("age,failed\n5,1\n5,1", with_select("SELECT age, failed, count(*) AS count FROM file GROUP BY ALL"))
    assert table.sheet == "(select)"
    assert table.rows["count"].tolist() == [2]


@pytest.mark.slow
def test_a_workbooks_numbers_stay_numbers(read):
    settings = with_select("SELECT ran AS age, failed FROM file", '[reading]\ndecimal = ","')
    assert values(read(xlsx([["ran", "failed"], [1.234, 1]]), settings, "a.xlsx"), "age") == [1.234]


def test_a_text_that_looks_like_another_columns_duration_stays_text(read):
    rows = [["serial", "age", "failed"], ["120", datetime.timedelta(hours=120), 1]]
    assert values(read(xlsx(rows), with_select("FROM file"), "a.xlsx"), "serial", "age") == [["120", 120]]


def test_a_cell_that_cannot_be_converted_is_named_with_its_line(read):
    with pytest.raises(UnreadableError, match=r"line 3: its select failed .*'many'"):
        read("age,failed\n5,1\nmany,1", with_select("SELECT age::INT AS age, failed FROM file"))


@pytest.mark.parametrize(
    "query",
    slow_after_first(
        [
            "SELECT * FROM read_csv('{other}')",
            "SELECT * FROM '{other}'",
            "COPY file TO '{new}'",
            "SELECT * FROM file; COPY file TO '{new}'",
            "ATTACH '{new}'",
            "SET enable_external_access = true",
        ]
    ),
)
def test_it_sees_that_file_only_and_writes_nothing(read, tmp_path, query):
    (tmp_path / "other.csv").write_text("age,failed\n5,1")
    with pytest.raises(UnreadableError, match="its select failed"):
        read(LIVES, with_select(query.format(other=tmp_path / "other.csv", new=tmp_path / "new")))
    assert not (tmp_path / "new").exists()


@pytest.mark.slow
def test_it_is_stopped_at_its_limits(read, monkeypatch):
    monkeypatch.setattr(running, "MOST_GIGABYTES", 0.3)
    with pytest.raises(UnreadableError, match="needs more than the limit"):
        read(LIVES, with_select("SELECT repeat(age, 300000000) AS age FROM file"))
    monkeypatch.setattr(running, "MOST_SECONDS", 1)
    with pytest.raises(UnreadableError, match="took longer than the limit"):
        read(LIVES, with_select("SELECT sum(hash(range)) AS age FROM range(1000000000000)"))
