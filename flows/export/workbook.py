"""One workbook that a planner can filter. Every cell is a value, and none is a formula."""

import datetime
import io
import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from fleetlife.data.warehouse.exported_tables import Table, meanings
from fleetlife.data.warehouse.scratch import scratch_folder

#: What a sheet holds under its header, and what a cell holds.
MOST_ROWS, _MOST_CHARACTERS = 1_048_575, 32_767
#: What needs action comes first.
SHEETS = (
    "findings",
    "extension_proposals",
    "leaders",
    "extension_gains",
    "work_plan",
    "spares_plan",
    "forecasts",
    "removal_rates",
    "group_removal_rates",
    "unit_outlook",
    "working_units",
    "asset_outlook",
    "optimal_intervals",
    "replacement_ages",
    "kti_table",
    "achieved_kti",
    "strategy_results",
    "laws_in_use",
    "residual_life",
    "fits",
    "mode_gains",
    "factor_effects",
    "repair_fits",
    "parts",
    "programmes",
    "resource_changes",
    "ledger",
    "files",
    "rejected_rows",
    "withdrawn_failures",
    "runs",
)
#: These are laid out for paper. Where the first column of the work plan changes, a new page begins.
_PRINTED = ("work_plan", "spares_plan")
#: Excel takes no more page breaks than this.
_MOST_BREAKS = 1023
_A4 = 9
_PROSE = {"message": 110, "meaning": 110, "reason": 60}
_STYLES: dict[str, dict[str, object]] = {
    "header": {"bold": True, "bottom": 1, "bg_color": "#E8EDF2"},
    # The prefix keeps text from becoming a formula when someone edits its cell.
    "text": {"quote_prefix": True},
    "prose": {"quote_prefix": True, "text_wrap": True},
    "date": {"num_format": "yyyy-mm-dd"},
    "moment": {"num_format": "yyyy-mm-dd hh:mm"},
}


def write_workbook(tables: dict[str, Table], path: Path) -> list[str]:
    """Returns remarks on what did not fit as it was."""
    chosen = [tables[name] if name in _PRINTED else tables[name].with_unit() for name in SHEETS if name in tables]
    content = io.BytesIO()  # on a full disk, a half-written zip file would complain again when it is collected
    with scratch_folder() as scratch:
        book = _Book(content, scratch)
        for table in (*chosen, meanings(chosen)):
            book.add(table)
        book.close()
    path.write_bytes(content.getbuffer())
    return book.remarks


class _Book:
    def __init__(self, content: io.BytesIO, scratch: Path) -> None:
        self.book = xlsxwriter.Workbook(content, {"constant_memory": True, "use_zip64": True, "tmpdir": scratch})
        self.styles = {name: self.book.add_format(style) for name, style in _STYLES.items()}
        self.remarks: list[str] = []

    def add(self, table: Table) -> None:
        count = table.count()
        names = [table.name, *(f"{table.name} ({page})" for page in range(2, math.ceil(count / MOST_ROWS) + 1))]
        if len(names) > 1:
            self.remarks.append(f"{table.name} has {count:,} rows, more than a sheet holds, so it takes {len(names)}.")
        rows = table.rows()
        for name in names:
            self._fill(self.book.add_worksheet(name), table, itertools.islice(rows, MOST_ROWS))

    def close(self) -> None:
        try:
            self.book.close()
        except FileCreateError as error:
            raise error.args[0] from None

    def _fill(self, sheet: Worksheet, table: Table, rows: Iterator[tuple[object, ...]]) -> None:
        first = list(itertools.islice(rows, 200))
        for index, column in enumerate(table.columns):
            sheet.set_column(
                index, index, _PROSE.get(column.name) or _width(column.name, (row[index] for row in first))
            )
            sheet.write_string(0, index, column.name, self.styles["header"])
            if column.meaning:
                sheet.write_comment(0, index, column.meaning, {"x_scale": 2.5, "y_scale": 1.2})
        last, text_styles = 0, ["prose" if column.name in _PROSE else "text" for column in table.columns]
        first_rows: dict[object, int] = {}
        for last, row in enumerate(itertools.chain(first, rows), start=1):
            if table.name == "work_plan":
                first_rows.setdefault(row[0], last)
            for index, value in enumerate(row):
                if value is not None:
                    self._write(sheet, last, index, value, text_styles[index])
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, last, len(table.columns) - 1)
        sheet.repeat_rows(0)
        if table.name in _PRINTED:
            _lay_out_for_paper(sheet, page_starts=list(first_rows.values())[1:])

    def _write(self, sheet: Worksheet, row: int, column: int, value: object, text_style: str) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, float | int) and math.isfinite(value):
            sheet.write_number(row, column, value)
        elif isinstance(value, datetime.date) and value.year > 1900:  # a workbook's calendar is wrong before that
            style = "moment" if isinstance(value, datetime.datetime) else "date"
            sheet.write_datetime(row, column, value, self.styles[style])
        else:
            text, style = str(value), self.styles[text_style]
            if len(text) > _MOST_CHARACTERS:
                text = text[: _MOST_CHARACTERS - 1] + "…"
                self.remarks.append(f"Row {row + 1} of {sheet.name} has more text than a cell holds. It ends in “…”.")
            if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup of its own
                sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
            else:
                sheet.write_string(row, column, text, style)


def _lay_out_for_paper(sheet: Worksheet, page_starts: list[int]) -> None:
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)  # 0 prints them
    sheet.set_footer("&L&A&C&D&R&P / &N")  # the sheet's name, the date, and the page
    sheet.set_h_pagebreaks(page_starts[:_MOST_BREAKS])


def _width(name: str, values: Iterable[object]) -> int:
    """A float shows as many digits as fit."""
    longest = max((10 if isinstance(value, float) else len(str(value)) for value in values), default=0)
    return max(len(name) + 4, min(longest + 2, 40))
