"""From the leaders that a programme picks to its chance of passing."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.extension import rule
from fleetlife.flows.results.state import state_of
from fleetlife.models.numerics.arrays import Ints, Mask
from fleetlife.models.service.programme import Prospects, Stretch, ageless_draws, prospects_of
from fleetlife.models.service.risk import Risks

from .candidates import Course

_DRAWS = 200


def prospects(batch: Batch, group: int, course: Course, lives: Ints, is_new: Mask) -> Prospects | None:
    """`lives` names each leader's life. A leader that `is_new` only copies that life's factors.

    None where the records hold no service at all.
    """
    part, state = course.part, state_of(batch)
    if not state.life_models.has_law[group] and not part.exposure:
        return None
    units = state.units.take(np.flatnonzero((state.units.group == group) & ~np.isnan(state.units.life)))
    rows = pd.Index(units.life).get_indexer(lives)
    own, alike = units.take(rows[~is_new]), units.take(rows[is_new & (rows >= 0)])
    unlike = Risks.of_unknown_units(group, int(np.count_nonzero(rows < 0)))
    # A unit in service carries its wear among its risks. With no such unit, the wear must stay in the law.
    models = state.failure_models if len(units.life) else state.life_models
    risks = Risks._make(map(np.concatenate, zip(own.risks, alike.risks.of_new_units(), unlike, strict=True)))
    age = np.r_[own.age, np.zeros(np.count_nonzero(is_new))]

    start = np.maximum(course.resource - age, 0)
    if part.hides_failures:
        # A failure counts if the check that finds it is past the resource.
        between_checks = np.full(len(age), np.nan)
        between_checks[: len(own.age)] = own.checks.expected.days_between * own.per_day
        last_check = course.resource - age - between_checks
        start = np.where(last_check > 0, last_check, -risks.unseen)
    stretch = Stretch(start, np.maximum(course.run_to - age, 0))

    if models.has_law[group]:
        own_set = models._replace(members=models.members[models.members["group"] == group])
        laws = own_set.drawn(_at_start(risks, stretch), stretch.end - stretch.start, _DRAWS)
    else:
        laws = ageless_draws(group, part.failures, part.exposure, _DRAWS)
        risks = risks._replace(follows_law=np.ones(len(age), bool))
    detection = rule.detection_of(part) if part.hides_failures else 1
    return prospects_of(risks, stretch, laws, course.allowed_failures, detection)


def _at_start(risks: Risks, stretch: Stretch) -> Risks:
    return risks._replace(virtual_age=risks.virtual_age + stretch.start)
