"""Tests by age, lists of stock and logs of downtime, as people keep them."""

import numpy as np
import pandas as pd
import pytest

from fleetlife.data.errors import UnreadableError


@pytest.mark.parametrize(
    "text",
    [
        "age,tested,failures\n4,40,0\n12,30,1",
        "age,inspected,failed\n4,40,0\n12,30,1",
        "Years in storage,Number fired,Passed\n4,40,40\n12,30,29",
        "age,passed,failed\n4,40,0\n12,29,1",
        "age,n,failures\n4,40,0\n12,30,1",
        "Термін зберігання, років;Випробувано, шт.;Відмов\n4;40;—\n12;30;1\nРазом;70;1",
        "Вік;Перевірено;Справних\n4;40;40\n12;30;29",
        "Срок хранения (лет);Испытано;Отказало;% отказов\n4;40;0;0\n12;30;1;3,3",
    ],
)
def test_tests_by_age(read, text):
    [table] = read(text)
    assert table.header.kind == "tests"
    assert table.rows[["age", "tested", "failures"]].to_numpy().tolist() == [[4, 40, 0], [12, 30, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "age,count,failed\n4,40,0\n12,30,1",
        "age,inspected,failed\n1000,800,0\n1200,900,1",
        "serial,age,tested,failed\nA,4,3,0\nB,12,2,1",
        "age,tested,failed\n4,1,0\n12,0,1",
    ],
)
def test_lifetimes_with_a_like_header_stay_lifetimes(read, text):
    assert read(text)[0].header.kind == "lifetimes"


@pytest.mark.parametrize("header", ["% failed", "failures (percent)", '"Відмов, %"'])
def test_a_percentage_is_never_read_as_a_count(read, header):
    with pytest.raises(UnreadableError):
        read(f"age,tested,{header}\n4,400,0\n12,300,1")


@pytest.mark.parametrize("rows", ["4,0,40\n12,1,30", "4,no,40\n12,yes,30"])
def test_a_mapped_status_beside_a_count_stays_lifetimes(read, rows):
    [table] = read(f"age,Broke,count\n{rows}", '[columns]\nBroke = "failed"')
    assert table.rows[["age", "failed", "count"]].to_numpy().tolist() == [[4, False, 40], [12, True, 30]]


def test_a_column_called_made_that_holds_no_dates_is_left_alone(read):
    [table] = read("age,failed,made\n4,0,USA\n12,1,UK")
    assert table.rows["age"].tolist() == [4, 12]


def test_assets_with_their_years_of_manufacture_are_no_stock(read):
    [table] = read("asset,serial,year of manufacture,base\nUR-1,77,1998,north", '[factors]\nbase = "category"')
    assert table.header.kind == "assets"


@pytest.mark.parametrize(
    "text",
    [
        "lot,age,tested,failures\nA,11,1,1\nB,12,1,0",
        "Партія;Дата виготовлення;Дата випробування;Кількість;Відмови\nA;01.03.2010;15.03.2020;20;1\nB;2008;2020;20;0",
        "serial,made_date,test date,result\n1,2010-01-01,2020-01-01,fail\n2,2010-01-01,2020-01-01,pass",
    ],
)
def test_tests_whose_failures_could_be_a_status(read, text):
    [table] = read(text)
    assert (table.header.kind, table.rows["failures"].tolist()) == ("tests", [1, 0])


@pytest.mark.parametrize("total", ["All lots", "Усього за рік"])
def test_a_total_is_no_further_lot(read, total):
    [table] = read(f"part_type,lot,age,tested,failures\nx,B,13,6,0\nx,C,13,6,0\nx,{total},13,12,0")
    assert table.rows["tested"].sum() == 12


@pytest.mark.parametrize(
    "text",
    [
        "Зав. №;Дата изготовления;Дата списания\n1;01.01.2010;15.01.2018\n2;01.01.2010;",
        "serial,made_date,cause\n1,2010-01-01,leak\n2,2010-01-01,",
    ],
)
def test_a_list_that_tells_of_losses_is_not_taken_for_sound_stock(read, text):
    with pytest.raises(UnreadableError):
        read(text)


def test_unserviceable_stock_is_not_taken_for_sound(read):
    [table] = read("lot,made_date,count,condition\nA,2010,200,serviceable\nA,2010,20,unserviceable")
    assert (table.rows["count"].tolist(), table.rejected["outcome"].tolist()) == ([200], ["failed"])


def test_a_made_date_that_cannot_be_read_loses_no_failure(read):
    [table] = read("age,failed,made_date\n5,1,unknown\n7,0,2015\n9,0,2069")
    assert (table.rows["age"].tolist(), table.unread_lines) == ([5, 7], {"made_date": [2]})
    assert table.rejected["reason"].tolist() == ["made_date is in the future"]


CHECKS = "date,asset,part_type,event,{}\n2020-01-01,A,x,install,\n2021-01-01,A,x,check,{}\n2022-01-01,A,x,check,{}"


@pytest.mark.parametrize(
    "column",
    [("result", "pass", "fail"), ("status", "ok", "defective"), ("failed", 0, 1), ("Результат", "", "відмова")],
)
def test_a_check_whose_result_is_a_failure(read, column):
    [table] = read(CHECKS.format(*column))
    assert table.rows["event"].tolist() == ["install", "check", "found_failed"]


def test_other_columns_beside_checks(read):
    [closed] = read(CHECKS.format("status", "closed", "open"))
    assert (closed.rows["event"].tolist(), closed.doubts.notes) == (["install", "check", "check"], [])
    [unknown] = read(CHECKS.format("verdict", "ok", "failure"))
    assert unknown.doubts.rows["code"].tolist() == ["column_may_matter"]
    with pytest.raises(UnreadableError, match="may mean failed or still working"):
        read(CHECKS.format("result", 1, 0))


def test_one_row_for_each_tested_unit(read):
    [table] = read("serial,age,result\nA,4,pass\nB,12,fail", '[reading.files."file.csv"]\nset = { tested = 1 }')
    assert table.rows[["tested", "failures"]].to_numpy().tolist() == [[1, 0], [1, 1]]


def test_impossible_tests_are_rejected_with_their_cause(read):
    [table] = read("age,tested,failures,passed\n4,40,41,\n5,40,2,30\n0,40,1,\n,40,1,\n6,40,1.5,\n7,40,,\n8,40,1,39")
    assert table.rows["age"].tolist() == [8]
    assert [reason[:18] for reason in table.rejected["reason"]] == [
        "more units failed ",
        "failures and passe",
        "a failure at age 0",
        "it has no age, and",
        "failures is no who",
        "failures is empty",
    ]


@pytest.mark.parametrize(
    ("made", "tested_on", "as_read"),
    [
        ("2005", "2020", ["2005-01-01", "2020-01-01"]),
        ("2005", "15.06.2020", ["2005-12-31", "2020-06-15"]),
        ("02.2004", "15.06.2020", ["2004-02-29", "2020-06-15"]),
        ("2020", "15.06.2020", ["2020-01-01", "2020-06-15"]),
    ],
)
def test_a_rough_date_of_manufacture_proves_the_younger_age(read, made, tested_on, as_read):
    [table] = read(f"Партія;Рік випуску;Дата випробування;Випробувано;Відмов\nА;{made};{tested_on};20;1")
    assert table.rows[["made_date", "date"]].iloc[0].tolist() == list(map(pd.Timestamp, as_read))


def test_a_list_of_stock_counts_from_the_first_day_of_a_rough_date(read):
    [table] = read("Партия;Год выпуска;Количество\n7-98;1998;200\n2-05;май 2005;50")
    assert table.rows[["lot", "made_date", "count", "in_service"]].to_numpy().tolist() == [
        ["7-98", pd.Timestamp("1998-01-01"), 200, True],
        ["2-05", pd.Timestamp("2005-05-01"), 50, True],
    ]


def test_a_factor_called_lot_is_the_lot_too(read):
    [table] = read("age,failed,lot\n4,0,A", '[factors]\nlot = "population"')
    assert (table.rows["lot"].tolist(), table.factors.rows["level"].tolist()) == (["A"], ["A"])


def test_a_released_mapping_keeps_its_direction_though_its_header_is_now_a_column(read):
    [table] = read("start,end,failed\n5,9,1", '[columns]\nentry_age = "start"\nage = "end"')
    assert table.rows[["entry_age", "age"]].to_numpy().tolist() == [[5, 9]]


def spells(table):
    assert table.header.kind == "downtime"
    assert table.rejected.empty
    rows = table.rows
    hours = ((rows["end_date"] - rows["start_date"]) / np.timedelta64(1, "h")).fillna(rows["hours"])
    return list(zip(rows["start_date"].dt.strftime("%m-%d %H:%M"), hours.fillna(np.inf), rows["reason"], strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "asset,start,end,reason\nA,2025-03-13 22:00,2025-03-14 02:30,repair",
        "Борт;Початок простою;Кінець простою;Причина\nA;13.03.2025 22:00;14.03.2025 02:30;Ремонт",
        "Tail,Start date,Start time,End date,End time,Type\nA,2025-03-13,22:00,2025-03-14,02:30,Breakdown",
        "Борт;Дата;С;По;Вид простоя\nA;13.03.2025;22:00;2:30;отказ",
        "Борт;Дата;Початок;Кінець;Причина простою\nA;13.03.2025;22.00;2.30;ремонт",
        'asset,start,"Duration, min",reason\nA,2025-03-13 22:00,270,repair',
    ],
)
def test_the_layouts_of_one_night_of_repair(read, text):
    assert spells(*read(text)) == [("03-13 22:00", 4.5, "repair")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("asset,start,end,reason\nA,2025-03-13,,Waiting for parts", [("03-13 00:00", np.inf, "waiting")]),
        ("asset,start,end,reason\nA,2025-03-13,ongoing,AOG", [("03-13 00:00", np.inf, "waiting")]),
        (
            "asset,month,repair hours,unscheduled repair hours,waiting for staff\nA,2025-03,1,2,3",
            [("03-01 00:00", 1, "repair"), ("03-01 00:00", 2, "repair"), ("03-01 00:00", 3, "waiting")],
        ),
        ("asset,start,end,reason\nA,2025-03-13,2025-03-15,ТО-2", [("03-13 00:00", 48, "service")]),
        (
            "asset,start,end,reason\nA,2025-03-13,2025-03-15,check\nA,2025-03-20,2025-03-20,check",
            [("03-13 00:00", 72, "check"), ("03-20 00:00", 24, "check")],
        ),
        (
            "asset,start,end,reason\nA,2025-03-13,2025-03-13,check\nB,2025-03-20 08:00,2025-03-20 10:00,check",
            [("03-13 00:00", 24, "check"), ("03-20 08:00", 2, "check")],
        ),
        ("date,asset,hours,reason\n2025-03-13,A,3,inspection", [("03-13 00:00", 3, "check")]),
        (
            "Місяць;Машина;ТО, год;Ремонт, год;Очікування, год\nберезень 2025;A;8;;12,5",
            [("03-01 00:00", 8, "service"), ("03-01 00:00", 12.5, "waiting")],
        ),
        (
            "date,asset,repair hours\n2025-02-28,A,5\n2025-03-31,A,70",
            [("02-01 00:00", 5, "repair"), ("03-01 00:00", 70, "repair")],
        ),
    ],
)
def test_spells_without_times_of_day(read, text, expected):
    assert spells(*read(text)) == expected


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("asset,start,end,reason\nA,2025-03-13,2025-03-15,failure\nA,2025-03-15,2025-03-19,scheduled", "installations"),
        ("asset,start,end,reason\nA,2020-01-01,2021-05-01,failure\nA,2021-05-01,2023-05-01,repair", "installations"),
        ("asset,serial,start,end,reason\nA,7,2020-03-13,2025-03-15,repair", "installations"),
        ("date,asset,hours,reason\n2025-03-13,A,3,check\n2025-03-14,A,3,ferry\n2025-03-15,A,3,ferry", "usage"),
        ("date,asset,hours,repair\n2025-03-13,A,3,1", "usage"),
        ("date,asset,part_type,event,hours,cause\n2025-03-13,A,pump,repair,3,repair", "events"),
    ],
)
def test_other_kinds_with_a_like_header_stay_what_they_are(read, text, kind):
    assert read(text)[0].header.kind == kind


def test_downtime_with_no_reason_is_refused_with_the_cure(read):
    with pytest.raises(UnreadableError, match='reason = "repair"'):
        read("asset,downtime start,downtime end\nA,2025-03-13 10:00,2025-03-13 12:00")
