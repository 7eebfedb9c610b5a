"""The marks of an xls file, by xlrd."""

import io
from pathlib import Path

from .date_system import EXCEL_1900, EXCEL_1904
from .marks import Marks
from .number_format import BUILT_IN_CODES
from .rich_text import Look, Run, text_of

_SUPERSCRIPT = 1
_SUBSCRIPT = 2


def xls_marks(path: Path) -> dict[str, Marks]:
    import xlrd  # most runs meet no such file

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        formatting_info=True,
        logfile=io.StringIO(),
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    codes = BUILT_IN_CODES | {key: each.format_str for key, each in book.format_map.items() if each.format_str}
    formats = [codes.get(style.format_key, "") for style in book.xf_list]
    looks = [
        Look.of(
            is_struck=bool(font.struck_out),
            is_raised=font.escapement == _SUPERSCRIPT,
            is_lowered=font.escapement == _SUBSCRIPT,
        )
        for font in book.font_list
    ]
    sheets = {}
    for sheet in book.sheets():
        marks = sheets[sheet.name] = Marks(EXCEL_1904 if book.datemode else EXCEL_1900)
        marks.merged = [((first, column), end - 1) for first, end, column, _ in sheet.merged_cells]
        marks.hidden_rows = {row for row, described in sheet.rowinfo_map.items() if described.hidden}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.texts[row, column] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and cell.xf_index < len(formats):
                    marks.note_number((row, column), cell.value, formats[cell.xf_index])
                elif cell.ctype == xlrd.XL_CELL_TEXT and (changes := sheet.rich_text_runlist_map.get((row, column))):
                    fonts = [(0, book.xf_list[cell.xf_index].font_index), *changes]
                    marks.texts[row, column] = text_of(_runs(cell.value, fonts, looks))
    return sheets


def _runs(text: str, fonts: list[tuple[int, int]], looks: list[Look]) -> list[Run]:
    """`fonts` has the start of each run, counted in units of UTF-16, and the number of its font."""
    encoded = text.encode("utf-16-le")
    ends = [start for start, _ in fonts[1:]] + [len(encoded) // 2]
    return [
        Run(
            encoded[2 * start : 2 * end].decode("utf-16-le", "replace"),
            looks[font] if font < len(looks) else Look.PLAIN,
        )
        for (start, font), end in zip(fonts, ends, strict=True)
    ]
