"""Each way of saving a table must give what the clean file gives, or say what it cannot tell."""

import datetime
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from saving import ods, parquet, values, xls, xlsx

from fleetlife.data.errors import UnreadableError

CLEAN = """part_type,serial,age,failed
Насос НП-89,00017,1234.5,1
Насос НП-89,00018,980.25,0
Насос НП-89,00019,15000,1
"""
ROWS = [["Насос НП-89", "00017", 1234.5, 1], ["Насос НП-89", "00018", 980.25, 0], ["Насос НП-89", "00019", 15000, 1]]
HEADER = ["part_type", "serial", "age", "failed"]
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


def with_header(header):
    return CLEAN.replace(",".join(HEADER), header)


def with_words(yes, no):
    return CLEAN.replace(",1\n", f",{yes}\n").replace(",0\n", f",{no}\n")


TEXT_FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CONTINENTAL.encode("cp1251"),
    "a sep line": "sep=;\n" + CONTINENTAL,
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("980.25", '"980,25"'),
    "spaces in thousands": CONTINENTAL.replace("1234", "1 234").replace("15000", "15\xa0000"),
    "commas in thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("15000", '"15,000"'),
    "points in thousands": CONTINENTAL.replace("1234", "1.234").replace("15000", "15.000"),
    "mixed marks": CONTINENTAL.replace("980,25", "980.25"),
    "hours and minutes": CLEAN.replace("1234.5", "1234:30").replace("980.25", "980:15:00"),
    "exponents": CLEAN.replace("15000", "1.5E+04"),
    "titles": "Звіт про відмови, 2025\n\nборт,усі\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "totals": CLEAN + "Итого:,,17214.75,2\n",
    "a total that looks like a life": CLEAN + "Total,,17214.75,1\n",
    "a repeated header": CLEAN.replace("0\nНасос НП-89,00019", "0\npart_type,serial,age,failed\nНасос НП-89,00019"),
    "a comment": CLEAN + "# exported on Monday\n",
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", "\xa0\n"),
    "empty columns": re.sub(r"(.+)", r",\1,,", CLEAN),
    "all quoted": re.sub(r"([^,\n]+)", r'"\1"', CLEAN),
    "protected zeros": re.sub(r"(000\d\d)", r'="\1"', CLEAN),
    "capitals": with_header("PART TYPE,Serial,AGE,Failed"),
    "english": with_header("Part No.,S/N,Flight hours,Failure"),
    "ukrainian": with_header('Тип виробу,Заводський №,"Напрацювання, год",Відмова'),
    "russian": with_header("Тип изделия,Зав. №,Наработка (ч),Отказ"),
    **{
        f"{yes}/{no}": with_words(yes, no)
        for yes, no in [
            ("Yes", "NO"),
            ("F", "S"),
            ("так", "Ні"),
            ("Да", "нет"),
            ("TRUE", "FALSE"),
            ("T", "F"),
            ("1.0", "0.0"),
        ]
    },
    "status in words": with_words("failed", "running").replace("age,failed", "age,status"),
    "censored in words": with_words("no", "yes").replace("age,failed", "age,censored"),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text(read, form):
    assert values(read(TEXT_FORMS[form])) == ROWS


@pytest.mark.parametrize("save", [xlsx, xls, ods, parquet])
def test_workbooks_and_parquet(read, save):
    assert values(read(save([HEADER, *ROWS]), name=f"file.{save.__name__}")) == ROWS


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_dressed_sheet_keeps_its_row_numbers(read, save):
    rows = [[""], ["", "Відомість"], [""], *(["", *row] for row in [HEADER, *ROWS]), ["", "Разом", "", 17214.75, 2]]
    tables = read(save(rows), name=f"file.{save.__name__}")
    assert (values(tables), values(tables, "line"), tables[0].rows_skipped) == (ROWS, [5, 6, 7], 2)


@pytest.mark.parametrize("save", [xlsx, xls, ods, parquet])
def test_typed_dates(read, save):
    rows = [["date", "asset", "hours"], [datetime.date(2025, 4, 3), 17, 2.5]]
    assert values(read(save(rows), name=f"file.{save.__name__}"), "date", "asset", "hours") == [
        [pd.Timestamp("2025-04-03"), "17", 2.5]
    ]


def test_every_sheet_is_read(read):
    tables = read(xlsx([HEADER, ROWS[0]], [["Notes on this book"]], [HEADER, *ROWS[1:]]), name="file.xlsx")
    assert values(tables) == ROWS


def test_excel_formats_and_errors(read):
    def save(path):
        book = openpyxl.Workbook()
        for row in (
            ["serial", "age", "failed", "entry_age"],
            [17, datetime.timedelta(hours=1234.5), True],
            [18, 5, 0, "#DIV/0!"],
        ):
            book.active.append(row)
        book.active["A2"].number_format = "00000"
        book.save(path)

    [table] = read(save, name="file.xlsx")
    assert table.rows[["serial", "age", "failed"]].to_numpy().tolist() == [["00017", 1234.5, True]]
    assert table.rejected["reason"].tolist() == ["entry_age is '#DIV/0!', which is not a number"]


@pytest.mark.parametrize("header", ["age    failed", "age failed"])
def test_a_title_over_lined_up_columns_is_no_header(read, header):
    [table] = read(f"Time to failure\n{header}\n1250   yes\n800    yes\n2100   no")
    assert (table.rows["age"].tolist(), len(table.rejected)) == ([1250, 800, 2100], 0)


def test_western_text(read):
    assert values(read("part_type;age;failed\nPompe à débit réglé;5;1\n".encode("cp1252")), "part_type") == [
        "Pompe à débit réglé"
    ]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *(
            (each, "2025-12-31")
            for each in ("2025-12-31", "31.12.2025", "31.12.25", "31/12/2025", "12/31/2025", "2025/12/31")
        ),
        *(
            (each, "2025-12-31")
            for each in ("46022", "20251231", "31-Dec-25", "Dec 31, 2025", "31 грудня 2025 р.", "31 декабря 2025")
        ),
        ("03.04.2025", "2025-04-03"),
        ("31.12.2025 6:05", "2025-12-31 06:05"),
        ("12/31/2025 6:05 PM", "2025-12-31 18:05"),
        ("2025-12-31T02:00:00+02:00", "2025-12-31"),
        ("46022.75", "2025-12-31 18:00"),
    ],
)
def test_dates(read, written, meant):
    assert values(read(f"date;asset;hours\n{written};A;1\n"), "date") == [pd.Timestamp(meant)]


def test_one_late_day_settles_the_order_of_a_column(read):
    assert values(read("date,asset,hours\n03/04/2025,A,1\n03/14/2025,A,1\n"), "date")[0] == pd.Timestamp("2025-03-04")


def test_event_words(read):
    words = ["Встановлення", "снятие", "ВІДМОВА", "осмотр", "found failed", "капремонт", "списано"]
    log = "Дата;Борт;Агрегат;Подія\n" + "".join(f"31.12.2025;01;Насос;{word}\n" for word in words)
    events = values(read(log, '[values]\n"Списано" = "removal"'), "event")
    assert events == ["install", "removal", "failure", "check", "found_failed", "overhaul", "removal"]


@pytest.mark.parametrize("mapping", ['"Код" = "part_type"\nT1 = "age"', 'part_type = "Код"\nage = ["t0", "t1"]'])
def test_columns_map_either_way(read, mapping):
    assert values(read(with_header("код,serial,t1,failed"), f"[columns]\n{mapping}")) == ROWS


@pytest.mark.parametrize(
    ("content", "cause", "setting", "column", "settled"),
    [
        (
            "date,asset,hours\n03/04/2025,A,1\n",
            r"line 2.*day or the month.*date_order",
            '[reading]\ndate_order = "mdy"',
            "date",
            [pd.Timestamp("2025-03-04")],
        ),
        (
            "date,asset,hours\n25-03-04,A,1\n",
            r"line 2.*year first.*date_order",
            '[reading]\ndate_order = "ymd"',
            "date",
            [pd.Timestamp("2025-03-04")],
        ),
        (
            "age;failed\n7;0\n1,234;1\n",
            r"line 3.*1234 or 1\.234.*decimal",
            '[reading]\ndecimal = ","',
            "age",
            [7, 1.234],
        ),
        ('age,failed\n"1,234",1\n', r"line 2.*decimal", '[reading.files."f*.csv"]\ndecimal = "."', "age", [1234]),
        ("age\tfailed\n850\t0\n1.234\t1\n", r"line 3.*decimal", '[reading]\ndecimal = ","', "age", [850, 1234]),
        (
            "age,censored\n5,1\n6,0\n",
            r'line 2.*\[values."censored"\]',
            '[values.censored]\n1 = "working"\n0 = "failed"',
            "failed",
            [False, True],
        ),
        ("age,Status\n5,1\n6,0\n", r'\[values."Status"\]', '[columns]\nstatus = "failed"', "failed", [True, False]),
        (
            "time,hours,failed\n5,6,1\n",
            r"line 1: both 'time' and 'hours'.*\[columns\]",
            '[columns]\nhours = "age"',
            "age",
            [6],
        ),
        (
            "part_type,age,failed\nА-1,5,1\n".encode("cp1251"),
            r"line 2.*encoding",
            '[reading]\nencoding = "cp1251"',
            "part_type",
            ["А-1"],
        ),
        (
            CLEAN.encode("koi8-u"),
            r"line 2.*encoding",
            '[reading]\nencoding = "koi8-u"',
            "part_type",
            ["Насос НП-89"] * 3,
        ),
        (CLEAN.encode("cp866"), r"line 2.*encoding", '[reading]\nencoding = "cp866"', "part_type", ["Насос НП-89"] * 3),
    ],
)
def test_ambiguity_names_the_setting_that_settles_it(read, content, cause, setting, column, settled):
    with pytest.raises(UnreadableError, match=cause):
        read(content)
    assert values(read(content, setting), column) == settled


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("a,-5,0,", "age is negative"),
        ("a,0,1,", "a failure at age 0"),
        ("a,5,0,9", "entry_age is after"),
        ("a,soon,1,", "age is 'soon', which is not a number"),
        ("a,inf,1,", "not a number"),
        ("a,1e999,1,", "not a number"),
        ("a,1_000,1,", "not a number"),
        ("a,12 34,1,", "not a number"),
        ("a,1.2.3,1,", "not a number"),
        ("a,nan,1,", "age is empty"),
        ("a,5,-1,", "failed is '-1'"),
        ("a,5,,", "failed is empty"),
        (",5,1,", "part_type is empty"),
        ("a,12,5,1,0", "more cells than the header"),
    ],
)
def test_an_impossible_row_is_rejected_with_its_line(read, row, reason):
    [table] = read(f'part_type,age,failed,entry_age\n\n"Total pressure\nprobe",1,1,\n{row}\na,2,0,\n')
    assert (table.rows["line"].tolist(), table.rejected["line"].tolist()) == ([3, 6], [5])
    assert reason in table.rejected["reason"].iloc[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"foo,bar\n1,2\n", "no known header"),
        (b"part_type,age,broken\na,1,1\n", "lacks failed"),
        (b"part_type,unit,age,broken\na,h,1,1\n", "lacks failed"),
        (b"date,part_type,age,event\n2025-01-01,a,1,install\n", "belongs in an event log"),
        (b'age,failed,note\n1,1,"6 inch\n2,1,x\n3,1,y\n', "line 2: a quotation mark"),
        (CLEAN.encode() + b"\xff,1,1,1\n", "line 5: the file is UTF-8, but"),
        (CLEAN.encode() + b"\0", "line 5.*NUL"),
        (b"age,failed\n" + b"1" * 3_000_000, "line 2: longer than the limit"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_says_why(read, content, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(content)


def test_a_file_beyond_the_size_limit_is_refused(read):
    def sparse(path):
        with path.open("wb") as file:
            file.truncate(3 * 2**30)

    with pytest.raises(UnreadableError, match="limit of 2 GiB"):
        read(sparse)


@pytest.mark.slow
def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(read):
    def bomb(path):
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("xl/sheet.xml", "w") as member,
        ):
            for _ in range(520):
                member.write(bytes(2**20))

    with pytest.raises(UnreadableError, match="unpacks to more"):
        read(bomb, name="file.xlsx")


def test_an_ods_cell_repeated_a_billion_times_is_refused(read, tmp_path):
    def bomb(path):
        ods([HEADER, *ROWS])(tmp_path / "plain.ods")
        with zipfile.ZipFile(tmp_path / "plain.ods") as plain, zipfile.ZipFile(path, "w") as archive:
            for name in plain.namelist():
                archive.writestr(
                    name,
                    plain.read(name).replace(
                        b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">'
                    ),
                )

    with pytest.raises(UnreadableError, match="spans more than"):
        read(bomb, name="file.ods")
