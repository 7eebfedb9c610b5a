"""The tables of an HTML page. A cell holds what a person sees in it, but hidden cells and rows are read too."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import NamedTuple

from fleetlife.data.reading.sheet import Sheet

from . import html_styles as css
from .html_grid import Grid
from .rich_text import Look, Run, text_of

_CELLS = ("td", "th")
_ROW_GROUPS = ("thead", "tbody", "tfoot")
_TABLE_PARTS = ("table", "caption", "colgroup", *_ROW_GROUPS, "tr", *_CELLS)
_EMPTY_TAGS = ("area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr")
#: A browser carries these on when an element around them is closed first.
_FORMATTING_TAGS = ("a", "b", "big", "code", "em", "font", "i", "nobr", "s", "small", "strike", "strong", "tt", "u")
#: An opening tag with the open elements that it ends.
_ENDS = {"p": "p", "div": "p", "li": "li"}
#: No page nests so deep, except by never closing its tags.
_DEEPEST = 200
_EXCEL_PAGE = re.compile(r"<meta\s+name=\"?Generator\"?\s+content=\"Microsoft Excel", re.IGNORECASE)
#: Stands between digits that may not be one number, so that the cell is none.
_SEAM = "|"


def html_sheets(page: str) -> Iterator[Sheet]:
    parser = _Parser(page)
    parser.feed(page)
    parser.close()
    for number, grid in enumerate(parser.grids, 1):
        yield grid.sheet(f"table {number}" if len(parser.grids) > 1 else None)


class _Appearance(NamedTuple):
    """Of an open element. Within a cell, only the elements within that cell have a say."""

    style: css.Style
    is_removed: bool = False
    look: Look = Look.PLAIN

    @property
    def is_hidden(self) -> bool:
        return self.is_removed or css.is_invisible(self.style)

    def of_child(self, style: css.Style) -> "_Appearance":
        look = Look.of(
            is_struck=self.look is Look.STRUCK or css.is_struck(style),
            is_raised=self.look is Look.RAISED or css.is_raised(style),
            is_lowered=self.look is Look.LOWERED or css.is_lowered(style),
        )
        return _Appearance(style, self.is_removed or css.is_removed(style), look)


@dataclass
class _OpenCell:
    column: int
    runs: list[Run] = field(default_factory=list)
    #: Since the last text, an element began or ended that unknown styles may hide or raise.
    is_at_seam: bool = False

    def add(self, text: str, look: Look) -> None:
        if self.is_at_seam and look is Look.PLAIN and text[:1].isdigit():
            previous = next((run for run in reversed(self.runs) if run.look is not Look.STRUCK), None)
            if previous and previous.look is Look.PLAIN and previous.text[-1].isdigit():
                text = _SEAM + text
        self.runs.append(Run(text, look))
        self.is_at_seam = False


@dataclass
class _OpenTable:
    grid: Grid
    #: Its position among the open elements.
    depth: int
    cell: _OpenCell | None = None


class _Parser(HTMLParser):
    """Closing tags may be missing, and tables may stand inside tables."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self._styles = css.StyleSheet(page)
        self._is_from_excel = bool(_EXCEL_PAGE.search(page))
        self._tables: list[_OpenTable] = []
        self._path: list[css.Element] = []
        #: One for the page, and one for each element of the path.
        self._appearances = [_Appearance({})]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element = css.Element.of(tag, {name: value or "" for name, value in attrs})
        if tag == "table":
            self.grids.append(Grid())
            self._tables.append(_OpenTable(self.grids[-1], len(self._path)))
            self._open(element)
        elif tag not in _TABLE_PARTS:
            self._start_content(element)
        elif not self._tables:
            return
        elif tag in _CELLS:
            self._start_cell(element)
        elif tag == "tr":
            self._start_row(element)
        else:
            self._close_from(self._tables[-1].depth + 1)
            self._open(element)

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs)
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag not in _TABLE_PARTS:
            self._end_content(tag)
        elif (depth := self._depth_in_table(_CELLS if tag in _CELLS else (tag,))) is not None:
            self._close_from(depth)

    def handle_data(self, data: str) -> None:
        cell = self._cell
        if cell is None or not data or self.cdata_elem:
            return
        appearance = self._appearances[-1]
        if not appearance.is_hidden:
            cell.add(data, appearance.look)
        elif cell.runs and self._is_overflow():
            # Hidden digits after a number may as well be a sort key, on a page that only imitates Excel's.
            has_letters = any(character.isalpha() for run in cell.runs for character in run.text)
            cell.add(data if has_letters else _SEAM + data, appearance.look)

    def close(self) -> None:
        super().close()
        self._close_from(0)

    @property
    def _cell(self) -> _OpenCell | None:
        return self._tables[-1].cell if self._tables else None

    def _is_overflow(self) -> bool:
        """Excel hides the end of a text that is too long for its column, in a span of just this form."""
        element = self._path[-1]
        return self._is_from_excel and element.tag == "span" and element.attributes == {"style": "display:none"}

    def _start_row(self, element: css.Element) -> None:
        table = self._tables[-1]
        group = self._depth_in_table(_ROW_GROUPS)
        self._close_from((table.depth if group is None else group) + 1)
        if group is None:
            self._open(css.Element.of("tbody", {}))
        self._open(element)
        table.grid.start_row(is_hidden=self._appearances[-1].is_hidden)

    def _start_cell(self, element: css.Element) -> None:
        row = self._depth_in_table(("tr",))
        if row is None:
            self._start_row(css.Element.of("tr", {}))
        else:
            self._close_from(row + 1)
        self._open(element)
        is_removed = self._appearances[-1].style.get("display") == "none"
        self._appearances[-1] = _Appearance({})
        table = self._tables[-1]
        column = table.grid.start_cell(_span(element, "rowspan"), _span(element, "colspan"), is_removed=is_removed)
        table.cell = _OpenCell(column)

    def _start_content(self, element: css.Element) -> None:
        if element.tag in _ENDS:
            self._end_content(_ENDS[element.tag])
        if element.tag in ("br", "p", "div"):
            self.handle_data(" ")
        if element.tag in _EMPTY_TAGS:
            return
        if len(self._path) >= _DEEPEST and self._path[-1].tag not in _TABLE_PARTS and self._cell is None:
            self._close_from(len(self._path) - 1)
        self._open(element)

    def _end_content(self, tag: str) -> None:
        """A closing tag reaches no further than its cell."""
        for depth in reversed(range(len(self._path))):
            if self._path[depth].tag in _TABLE_PARTS:
                return
            if self._path[depth].tag == tag:
                carried_on = [each for each in self._path[depth + 1 :] if each.tag in _FORMATTING_TAGS]
                self._close_from(depth)
                for element in carried_on:
                    self._open(element)
                return

    def _depth_in_table(self, tags: tuple[str, ...]) -> int | None:
        """Of the open element of the innermost table that has one of these tags."""
        depths = range(self._tables[-1].depth, len(self._path)) if self._tables else ()
        return next((depth for depth in depths if self._path[depth].tag in tags), None)

    def _open(self, element: css.Element) -> None:
        parent = self._appearances[-1]
        self._path.append(element)
        self._appearances.append(parent.of_child(self._styles.style_of(self._path, parent.style)))
        self._note_seam(element)

    def _close_from(self, depth: int) -> None:
        while len(self._path) > depth:
            element = self._path.pop()
            self._appearances.pop()
            self._note_seam(element)
            if element.tag == "table":
                self._tables.pop()
            elif element.tag in _CELLS:
                self._finish_cell(self._tables[-1])

    def _note_seam(self, element: css.Element) -> None:
        if self._styles.is_incomplete and self._cell and (element.names or element.tag in ("span", "a", "small")):
            self._cell.is_at_seam = True

    @staticmethod
    def _finish_cell(table: _OpenTable) -> None:
        if table.cell:
            table.grid.fill(table.cell.column, re.sub(r"[ \t\r\n]+", " ", text_of(table.cell.runs)))
        table.cell = None


def _span(cell: css.Element, name: str) -> int:
    span = cell.attributes.get(name, "").strip()
    return min(max(int(span), 1), 65534) if span.isdecimal() else 1
