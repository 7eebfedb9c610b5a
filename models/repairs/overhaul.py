"""When to overhaul a unit that repairs do not renew. An overhaul every T costs (planned + failure × M(T))/T."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import Law
from fleetlife.models.laws.weighted import Quantity, WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Ints, Values
from fleetlife.models.numerics.even_points import even_points
from fleetlife.models.numerics.global_minimum import Loss, lowest, scan

from .virtual_age import Repair

_HISTORIES, _RUNS, _POINTS = 512, 48, 200
#: Simulation is dear, so advice takes so many members of a set.
_MEMBERS = 16
#: The search goes from and to these multiples of the first failure's median age.
_SPAN = 1e-4, 1e6
#: A saving below this share is within the error of the simulation. Minimal repair needs none, so less will do there.
_WORTHWHILE, _WORTHWHILE_IF_EXACT = 5e-3, 1e-3


class Overhaul(NamedTuple):
    """Under the law in use, and as advised under doubt and within the resource. An age is NaN where none pays."""

    age: Floats
    cost_rate: Floats
    run_to_failure_cost_rate: Floats
    advised_age: Floats
    #: Against running to the resource. With none, the cost of never overhauling may have no limit, and these are NaN.
    saving: Floats
    saving_lower: Floats


@np.errstate(all="ignore")
def advise_overhaul(
    in_use: WeightedLaws,
    doubt: WeightedLaws,
    repairs: Sequence[Repair],
    planned: Floats,
    failure: Floats,
    resource: Floats,
    confidence: Floats,
) -> Overhaul:
    """Each set is one problem. A resource is ∞ where there is none."""
    sets = np.arange(len(repairs))
    worthwhile = np.array([_WORTHWHILE_IF_EXACT if repair.q == 1 else _WORTHWHILE for repair in repairs])

    def cost_rate(laws: WeightedLaws) -> Quantity:
        def prepare(family: Law, owner: Ints) -> Loss:
            count = mean_failures(family, [repairs[each] for each in owner])
            return lambda some, age: (planned[owner[some]] + failure[owner[some]] * count(some, age)) / age

        return laws.prepared(prepare)

    median = in_use.quantity(lambda law, _, share: law.quantile(share)).mean(sets, np.full(len(sets), 0.5))
    young, old, step = median * _SPAN[0], median * _SPAN[1], np.full(len(sets), 0.2)
    known = cost_rate(in_use).mean
    best, endless = lowest(known, *scan((young, old, step)), precision=1e-8), known(sets, old)
    pays = best.loss < endless * (1 - worthwhile)
    has_limit = known(sets, 1e3 * old) < 1.001 * endless

    guess = np.minimum(np.where(pays, best.time, 10 * median), resource)
    few = doubt.thinned(_MEMBERS, doubt.quantity(lambda law, _, age: law.log_sf(age)).values(sets, guess))
    costs = cost_rate(few)
    cautious, end = partial(costs.mean, power=2), np.minimum(resource, np.where(pays, 30 * guess, old))
    advised = lowest(cautious, *scan((np.minimum(young, end / 100), end, step / 2)))
    saving = 1 - advised.loss / cautious(sets, end)
    is_advised = (saving > worthwhile) & (pays | np.isfinite(resource))
    savings = 1 - costs.values(sets, np.where(is_advised, advised.time, end)) / costs.values(sets, end)
    lower, _ = few.bounds_of(savings, sets, confidence)
    unknown = np.where(is_advised & np.isinf(resource), np.nan, 0)
    return Overhaul(
        np.where(pays, best.time, np.nan),
        np.where(pays, best.loss, np.where(has_limit, endless, np.nan)),
        np.where(has_limit, endless, np.nan),
        np.where(is_advised, advised.time, np.nan),
        np.where(is_advised, saving, 0) + unknown,
        lower + unknown,
    )


def mean_failures(laws: Law, repairs: Sequence[Repair]) -> Loss:
    """M(T) from new, for flat laws. It is the cumulative hazard under minimal repair, and is otherwise simulated."""
    tables = {index: _simulated(laws[index], repair) for index, repair in enumerate(repairs) if repair.q < 1}

    def count(some: Ints, age: Floats) -> Floats:
        counts = -np.asarray(laws[some].log_sf(age))
        for index in tables.keys() & set(some.tolist()):
            rows, (ages, means) = np.flatnonzero(some == index), tables[index]
            within = np.exp(np.interp(np.log(age[rows]), np.log(ages), np.log(means)))
            beyond = means[-1] + _after_the_last(laws[index], repairs[index], ages, means, age[rows])
            counts[rows] = np.select([age[rows] < ages[0], age[rows] > ages[-1]], [counts[rows], beyond], within)
        return counts

    return count


def _after_the_last(law: Law, repair: Repair, ages: Floats, means: Floats, until: Floats) -> Values:
    """The failures from the last simulated age on.

    Under `kijima_1` the virtual age is about q T, so they are ΔH(q T)/q. That leaves out the ageing within a run, so
    an ageing unit keeps at least the rate of its last runs. Under any other model, failures settle at that rate.
    """
    at_the_last_rate = (until - ages[-1]) * (means[-1] - means[-20]) / (ages[-1] - ages[-20])
    if repair.model != "kijima_1" or repair.q == 0:
        return at_the_last_rate
    as_a_flow = (law.log_sf(repair.q * ages[-1]) - law.log_sf(repair.q * until)) / repair.q
    is_ageing = law.hazard(repair.q * until) > law.hazard(repair.q * ages[-1])
    return np.where(is_ageing, np.maximum(as_a_flow, at_the_last_rate), as_a_flow)


def _simulated(law: Law, repair: Repair) -> tuple[Floats, Floats]:
    """Ages, and M there: the first failure exactly, and the later ones as counted."""
    times = np.cumsum(list(repair.runs(law, 0.0, 0.0, -np.log(even_points(_HISTORIES, _RUNS).T))), axis=0)
    ages = np.geomspace(law.quantile(0.002), np.quantile(times[-1], 0.01), _POINTS)
    return ages, law.cdf(ages) + np.interp(
        ages, np.sort(times[1:], axis=None), np.arange(0.5, times[1:].size), 0
    ) / _HISTORIES
