"""Which of the failures that have gone are only told differently now, and which are lost.

A correction changes one thing about a failure, such as its age, its date or its serial. So a failure that has gone is
paired with a new one that agrees in the rest. The surest kinds of agreement are tried first.
"""

import datetime
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

#: A corrected age stays within this share of the old one, unless a serial or a line shows that the failure is the same.
_NEAR_AGE = 0.1
_NEAR_DATE = datetime.timedelta(days=31)
#: So many lines of a table without serials may get quite another age in one night. More look like another table.
_FEW_LINES = 3


@dataclass(slots=True)
class Failure:
    """One that has gone or one that is new. Names are folded."""

    row: int
    part_type: str
    serial: str | None
    asset: str | None
    age: float
    date: datetime.datetime | None
    #: Its file, sheet and line, and the digest of that file.
    place: str
    sha256: str | None
    #: How many equal failures it stands for, less those that have been paired.
    count: int
    #: For one that has gone: an earlier run has listed it as withdrawn already.
    is_withdrawn: bool
    #: For one that has gone: its part type has no lives any more, and may have been renamed.
    is_orphan: bool
    #: For a new one: it is dated after all that the previous run knew.
    is_recent: bool


class _Likeness(NamedTuple):
    #: Only failures with the same key are compared. None leaves a failure out.
    key: Callable[[Failure], Hashable]
    agrees: Callable[[Failure, Failure], bool] = lambda gone, new: True
    order: Callable[[Failure], float] = lambda failure: failure.age


def lost_failures(gone: list[Failure], new: list[Failure]) -> list[Failure]:
    """Those that no new failure accounts for, each with the `count` that is lost."""
    for pairs in _on_the_same_line(gone, new):
        if _are_converted(pairs):
            _take_as_one(pairs)
    for likeness in _LIKENESSES:
        _take_as_one(_candidates(gone, new, likeness, lambda failure: failure.part_type))
    for pairs in _on_the_same_line(gone, new):
        if len(pairs) <= _FEW_LINES:
            _take_as_one(pairs)
    orphans = [failure for failure in gone if failure.is_orphan]
    for likeness in _SURE_LIKENESSES:
        _take_as_one(_candidates(orphans, new, likeness, lambda failure: ""))
    return [failure for failure in gone if failure.count]


def _has_near_age(gone: Failure, new: Failure) -> bool:
    return abs(gone.age - new.age) <= _NEAR_AGE * max(gone.age, new.age)


def _has_near_date(gone: Failure, new: Failure) -> bool:
    return gone.date is not None and new.date is not None and abs(gone.date - new.date) <= _NEAR_DATE


def _may_be_one_unit(gone: Failure, new: Failure) -> bool:
    return gone.serial is None or new.serial is None or gone.serial == new.serial


def _is_no_later_failure(gone: Failure, new: Failure) -> bool:
    """A serial may fail again. That must not pass for the return of a failure that was lost."""
    if _has_near_date(gone, new):
        return True
    return not new.is_recent and (not gone.is_withdrawn or _has_near_age(gone, new))


def _is_unnamed_and_near(gone: Failure, new: Failure) -> bool:
    is_undated = gone.date is None or new.date is None
    return is_undated and not gone.is_withdrawn and _may_be_one_unit(gone, new) and _has_near_age(gone, new)


def _is_redated(gone: Failure, new: Failure) -> bool:
    """On one asset. If its serial was corrected along with its date, its age must still agree."""
    is_same_unit = _may_be_one_unit(gone, new) or (not new.is_recent and _has_near_age(gone, new))
    return _has_near_date(gone, new) and is_same_unit


def _timestamp(failure: Failure) -> float:
    return (failure.date - datetime.datetime.min).total_seconds() if failure.date else 0.0


_SURE_LIKENESSES = (
    _Likeness(lambda failure: (failure.place, failure.sha256)),
    _Likeness(lambda failure: failure.serial and (failure.serial, failure.age)),
    _Likeness(lambda failure: failure.serial and failure.date and (failure.serial, failure.date)),
    _Likeness(lambda failure: failure.date and (failure.asset, failure.date)),
    _Likeness(lambda failure: failure.age, lambda gone, new: not new.is_recent or _has_near_date(gone, new)),
)
_LIKENESSES = (
    *_SURE_LIKENESSES,
    _Likeness(lambda failure: failure.serial, _has_near_age),
    _Likeness(lambda failure: failure.serial, _is_no_later_failure),
    _Likeness(lambda failure: failure.date and (failure.asset,), _is_redated, _timestamp),
    _Likeness(lambda failure: failure.place, _is_unnamed_and_near),
    _Likeness(lambda failure: "", _is_unnamed_and_near),
)


def _candidates(
    gone: list[Failure], new: list[Failure], likeness: _Likeness, family: Callable[[Failure], str]
) -> Iterator[tuple[Failure, Failure]]:
    """Both sides of each key are walked through in order, as two sorted lists are merged."""
    sides: dict[Hashable, tuple[list[Failure], list[Failure]]] = defaultdict(lambda: ([], []))
    for side, failures in enumerate((gone, new)):
        for failure in failures:
            if failure.count and (key := likeness.key(failure)) is not None:
                sides[family(failure), key][side].append(failure)
    for olds, freshes in sides.values():
        olds.sort(key=likeness.order, reverse=True)
        freshes.sort(key=likeness.order, reverse=True)
        while olds and freshes:
            old, fresh = olds[-1], freshes[-1]
            if not (old.count and fresh.count):
                (freshes if old.count else olds).pop()
            elif likeness.agrees(old, fresh):
                (olds if old.count <= fresh.count else freshes).pop()
                yield old, fresh
            else:
                (olds if likeness.order(old) < likeness.order(fresh) else freshes).pop()


def _take_as_one(pairs: Iterable[tuple[Failure, Failure]]) -> None:
    for gone, new in pairs:
        paired = min(gone.count, new.count)
        gone.count -= paired
        new.count -= paired


def _on_the_same_line(gone: list[Failure], new: list[Failure]) -> Iterable[list[tuple[Failure, Failure]]]:
    """For each part type, the lines of tables whose failure now has another age."""
    same_line = _Likeness(
        lambda failure: None if failure.date else failure.place,
        lambda old, fresh: not old.is_withdrawn and _may_be_one_unit(old, fresh),
    )
    pairs = defaultdict(list)
    for old, fresh in _candidates(gone, new, same_line, lambda failure: failure.part_type):
        pairs[old.part_type].append((old, fresh))
    return pairs.values()


def _are_converted(pairs: list[tuple[Failure, Failure]]) -> bool:
    """The ages have changed by one factor, as from minutes to hours."""
    ratios = [fresh.age / old.age for old, fresh in pairs if old.age]
    return len(ratios) > _FEW_LINES and max(ratios) <= 1.01 * min(ratios)
