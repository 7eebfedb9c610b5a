"""How many more leaders earn a target: the fewest with which every allowed ending passes the rule for an extension.

Fitting is quick only for many part types at once. So each search is a generator, which yields the trials that it
needs next and is sent their verdicts. `leaders_for` runs many searches in step.
"""

from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.extension import rule
from fleetlife.flows.extension.evidence import Weighed
from fleetlife.flows.extension.repaired import seen_since_new
from fleetlife.models.numerics.arrays import Ints

from .candidates import (
    Allotment,
    Candidates,
    Course,
    orders_of_failing,
    picked_from,
    ranks_by_factor,
    those_that_may_fail,
)
from .outcomes import Outcome
from .trials import Shortfall, Trial, put_to_the_rule, shortfalls_of

Found = TypeVar("Found")
Search = Generator[list[Trial], list[list[Shortfall]], Found]
#: By level.
Allotments = dict[str | None, Allotment]

#: No level gets more leaders than this.
MOST_LEADERS = 1000
#: No programme has leaders for more levels than this. Each of its endings is weighed for every level.
MOST_LEVELS_WITH_LEADERS = 100
#: After its first guess, a search tries this many counts at once.
_COUNTS_AT_ONCE = 5
#: A part type with more lives than this is slow to fit, so it gets fewer trials.
_MANY_LIVES = 2000


class Question(NamedTuple):
    group: int
    course: Course
    #: The levels that fall short today.
    shortfalls: list[Shortfall]
    #: The answer must hold for the leaders that each of these would give. There are none if it needs no trial.
    sources: list[Candidates]
    #: As `ranks_by_factor` gives them.
    ranks: list[dict[int, float]]
    #: The lives of each level that needs evidence, whether it falls short today or not.
    members: list[Ints]


def question_for(
    batch: Batch, group: int, course: Course, levels: Sequence[Weighed], soonest: Candidates | None = None
) -> Question:
    """The oldest units add the least service to the records, and new units the most. Any others lie between.

    So the `soonest` seldom change the answer, and it is the same before the units' usage is known.
    Among many lives, the service of a few young units changes nothing.
    """
    lives = seen_since_new(batch)["life"].to_numpy(np.int64)
    shortfalls = shortfalls_of(levels, course.run_to, lives)
    if not course.needs_fits and all(each.weighed.level is None for each in shortfalls):
        return Question(group, course, shortfalls, [], [], [])
    oldest = Candidates.oldest_first(batch, group, course.resource, course.run_to)
    sources = [oldest] if course.part.lives > _MANY_LIVES else [oldest, oldest.take(slice(0))]
    if soonest is not None:
        sources.append(soonest)
    if not course.allowed_failures:
        return Question(group, course, shortfalls, sources, [], [])
    members = [lives[level.members] for level in levels if level.level is not None]
    return Question(group, course, shortfalls, sources, ranks_by_factor(batch, group), members)


def leaders_for(batch: Batch, questions: Sequence[Question]) -> list[list[Allotment] | None]:
    """For each question, the leaders of each level that needs any. None beyond the limits on leaders and levels."""
    answers: list[list[Allotment] | None] = [None] * len(questions)
    searches = dict(enumerate(map(_search, questions)))
    asked: dict[int, list[Trial]] = {}
    verdicts: dict[Trial, list[Shortfall]] = {}
    while searches:
        for number, search in list(searches.items()):
            try:
                asked[number] = (
                    search.send([verdicts[each] for each in asked[number]]) if number in asked else next(search)
                )
            except StopIteration as end:
                answers[number] = end.value
                del searches[number]
        if trials := list(dict.fromkeys(trial for number in searches for trial in asked[number])):
            verdicts = dict(zip(trials, put_to_the_rule(batch, trials), strict=True))
    return answers


def _search(question: Question) -> Search[list[Allotment] | None]:
    """Give leaders to one level or population after another, until no ending leaves any level short."""
    course, shortfalls = question.course, question.shortfalls
    if shortfalls and not question.sources:
        least = least_for(course, shortfalls[0])
        return [Allotment(None, shortfalls[0].lives, shortfalls[0].model, least)] if least <= MOST_LEADERS else None
    allotments: Allotments = {}
    had_head_start: set[str] = set()
    while shortfalls:
        if len(_lacking(shortfalls, course)) > MOST_LEVELS_WITH_LEADERS:
            return None
        weakest = shortfalls[0].weighed
        level, population = weakest.level, weakest.population
        if level is not None and level not in allotments:
            allotments.pop(None, None)  # the levels' own leaders count for all lives together too
        if population and population not in had_head_start and weakest.lacks_own_leaders(course.run_to):
            had_head_start.add(population)
            allotments, shortfalls = yield from _head_start(question, population, allotments, shortfalls)
            continue
        enough = yield from _fewest(question, allotments, _next_allotment(course, shortfalls[0], allotments))
        if enough is None:
            return None
        allotments[level], shortfalls = enough
    return list(allotments.values())


def _head_start(
    question: Question, population: str, allotments: Allotments, shortfalls: list[Shortfall]
) -> Search[tuple[Allotments, list[Shortfall]]]:
    """Give all levels of a population the leaders that they surely need, and tell what is then still short.

    No such level gains from another's leaders, so one round of trials serves them all. A level's first guess
    is only a lower bound. It gets up to one more leader for each allowed failure here, and any others in its own turn.
    """
    course = question.course
    for _ in range(course.allowed_failures + 1):
        lacking = _lacking([each for each in shortfalls if each.weighed.population == population], course)
        raised = {level: _next_allotment(course, each, allotments) for level, each in lacking.items()}
        is_too_large = len(raised) > MOST_LEVELS_WITH_LEADERS or any(
            each.leaders > MOST_LEADERS for each in raised.values()
        )
        if is_too_large or not raised:
            break
        allotments = allotments | raised
        verdicts = yield _trials(question, list(allotments.values()))
        shortfalls = [shortfall for verdict in verdicts for shortfall in verdict]
    return allotments, shortfalls


def _lacking(shortfalls: Iterable[Shortfall], course: Course) -> dict[str | None, Shortfall]:
    """For each level that lacks leaders of its own, its first shortfall."""
    lacking: dict[str | None, Shortfall] = {}
    for each in shortfalls:
        if each.weighed.lacks_own_leaders(course.run_to):
            lacking.setdefault(each.weighed.level, each)
    return lacking


def _next_allotment(course: Course, shortfall: Shortfall, allotments: Allotments) -> Allotment:
    """The fewest leaders that are not yet known to be too few for that level."""
    level = shortfall.weighed.level
    if level in allotments:
        return allotments[level]._replace(leaders=allotments[level].leaders + 1)
    return Allotment(level, shortfall.lives, shortfall.model, least_for(course, shortfall))


def least_for(course: Course, shortfall: Shortfall) -> int:
    """Where a search may begin. A shortfall that came with supposed failures must not count them a second time."""
    if shortfall.weighed.part.failures > course.part.failures:
        return course.allowed_failures + 1
    return rule.least_leaders(course.part, shortfall.weighed.evidence.leaders, course.run_to, course.allowed_failures)


def _fewest(
    question: Question, others: Allotments, first: Allotment
) -> Search[tuple[Allotment, list[Shortfall]] | None]:
    """The fewest leaders for one level from `first` on, and the other levels that are then still short.

    By exponential search and then bisection. That assumes that more leaders never turn a pass into a failure.
    """
    at_once = 1 if question.course.part.lives > _MANY_LIVES else _COUNTS_AT_ONCE
    failing, passing = first.leaders - 1, None
    counts = [first.leaders] if first.leaders <= MOST_LEADERS else []
    while counts:
        tried = [first._replace(leaders=count) for count in counts]
        trials = [_trials(question, [*(others | {first.level: each}).values()]) for each in tried]
        verdicts = iter((yield [trial for own in trials for trial in own]))
        for allotment, own in zip(tried, trials, strict=True):
            short = [shortfall for _ in own for shortfall in next(verdicts)]
            if all(shortfall.weighed.level != first.level for shortfall in short):
                passing = allotment, short
                break
            failing = allotment.leaders
        if passing:
            counts = _between(failing, passing[0].leaders, at_once)
        else:
            counts = _beyond(failing, failing - first.leaders + 1, at_once)
    return passing


def _between(failing: int, passing: int, at_once: int) -> list[int]:
    return sorted({round(count) for count in np.linspace(failing, passing, at_once + 2)} - {failing, passing})


def _beyond(failing: int, stride: int, at_once: int) -> list[int]:
    return sorted({min(failing + stride * 2**power, MOST_LEADERS) for power in range(at_once)} - {failing})


def _trials(question: Question, allotments: Sequence[Allotment]) -> list[Trial]:
    course, levels = question.course, [each.level for each in allotments]
    ranks = question.ranks if None in levels else []
    endings = (
        ending
        for source in question.sources
        for picked in orders_of_failing(picked_from(source, allotments), ranks)
        for ending in course.endings(picked, those_that_may_fail(picked, question.members))
    )
    return [Trial(Outcome(question.group, ending), course.resource, course.run_to) for ending in dict.fromkeys(endings)]
