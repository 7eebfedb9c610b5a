"""Text whose columns are lined up with spaces or tabs."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

#: Cells that may hold single spaces, and cells that may not. Quotation marks keep a cell whole.
_WIDE = re.compile(r'"[^"]*"|[^\s"](?:[^\t ]| (?=[^\s]))*')
_NARROW = re.compile(r'"[^"]*"|[^\t \r\n]+')


class Alignment(NamedTuple):
    """Where the cells of the header stand."""

    spans: list[tuple[int, int]]
    pattern: re.Pattern[str]

    def cells(self, line: str) -> list[str]:
        """A line that cannot be matched to the header gets a cell beyond it, for which it is rejected."""
        text = line.rstrip("\r\n")
        found = list(self.pattern.finditer(text))
        if len(found) != len(self.spans):
            if placed := self._by_place(text):
                return placed
            found = list(_NARROW.finditer(text))
        cells = [each[0].strip('"') for each in found]
        return cells if len(cells) in (0, len(self.spans)) else [*cells, *[""] * (len(self.spans) - len(cells)), "?"]

    def _by_place(self, text: str) -> list[str] | None:
        """Some cells are empty, so each of the others must stand under one cell of the header alone."""
        cells = [""] * len(self.spans)
        for start, end, cell in _placed(self.pattern, text):
            above = [index for index, (first, last) in enumerate(self.spans) if start < last and first < end]
            if len(above) != 1 or cells[above[0]]:
                return None
            cells[above[0]] = cell
        return cells


def _placed(pattern: re.Pattern[str], text: str) -> Iterator[tuple[int, int, str]]:
    for found in pattern.finditer(text):
        start = len(text[: found.start()].expandtabs())
        yield start, start + len(found[0]), found[0].strip('"')


def alignment_of(head: Sequence[str], merit: Callable[[list[str]], int]) -> tuple[int, int, Alignment] | None:
    """The line that makes the best header with rows lined up under it: its merit, its index and its alignment."""
    lines = [(index, line.rstrip("\r\n")) for index, line in enumerate(head) if any(map(str.isalnum, line))]
    best, best_rank = None, (-1, False, 0)
    for at, (index, line) in enumerate(lines):
        for pattern in (_WIDE, _NARROW):
            placed = list(_placed(pattern, line))
            alignment = Alignment([(start, end) for start, end, _ in placed], pattern)
            below = [alignment.cells(text) for _, text in lines[at + 1 :][:10]] if 1 < len(placed) < 500 else []
            full = sum(len(cells) == len(placed) and sum(map(bool, cells)) > 1 for cells in below)
            if 2 * full <= len(below):
                continue
            known = merit([cell for *_, cell in placed])
            # The words of a title, such as "Time to failure", may name as many columns as the header does.
            # They stand closer together, or have more words beside them.
            rank = (known, pattern is _WIDE, -len(placed)) if known > 1 else (known, False, 0)
            if rank > best_rank:
                best, best_rank = (known, index, alignment), rank
    return best
