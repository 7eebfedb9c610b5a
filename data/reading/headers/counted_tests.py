"""Whether a header is that of tests by age. Its words may also head lifetimes, so the first values decide."""

from collections.abc import Mapping, Sequence

import numpy as np

from fleetlife.data.reading.cell import Cell
from fleetlife.data.reading.vocabulary import plain
from fleetlife.models.numerics.arrays import Floats

from .matching import Certainty, Matches
from .titles import Title

#: These may also head the age at a unit's last inspection.
_OR_AN_AGE = {plain(word) for word in ("inspected", "checked", "перевірено", "оглянуто", "проверено", "осмотрено")}


def heads_tests(titles: Sequence[Title], matches: Matches, constants: Mapping[str, Cell], has_serials: bool) -> bool:
    """`matches` and `constants` are those of the header as a table of tests."""
    best = {name: max(found) for name, found in matches.items()}
    has_age = "age" in {*best, *constants} or {"date", "made_date"} <= {*best, *constants}
    outcomes = [name for name in ("failures", "passed") if name in best]
    if not has_age or not outcomes:
        return False
    if "tested" in constants or ("tested" in best and best["tested"].certainty is Certainty.MAPPED):
        return True
    counts = {name: titles[best[name].position].numbers() for name in ("tested", *outcomes) if name in best}
    if has_serials or not all(_are_counts(each) for each in counts.values()):
        return False
    if "tested" not in best:
        are_sure = len(outcomes) == 2 and best["passed"].certainty > Certainty.WEAK
        return are_sure and _has_several(counts["passed"])
    if not _has_several(counts["tested"]):
        return False  # yes or no for each unit
    is_counted = any(_has_several(counts[name]) or best[name].certainty >= Certainty.OURS for name in outcomes)
    if is_counted:
        return True
    # A status of 0 or 1 is left, beside either the number tested, a count of equal lives, or an age.
    tested = titles[best["tested"].position]
    if best["tested"].certainty is Certainty.WEAK:
        return False
    if plain(tested.text) in _OR_AN_AGE and "age" in best:
        return bool(np.any(counts["tested"] > titles[best["age"].position].numbers()))
    return True


def _are_counts(numbers: Floats) -> bool:
    """Most of them, as a slip in one row must only reject that row."""
    known = numbers[~np.isnan(numbers)]
    return bool(2 * np.count_nonzero(known == np.round(known)) >= known.size)


def _has_several(counts: Floats) -> bool:
    return bool(np.any(counts > 1))
