"""Which row is the header, what kind of table it heads, and which of our columns each cell names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fleetlife.data.errors import NoTableError, UnreadableError
from fleetlife.data.settings.parts import Part
from fleetlife.data.settings.reading import Reading

from .vocabulary import HEADERS, KINDS, WORDS, Kind, plain

#: The header must be among so many first rows.
HEADER_ROWS = 100
_CATALOGUE = Kind((("part_type",),), tuple(Part.model_fields))
_ALL_KINDS = {**KINDS, "parts": _CATALOGUE}
_OURS = {kind: {plain(name): name for name in layout.columns} for kind, layout in _ALL_KINDS.items()}
_DURATIONS = {
    "age",
    "entry_age",
    "age_upper",
    "designated_resource",
    "total_resource",
    "extension_step",
    "current_interval",
} | {name for name in Part.model_fields if name.endswith("_time")}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|,(.*)|[\s_]([^\s_]+))\s*", re.DOTALL)


class Header(NamedTuple):
    kind: str
    cells: list[str]
    #: Our column to its position.
    columns: dict[str, int]
    #: The columns that [columns] names.
    mapped: frozenset[str]
    #: The time units that the headers of durations state, with spaces between.
    stated_unit: str | None


class _Match(NamedTuple):
    #: 2 by the settings, 1 by our own name, 0 by a synonym.
    certainty: int
    position: int
    unit: str | None


def recognised(cells: Sequence[object], reading: Reading) -> int:
    """How many of our columns a row names, as the kind of table that it suits best."""
    return max(len(_matches(cells, kind, reading)) for kind in _ALL_KINDS)


def find_header(rows: Sequence[Sequence[object]], lines: Sequence[int], reading: Reading) -> tuple[int, Header]:
    """The first of these rows that heads a table of a known kind."""
    for index, row in enumerate(rows):
        found = {kind: _matches(row, kind, reading) for kind in _ALL_KINDS}
        fitting = [kind for kind in KINDS if not _missing(kind, found[kind])]
        if not fitting and _is_catalogue(found):
            fitting = ["parts"]
        if fitting:
            # A table that says whether units failed is no usage table, whatever else it holds.
            kind = max(fitting, key=lambda kind: (kind != "usage", _certainty(kind, found[kind])))
            return index, _header(kind, row, found[kind], lines[index])
    raise _no_header(rows, lines, reading)


def _matches(cells: Sequence[object], kind: str, reading: Reading) -> dict[str, list[_Match]]:
    matches: dict[str, list[_Match]] = {}
    for position, cell in enumerate(cells):
        if not isinstance(cell, str) or not 0 < len(cell) <= 200:
            continue
        spellings: list[tuple[str, str | None]] = [(plain(cell), None)]
        if split := _WITH_UNIT.fullmatch(cell):
            stem, bracketed, after_comma, last_word = split.groups()
            unit = WORDS["unit"].get(plain(bracketed or after_comma or last_word))
            spellings[0] = plain(cell), unit
            if unit or not last_word:
                spellings.append((plain(stem), unit))
        known = (reading.columns, 2), (_OURS[kind], 1), (HEADERS[kind], 0)
        hits = ((names[key], certainty, unit) for key, unit in spellings for names, certainty in known if key in names)
        name, certainty, unit = next(hits, ("ignore", 0, None))
        if name in _ALL_KINDS[kind].columns:
            matches.setdefault(name, []).append(_Match(certainty, position, unit))
    return matches


def _missing(kind: str, matches: dict[str, list[_Match]]) -> list[str]:
    return [" or ".join(choice) for choice in _ALL_KINDS[kind].required if not set(choice) & set(matches)]


def _certainty(kind: str, matches: dict[str, list[_Match]]) -> int:
    required = {name for choice in _ALL_KINDS[kind].required for name in choice}
    return sum(1 + min(max(matches[name]).certainty, 1) for name in required & set(matches))


def _is_catalogue(found: dict[str, dict[str, list[_Match]]]) -> bool:
    """A part type and a setting, and nothing that marks records with a column misnamed."""
    others = {name for kind in KINDS for name in found[kind]}
    return "part_type" in found["parts"] and len(found["parts"]) > 1 and not others & {"age", "serial", "asset"}


def _header(kind: str, row: Sequence[object], matches: dict[str, list[_Match]], line: int) -> Header:
    cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
    best = {name: max(candidates) for name, candidates in matches.items()}
    for name, candidates in matches.items():
        rivals = [cells[each.position] for each in candidates if each.certainty == best[name].certainty]
        if len(rivals) > 1:
            raise UnreadableError(
                f"line {line}: both {rivals[0]!r} and {rivals[1]!r} could be the column {name}. "
                f'Rename one, or say which under [columns]: "{rivals[0]}" = "{name}"'
            )
    columns = {name: match.position for name, match in best.items()}
    mapped = frozenset(name for name, match in best.items() if match.certainty == 2)
    units = sorted({match.unit for name, match in best.items() if match.unit and name in _DURATIONS})
    return Header(kind, cells, columns, mapped, " ".join(units) or None)


def _no_header(rows: Sequence[Sequence[object]], lines: Sequence[int], reading: Reading) -> UnreadableError:
    scores = [recognised(row, reading) for row in rows]
    if not any(scores):
        first = next((row for row in rows if any(row)), None)
        return NoTableError(
            f"no known header in the first {HEADER_ROWS} rows; the first reads {_listed(first)}. "
            "Map your headers under [columns] in the settings"
            if first
            else "it is empty"
        )
    index = scores.index(max(scores))
    found = {kind: _matches(rows[index], kind, reading) for kind in KINDS}
    kind = max(KINDS, key=lambda kind: len(found[kind]) - len(_missing(kind, found[kind])))
    missing = _missing(kind, found[kind])
    return (UnreadableError if max(scores) > 1 else NoTableError)(
        f"line {lines[index]}: the header {_listed(rows[index])} is nearest to a table of {kind}, but lacks "
        f'{", ".join(missing)}. Map it under [columns] in the settings: "your header" = "{missing[0].split()[0]}"'
    )


def _listed(row: Sequence[object]) -> str:
    return repr(" | ".join(str(cell) for cell in row if cell not in (None, ""))[:200])
