"""The marks of an xls file, by xlrd."""

import io
from pathlib import Path

from .marks import Marks


def xls_marks(path: Path) -> dict[str, Marks]:
    import xlrd  # most runs meet no such file

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        formatting_info=True,
        logfile=io.StringIO(),
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    formats = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    sheets = {}
    for sheet in book.sheets():
        marks = sheets[sheet.name] = Marks()
        marks.merged = [((first, column), end - 1) for first, end, column, _ in sheet.merged_cells]
        marks.hidden_rows = {row for row, described in sheet.rowinfo_map.items() if described.hidden}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.texts[row, column] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index < len(formats):
                    marks.note_format((row, column), formats[cell.xf_index])
    return sheets
