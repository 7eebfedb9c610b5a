"""The residual resource of a repairable unit: its time up to the failure after its last allowed repair."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.laws import Law
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.numerics.even_points import even_points

from .virtual_age import Repair

_HISTORIES = 4096
#: With more states than this, units share their further lives with the oldest of like state.
_STATES, _BANDS = 40, 8
#: Runs are simulated for at most about so many, all told.
_BUDGET = 2e6


class Resource(NamedTuple):
    mean: Floats
    gamma: Floats


def residual_resource(
    law: Law, repair: Repair, start: Floats, age: Floats, left: Ints, gamma_percent: float
) -> Resource:
    """Of units under one law, at virtual ages in runs that began at `start`, each with so many repairs `left`."""
    if repair.q == 1:
        return _as_old(law, age, left, gamma_percent)
    first = np.array([law.mean_residual(age), law.gamma_residual(age, gamma_percent)])
    states = np.column_stack([age, start * (repair.model == "kijima_1")])
    if len(np.unique(states, axis=0)) > _STATES:
        states = np.ceil(np.sqrt(states / age.max()) * [_BANDS * 3, _BANDS])
    order = np.argsort(-age, kind="stable")
    _, chosen, state = np.unique(states[order], axis=0, return_index=True, return_inverse=True)
    chosen, state = order[chosen], state[np.argsort(order)]

    runs, further = left.max() + 1, np.zeros_like(first)
    histories = 2 ** int(np.log2(np.clip(_BUDGET / (len(chosen) * runs), 256, _HISTORIES)))
    hazards, total = -np.log(even_points(histories, runs).T), np.zeros((len(chosen), histories))
    for repairs, run in enumerate(repair.runs(law, start[chosen, None], age[chosen, None], hazards)):
        total += run
        if repairs == 0:
            first_mean = total.mean(axis=1)
        elif (rows := np.flatnonzero(left == repairs)).size:
            gamma = np.quantile(total, 1 - gamma_percent / 100, axis=1, method="hazen")
            further[:, rows] = np.array([total.mean(axis=1) - first_mean, gamma - first[1, chosen]])[:, state[rows]]
    if repair.q == 0:
        further[0] = left * law.mean()
    return Resource(*(first + further))


def _as_old(law: Law, age: Floats, left: Ints, gamma_percent: float) -> Resource:
    """Failures are then a Poisson count, so the hazard up to the last is gamma with a shape of `left` + 1."""
    nodes, weights = special.roots_hermitenorm(32)
    shapes, which = np.unique(left + 1, return_inverse=True)
    hazards = special.gammainccinv(shapes, special.ndtr(nodes)[:, None])[:, which]
    mean = np.where(left == 0, law.mean_residual(age), weights @ (law.failure_age(age, hazards) - age) / weights.sum())
    return Resource(mean, law.failure_age(age, special.gammainccinv(left + 1, gamma_percent / 100)) - age)
