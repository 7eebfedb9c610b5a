"""The columns that [factors] names. A cell that cannot be read counts as not recorded, so that its life is not lost."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.headers.matching import WITH_FACTORS
from fleetlife.data.reading.vocabulary import BLANKS, plain
from fleetlife.data.settings.reading import Reading
from fleetlife.models.factor_kinds import TRANSFORMS, transformed
from fleetlife.models.numerics.tables import stacked

from .grid import Grid
from .typed_columns import TypedColumns


class Factors(NamedTuple):
    #: As raw.factors has them.
    rows: pd.DataFrame
    #: Each factor with the lines whose value is no number that it can take.
    unreadable: dict[str, list[int]]
    #: Each factor with its words, such as NA, that were taken for "not recorded" but could be levels.
    blank_words: dict[str, list[str]]


def read_factors(grid: Grid, reading: Reading) -> Factors:
    header, pieces, unreadable = grid.header, [pd.DataFrame({"line": [], "factor": []})], {}
    blank_words: dict[str, list[str]] = {}
    constants: dict[str, Cell] = {name: value for name, value in reading.set.items() if name in reading.factors}
    for name in dict.fromkeys([*header.factors, *constants] if header.kind in WITH_FACTORS else ()):
        columns = {**header.columns, **header.factors}
        cells = TypedColumns(grid._replace(header=header._replace(columns=columns, constants=constants)), reading)
        if (kind := reading.factors[name]) in TRANSFORMS:
            numbers = cells.number(name, percent=1)
            cells.reject(np.isnan(transformed(kind, numbers)) & ~np.isnan(numbers), "out of range")
            filled = pd.DataFrame({"line": grid.lines, "value": numbers})[cells.sound_rows()]
        else:
            filled = pd.DataFrame({"line": grid.lines, "level": np.asarray(cells.text(name), object)})
            if words := _blank_words(cells, name):
                blank_words[name] = words
        pieces.append(filled.dropna().assign(factor=name))
        if cells.faults:
            unreadable[name] = grid.lines[sorted(cells.faults)].tolist()
    return Factors(stacked(pieces), unreadable, blank_words)


def _blank_words(cells: TypedColumns, name: str) -> list[str]:
    """A dash or n/a is no name, and a word that the settings map is settled."""
    words = {value for value in cells.column(name).values if isinstance(value, str) and value.isalpha()}
    return sorted(word for word in words if word.lower() in BLANKS and plain(word) not in cells.renamed(name))
