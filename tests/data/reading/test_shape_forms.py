"""Each shape of table gives the same rows in every form that it can be saved in."""

import datetime

import pandas as pd
import pytest
from saving import ods, parquet, values, xls, xlsx

STAYS = [
    [
        "Тип виробу",
        "Заводський №",
        "Дата встановлення",
        "Дата зняття",
        "Наліт при встановленні",
        "Наліт при знятті",
        "Відмова",
    ],
    ["Насос НП-89", "00017", datetime.date(2024, 1, 13), datetime.date(2024, 3, 2), 100.5, 1234.5, "так"],
    ["Насос НП-89", "00018", datetime.date(2024, 2, 1), datetime.date(2024, 5, 4), 980.25, 15000.0, "ні"],
]
STAY_COLUMNS = ["part_type", "serial", "install_date", "removal_date", "install_meter", "removal_meter", "failed"]
NEW_KINDS = {
    "installations": (
        STAYS,
        STAY_COLUMNS,
        [[*row[:2], *map(pd.Timestamp, row[2:4]), *row[4:6], row[6] == "так"] for row in STAYS[1:]],
    ),
    "failure times": (
        [["Напрацювання до відмови"], [1234.5], [980.25]],
        ["age", "failed"],
        [[1234.5, True], [980.25, True]],
    ),
    "last inspection": (
        [["Остання перевірка", "Напрацювання", "Відмова"], [980.25, 1234.5, "так"], [100.5, 200.0, "так"]],
        ["age", "age_upper"],
        [[980.25, 1234.5], [100.5, 200]],
    ),
    "cycles": (
        [["Дата", "Борт", "Наліт", "Посадки"], [datetime.date(2024, 1, 13), "Б1", 2.5, 3]],
        ["hours", "cycles"],
        [[2.5, 3]],
    ),
    "wear": ([["Заводський №", "Напрацювання", "Знос"], ["00017", 100, 0.25]], ["serial", "value"], [["00017", 0.25]]),
}


def as_text(delimiter, encoding="utf-8", decimal=".", dates="%Y-%m-%d", above="", below=""):
    def spelled(cell):
        if isinstance(cell, datetime.date):
            return cell.strftime(dates)
        return str(cell).replace(".", decimal) if isinstance(cell, float) else str(cell)

    return lambda rows: (above + "".join(delimiter.join(map(spelled, row)) + "\r\n" for row in rows) + below).encode(
        encoding
    )


SAVERS = {
    "utf-8": as_text(","),
    "utf-16 with tabs": as_text("\t", "utf-16"),
    "continental": as_text(";", "cp1251", ",", "%d.%m.%Y"),
    "american": as_text("|", "utf-8-sig", dates="%m/%d/%Y"),
    "dressed": as_text(";", above="Відомість\n\n", below="\n# кінець\n"),
    **{save.__name__: save for save in (xlsx, xls, ods, parquet)},
}


@pytest.mark.parametrize("form", SAVERS)
@pytest.mark.parametrize("kind", NEW_KINDS)
def test_every_shape_in_every_form(read, kind, form):
    rows, columns, expected = NEW_KINDS[kind]
    assert values(read(SAVERS[form](rows), name=f"file.{form}"), *columns) == expected


@pytest.mark.parametrize("form", SAVERS)
def test_wide_wear_in_every_form(read, form):
    rows = [["Напрацювання", "Диск 1", "Диск 2"], [100, 0.25, 0.5], [200, 0.75, 1.5]]
    tables = read(SAVERS[form](rows), '[reading.files."*"]\nlayout = "wide"', name=f"file.{form}")
    expected = [["Диск 1", 100, 0.25], ["Диск 2", 100, 0.5], ["Диск 1", 200, 0.75], ["Диск 2", 200, 1.5]]
    assert values(tables, "serial", "age", "value") == expected
