"""For the finding `no_extension`: the programme that would earn one step, with no failure."""

from collections.abc import Mapping, Sequence

import numpy as np

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.extension import rule
from fleetlife.flows.extension.evidence import Weighed
from fleetlife.flows.extension.repaired import seen_since_new

from .candidates import Allotment, Course
from .refusals import refuted_by_leaders
from .search import leaders_for, least_for, question_for
from .trials import shortfalls_of


def leaders_for_one_step(batch: Batch, levels: Mapping[int, Sequence[Weighed]]) -> dict[int, list[Allotment]]:
    """By group. A group is left out if no programme would do.

    So is one that needs fits to tell, and has fewer units in service than it would take at the least.
    Most part types of a catalogue are that small, and the fits would double the time of a run.
    """
    lives, questions = seen_since_new(batch)["life"].to_numpy(np.int64), []
    for group, own in levels.items():
        part, resource = own[0].part, own[0].evidence.leaders.resource
        course = Course(part, resource, rule.one_step_past(part, resource), allowed_failures=0)
        shortfalls = shortfalls_of(own, course.run_to, lives)
        if any(reason for each in shortfalls for reason in refuted_by_leaders(each.weighed, course.run_to)):
            continue
        if shortfalls and (not course.needs_fits or least_for(course, shortfalls[0]) <= part.in_service):
            questions.append(question_for(batch, group, course, own))
    answers = leaders_for(batch, questions)
    return {question.group: answer for question, answer in zip(questions, answers, strict=True) if answer}
