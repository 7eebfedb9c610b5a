"""The formats that a table can be saved in, and what is read back from it."""

import datetime

import duckdb
import openpyxl
import pandas as pd
import xlwt


def xlsx(*sheets):
    def save(path):
        book = openpyxl.Workbook()
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(path)

    return save


def xls(rows):
    def save(path):
        book = xlwt.Workbook()
        sheet = book.add_sheet("Лист1")
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                dated = xlwt.easyxf(num_format_str="DD.MM.YYYY" if isinstance(cell, datetime.date) else "General")
                sheet.write(line, column, cell, dated)
        book.save(path)

    return save


def ods(rows):
    return lambda path: pd.DataFrame(rows).to_excel(path, engine="odf", header=False, index=False)


def parquet(rows):
    return lambda path: duckdb.from_df(pd.DataFrame(rows[1:], columns=rows[0])).write_parquet(str(path))


def values(tables, *columns):
    assert not any(len(table.rejected) for table in tables), [table.rejected["reason"].tolist() for table in tables]
    rows = pd.concat(table.rows for table in tables)
    return (
        rows[columns[0]].tolist()
        if len(columns) == 1
        else rows[list(columns or ["part_type", "serial", "age", "failed"])].to_numpy().tolist()
    )
