"""From the factors of one part type to the columns of a regression."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.factor_kinds import NOT_RECORDED, OTHERS, TRANSFORMS, transformed
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, sums

#: With more levels than this, only the largest and the plainly worst get an effect of their own.
MOST_LEVELS, _LARGEST = 20, 8
#: The chance that a level is taken for plainly worst where all are alike.
_FALSE_PICK = 0.005


class Values(NamedTuple):
    """One factor in every row of some lives."""

    name: str
    kind: str
    #: A transformed number, or a position in `levels`. NaN where it is not recorded.
    of_row: Floats
    levels: NDArray[np.object_]

    @classmethod
    def of(cls, name: str, kind: str, column: pd.Series) -> "Values":
        if kind in TRANSFORMS:
            return cls(name, kind, transformed(kind, column.to_numpy(float, na_value=np.nan)), np.empty(0, object))
        codes, distinct = pd.factorize(column)
        words = np.array([f"{each:.15g}" if isinstance(each, float) else str(each) for each in distinct], object)
        order = np.array(sorted(range(len(words)), key=lambda at: (words[at].casefold(), words[at])), int)
        return cls(name, kind, np.r_[np.argsort(order), np.nan][codes], words[order])


class Term(NamedTuple):
    """A column: a level against its factor's reference, or a number."""

    factor: int
    level: str | None
    #: What the column counts as 1, in the transformed number's own measure.
    step: float = 1.0
    #: ±1 where no failure stands on that side, so that the likelihood rises with the coefficient for ever.
    open_side: int = 0


class Factor(NamedTuple):
    name: str
    kind: str
    #: How many values are recorded.
    levels: int
    reference: str | None
    #: Each row's level, as the fit tells them apart. For a number, None or `NOT_RECORDED`.
    level_of_row: NDArray[np.object_]
    #: It is recorded for failures or for survivors, but hardly for both, and so is left out.
    is_lopsided: bool
    is_lumped: bool


class Design(NamedTuple):
    factors: list[Factor]
    terms: list[Term]
    #: Cell × term, centred on the failures. A cell is all rows with the same values.
    cells: Floats
    cell_of_row: Ints


def values_of(table: pd.DataFrame, kinds: Mapping[str, str]) -> list[Values]:
    return [Values.of(name, kind, table[name]) for name, kind in kinds.items()]


def design_of(values: list[Values], lives: Lifetimes, expected: Floats) -> Design:
    """Of the factors that vary in these rows. `expected` is each row's failures if no factor had an effect."""
    failures, survivors = lives.units * lives.failed, lives.units * ~lives.failed
    factors: list[Factor] = []
    terms: list[Term] = []
    columns, key = [np.empty((len(failures), 0))], np.zeros(len(failures), np.int64)
    for each in values:
        is_missing = np.isnan(each.of_row)
        distinct, code = np.unique(each.of_row, return_inverse=True)
        recorded = len(distinct) - int(is_missing.any())
        if (recorded if each.kind in TRANSFORMS else len(distinct)) < 2:
            continue
        if each.kind in TRANSFORMS:
            reference, levels = None, np.where(is_missing, NOT_RECORDED, np.array(None))
            own = list(_number(len(factors), each.of_row, failures))
        else:
            names = np.array([*each.levels[distinct[:recorded].astype(int)], NOT_RECORDED], object)[: len(distinct)]
            if recorded > MOST_LEVELS:
                names, code = _lumped(names, code, failures, expected)
            first = int((sums(code, failures) > 0).argmax())
            reference, levels = names[first], names[code]
            own = [_level(len(factors), name, code == at, failures) for at, name in enumerate(names) if at != first]
        is_lopsided = _is_lopsided(is_missing, failures, survivors)
        is_lumped = each.kind not in TRANSFORMS and recorded > MOST_LEVELS
        factors.append(Factor(each.name, each.kind, recorded, reference, levels, is_lopsided, is_lumped))
        if not is_lopsided:
            terms += [term for term, _ in own]
            columns += [column[:, None] for _, column in own]
            key = np.unique(key * len(distinct) + code, return_inverse=True)[1]
    cells = np.empty((key.max(initial=0) + 1, len(terms)))
    cells[key] = np.hstack(columns)
    return Design(factors, terms, cells, key)


def _level(factor: int, name: str, is_in: Mask, failures: Floats) -> tuple[Term, Floats]:
    share = failures @ is_in / max(failures.sum(), 1)
    return Term(factor, name, open_side=int(share == 0)), is_in - share


def _number(factor: int, value: Floats, failures: Floats) -> Iterator[tuple[Term, Floats]]:
    is_known = ~np.isnan(value)
    known, weights = value[is_known], failures[is_known]
    failing = known[weights > 0]
    centre, step, side = known.mean(), known.std(), 0
    if failing.size and failing.min() < failing.max():
        centre = weights @ known / weights.sum()
    elif failing.size:
        centre, side = failing[0], int(failing[0] == known.min()) - int(failing[0] == known.max())
        step = np.abs(known - centre)[known != centre].min() if side else step
    yield Term(factor, None, step, side), np.where(is_known, (value - centre) / step, 0)
    if not is_known.all():
        yield _level(factor, NOT_RECORDED, ~is_known, failures)


def _lumped(
    names: NDArray[np.object_], code: Ints, failures: Floats, expected: Floats
) -> tuple[NDArray[np.object_], Ints]:
    """The largest levels are chosen blind to their failures, and the worst against odds that allow for the search."""
    seen, due = sums(code, failures), sums(code, expected)
    chance = np.where(seen > 0, special.gammainc(np.maximum(seen, 1), due * seen.sum() / max(due.sum(), 1e-300)), 1)
    worst = np.argsort(chance, kind="stable")[: MOST_LEVELS - _LARGEST]
    is_kept = names == NOT_RECORDED
    is_kept[np.argsort(-due, kind="stable")[:_LARGEST]] = is_kept[worst[chance[worst] < _FALSE_PICK / len(names)]] = (
        True
    )
    return np.array([OTHERS, *names[is_kept]], object), (np.cumsum(is_kept) * is_kept)[code]


def _is_lopsided(is_missing: Mask, failures: Floats, survivors: Floats) -> bool:
    if min(failures.sum(), survivors.sum()) < 5:
        return False
    of_failures, of_survivors = (each @ is_missing / each.sum() for each in (failures, survivors))
    return bool((of_failures <= 0.05 and of_survivors >= 0.5) or (of_failures >= 0.95 and of_survivors <= 0.05))
