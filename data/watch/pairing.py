"""Which of the failures that have gone are only told differently now, and which are lost.

A correction changes one thing about a failure, such as its age, its date or its serial. So a failure that has gone is
paired with a new one that agrees in the rest. The surest kinds of agreement are tried first.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

#: A corrected age stays within this share of the old one, unless a serial or a line shows that the failure is the same.
_NEAR_AGE = 0.1
_NEAR_DATE = datetime.timedelta(days=31)
#: So many lines of a table without serials may get quite another age in one night. More look like another table.
_FEW_LINES = 3
#: Ages were converted by one factor if their ratios, which rounding blurs, agree to within this.
_SAME_RATIO = 1.01


@dataclass(slots=True)
class Failure:
    """One that has gone or one that is new. Names are folded, and an unknown asset is empty."""

    #: Its row of the table `changed_failures`.
    number: int
    part_type: str
    serial: str | None
    asset: str
    age: float
    date: datetime.datetime | None
    #: Its file, sheet and line, and the digest of that file.
    place: str
    sha256: str
    #: How many equal failures it stands for. Pairing counts this down.
    unpaired: int
    #: For one that has gone: an earlier run has listed it as withdrawn already.
    is_withdrawn: bool
    is_past_resource: bool
    #: For a new one: it is dated after all that the previous run knew.
    is_recent: bool


Pair = tuple[Failure, Failure]


class _Paired(NamedTuple):
    gone: Failure
    new: Failure
    failures: int


def _always(gone: Failure, new: Failure) -> bool:
    return True


def _has_near_age(gone: Failure, new: Failure) -> bool:
    return abs(gone.age - new.age) <= _NEAR_AGE * max(gone.age, new.age)


def _has_near_date(gone: Failure, new: Failure) -> bool:
    return gone.date is not None and new.date is not None and abs(gone.date - new.date) <= _NEAR_DATE


def _may_be_one_unit(gone: Failure, new: Failure) -> bool:
    return gone.serial is None or new.serial is None or gone.serial == new.serial


def _is_not_recent(gone: Failure, new: Failure) -> bool:
    return _has_near_date(gone, new) or not new.is_recent


def _is_no_later_failure(gone: Failure, new: Failure) -> bool:
    """A serial may fail again. That must not pass for the return of a failure that was lost."""
    return _has_near_date(gone, new) or not (new.is_recent or gone.is_withdrawn)


def _is_redated(gone: Failure, new: Failure) -> bool:
    """If its serial was corrected along with its date, its age must still agree."""
    is_same_unit = _may_be_one_unit(gone, new) or (not new.is_recent and _has_near_age(gone, new))
    return _has_near_date(gone, new) and is_same_unit


def _is_rewritten(gone: Failure, new: Failure) -> bool:
    """Only in a table without dates, and only in the night when it went."""
    return (gone.date is None or new.date is None) and not gone.is_withdrawn and _may_be_one_unit(gone, new)


def _is_rewritten_nearby(gone: Failure, new: Failure) -> bool:
    return _is_rewritten(gone, new) and _has_near_age(gone, new)


class _Rule(NamedTuple):
    """Two failures are one if both have all of these fields, the fields are equal, and they pass the test."""

    equal: tuple[str, ...]
    test: Callable[[Failure, Failure], bool] = _always
    #: The test looks for near dates, and not for near ages.
    goes_by_date: bool = False


_SURE_RULES = (
    _Rule(("place", "sha256")),  # the very same record, read under other settings
    _Rule(("serial", "age")),  # its date or its asset was corrected
    _Rule(("serial", "date")),  # its age was, or the usage behind that
    _Rule(("asset", "date")),  # its serial was, or a log without serials has other usage
    _Rule(("age",), _is_not_recent),  # its serial was, in a table
)
_LIKELY_RULES = (
    _Rule(("serial",), lambda gone, new: _has_near_age(gone, new) and _is_not_recent(gone, new)),  # 1,100 became 1,090
    _Rule(("serial",), _is_no_later_failure),  # 11,000 became 1,100
    _Rule(("asset",), _is_redated, goes_by_date=True),  # the 1st became the 3rd, which changed its age too
    _Rule(("place",), _is_rewritten_nearby),  # 1,100 became 1,090, with no serial
    _Rule((), _is_rewritten_nearby),  # the same, on another line
)
_SAME_LINE = _Rule(("place",), _is_rewritten)


def lost_failures(gone: list[Failure], new: list[Failure]) -> list[Failure]:
    """Those that no new failure accounts for. `unpaired` is counted down, and then says how many are lost."""
    # A converted table comes first, before its new ages can be paired by chance with the old ages of other lines.
    for pairs in _on_the_same_line(gone, new):
        if _are_converted(pairs):
            _take_as_one(pairs)
    for rule in _SURE_RULES:
        _take_as_one(_pairs(gone, new, rule))
    likely = [pair for rule in _LIKELY_RULES for pair in _take_as_one(_pairs(gone, new, rule))]
    for pairs in _on_the_same_line(gone, new):
        if len(pairs) <= _FEW_LINES:
            likely += _take_as_one(pairs)
    _undo_mass_retreats(likely)
    return [failure for failure in gone if failure.unpaired]


def _undo_mass_retreats(paired: list[_Paired]) -> None:
    """A correction may move a failure from past the resource to before it. Many at once are other failures."""
    retreats = [each for each in paired if each.gone.is_past_resource and not each.new.is_past_resource]
    in_part_type = Counter(each.gone.part_type for each in retreats)
    for each in retreats:
        if in_part_type[each.gone.part_type] > _FEW_LINES:
            each.gone.unpaired += each.failures


def _pairs(gone: list[Failure], new: list[Failure], rule: _Rule) -> Iterator[Pair]:
    """Failures with equal fields are walked through in order of age or date, as two sorted lists are merged."""
    fields = (*rule.equal, "part_type")

    def order(failure: Failure) -> float:
        if rule.goes_by_date and failure.date:
            return (failure.date - datetime.datetime.min).total_seconds()
        return failure.age

    def by_fields(failures: list[Failure]) -> dict[tuple[object, ...], list[Failure]]:
        """Each list has its first failure last, where it is cheap to remove."""
        found = defaultdict(list)
        for failure in sorted((each for each in failures if each.unpaired), key=order, reverse=True):
            if None not in (values := tuple(getattr(failure, name) for name in fields)):
                found[values].append(failure)
        return found

    gone_by_fields = by_fields(gone)
    new_by_fields = by_fields(new) if gone_by_fields else {}
    for values, olds in gone_by_fields.items():
        freshes = new_by_fields.get(values, [])
        while olds and freshes:
            old, fresh = olds[-1], freshes[-1]
            if not (old.unpaired and fresh.unpaired):
                (freshes if old.unpaired else olds).pop()
            elif rule.test(old, fresh):
                (olds if old.unpaired <= fresh.unpaired else freshes).pop()
                yield old, fresh
            else:
                (olds if order(old) < order(fresh) else freshes).pop()


def _take_as_one(pairs: Iterable[Pair]) -> list[_Paired]:
    paired = []
    for gone, new in pairs:
        failures = min(gone.unpaired, new.unpaired)
        gone.unpaired -= failures
        new.unpaired -= failures
        paired.append(_Paired(gone, new, failures))
    return paired


def _on_the_same_line(gone: list[Failure], new: list[Failure]) -> Iterable[list[Pair]]:
    """For each part type, the lines of tables whose failure now has another age."""
    pairs = defaultdict(list)
    for old, fresh in _pairs(gone, new, _SAME_LINE):
        pairs[old.part_type].append((old, fresh))
    return pairs.values()


def _are_converted(pairs: list[Pair]) -> bool:
    """The ages have changed by one factor, as from minutes to hours."""
    ratios = [fresh.age / old.age for old, fresh in pairs if old.age]
    return len(ratios) > _FEW_LINES and max(ratios) <= _SAME_RATIO * min(ratios)
