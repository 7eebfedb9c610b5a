"""A programme for one part type: how many leaders, which ones, until when, and with what chance."""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.extension import evidence
from fleetlife.flows.extension.evidence import Weighed
from fleetlife.flows.results import state
from fleetlife.flows.results.unit_outlook import dates_after
from fleetlife.models.numerics.arrays import Floats

from .candidates import Allotment, Course, picked_from
from .prospects import prospects
from .reachable import Reachable
from .search import leaders_for, question_for

#: The tables that planning reads.
READS = tuple(dict.fromkeys((*evidence.READS, *state.READS, "extension_bars", "lots_of_units", "programme_serials")))
#: Less than this share of a unit is not worth one more in reserve.
_NEGLIGIBLE = 0.1


class Leader(NamedTuple):
    """A unit in service, or `quantity` equal ones."""

    serial: str | None
    asset: str | None
    lot: str | None
    level: str | None
    quantity: int
    age: float
    #: None where its usage is not known.
    arrives: datetime.date | None
    #: It may serve to the programme's age already.
    is_sent: bool
    #: The approval of the present resource lapses before it gets there, and the programme would end with that.
    meets_a_lapse: bool


class Plan(NamedTuple):
    course: Course
    #: How many more units must set out from the resource, by level or under None.
    by_level: dict[str | None, int]
    #: They are fewer where too few units in service can get there.
    units: list[Leader]
    #: These three are None where the records hold no service.
    chance: float | None
    expected_failures: float | None
    #: How many further units must start, as some will fail before they reach the resource.
    reserve: int | None
    #: Nothing shows whether units age, so those three take it that they do not.
    is_a_guess: bool

    @property
    def leaders(self) -> int:
        return sum(self.by_level.values())

    @property
    def serials(self) -> list[str]:
        return [unit.serial for unit in self.units if unit.serial is not None]

    @property
    def not_in_service(self) -> int:
        return self.leaders - sum(unit.quantity for unit in self.units)

    @property
    def end_date(self) -> datetime.date | None:
        dates = [unit.arrives for unit in self.units if unit.arrives]
        return max(dates) if dates and len(dates) == len(self.units) and not self.not_in_service else None


class Request(NamedTuple):
    group: int
    #: Today's evidence, from the course's resource on.
    levels: Sequence[Weighed]
    course: Course
    #: A programme that has begun keeps its size, so it asks for at least this many more leaders.
    at_least: int = 0


def plans_for(batch: Batch, requests: Sequence[Request]) -> list[Plan | None]:
    """None where no number of leaders would do."""
    reachable, questions = [], []
    for group, levels, course, _ in requests:
        reachable.append(Reachable.of(batch, group, course.resource, course.run_to))
        questions.append(question_for(batch, group, course, levels, reachable[-1].candidates))
    answers = zip(requests, leaders_for(batch, questions), reachable, strict=True)
    return [
        None
        if allotments is None
        else _plan(batch, each.group, each.course, _filled_up(allotments, each.at_least, units), units)
        for each, allotments, units in answers
    ]


def _filled_up(allotments: list[Allotment], at_least: int, reachable: Reachable) -> list[Allotment]:
    """Add the leaders that are wanted beyond the need.

    Those that are on their way already count first. The weakest level, which comes first, gets the rest.
    """
    missing = at_least - sum(each.leaders for each in allotments)
    if not allotments or missing <= 0:
        return allotments
    needed = [each.life for each in picked_from(reachable.candidates, allotments) if not each.is_new]
    sent = reachable.candidates.life[reachable.is_sent]
    spare = sent[~np.isin(sent, needed)][:missing]
    unfilled, filled = missing - len(spare), []
    for each in allotments:
        is_own = np.isin(spare, each.lives)
        filled.append(each._replace(leaders=each.leaders + int(is_own.sum())))
        spare = spare[~is_own]
    return [filled[0]._replace(leaders=filled[0].leaders + unfilled), *filled[1:]]


def _plan(batch: Batch, group: int, course: Course, allotments: list[Allotment], reachable: Reachable) -> Plan:
    if not allotments:
        return Plan(course, {}, [], chance=1, expected_failures=0, reserve=0, is_a_guess=False)
    picked, units = picked_from(reachable.candidates, allotments), reachable.units
    rows = pd.Index(reachable.candidates.life).get_indexer([each.life for each in picked])
    arrivals = days_as_dates(batch, reachable.days)
    lots = batch["lots_of_units"].set_index("life")["lot"]
    chosen = [
        Leader(
            serial=units.serial[row],
            asset=units.asset[row],
            lot=lots.get(each.life),
            level=each.level,
            quantity=round(each.quantity),
            age=float(units.age[row]),
            arrives=arrivals[row],
            is_sent=bool(reachable.is_sent[row]),
            meets_a_lapse=bool(units.limits.lapse.days[row] < reachable.days[row]),
        )
        for row, each in sorted(zip(rows, picked, strict=True), key=lambda pair: pair[0])
        if not each.is_new
    ]

    quantities = [round(each.quantity) for each in picked]
    is_new = np.repeat([each.is_new for each in picked], quantities)
    lives = np.repeat([each.life for each in picked], quantities)
    expected = prospects(batch, group, course, lives, is_new)
    return Plan(
        course=course,
        by_level={each.level: each.leaders for each in allotments},
        units=chosen,
        chance=expected.chance if expected else None,
        expected_failures=expected.failures if expected else None,
        reserve=_reserve(sum(quantities), expected.lost_before) if expected else None,
        is_a_guess=bool(np.isnan(state.life_models_of(batch).doubt.confidence[group])),
    )


def _reserve(leaders: int, lost: float) -> int:
    """n/(1 − lost/n) − n further units make up for the losses of n, if they are lost at the same rate."""
    share_kept = max(1 - lost / leaders, 1e-3)  # so that the number stays finite
    return math.ceil(leaders / share_kept - leaders - _NEGLIGIBLE)


def days_as_dates(batch: Batch, days: Floats) -> list[datetime.date | None]:
    return [None if pd.isna(moment) else moment.date() for moment in dates_after(batch, days)]
