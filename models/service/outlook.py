"""What is left to each unit in service, by its law and its wear: estimates, and their cautious side."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetlife.models.laws import laws_in
from fleetlife.models.laws.competing_risks import EitherRisk, Risk
from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.repairs.residual_resource import residual_resource

from .bounds import least_residual, least_residual_beside, most_hazard
from .risk import laws_of_units
from .state import FleetState


class Outlook(NamedTuple):
    """As the columns of `unit_outlook`. NaN for a unit that has no law, or no resource left."""

    failed_already: Floats
    mean_residual: Floats
    gamma_residual: Floats
    gamma_residual_lower: Floats
    failure_probability: Floats
    failure_probability_upper: Floats
    resource_mean_residual: Floats
    resource_gamma_residual: Floats


class _Estimates(NamedTuple):
    mean_residual: Floats
    gamma_residual: Floats
    #: The cumulative hazard up to the end of the resource.
    hazard: Floats


def outlook_of(state: FleetState) -> Outlook:
    """A unit of age a that was last seen working at s works at a + t with probability S(a + t)/S(s).

    So all is worked out as it stood at s, and the service a − s is then taken off each residual life.
    """
    left = state.units.limits.designated_resource.left
    left = np.where(left > 0, left, np.nan)
    unseen = state.units.risks.unseen
    last_seen = state.with_risks(state.units.risks.when_last_seen())
    then = _estimates(last_seen, left + unseen)
    least, most = _cautious_side(last_seen, left + unseen, then)
    failed_already, mean = _after_unseen_service(state, then)
    estimates = _Estimates(mean, np.maximum(then.gamma_residual - unseen, 0), then.hazard)
    resource_mean, resource_gamma = _residual_resources(state, estimates)

    def probability(hazard: Floats) -> Floats:
        return np.where(np.isnan(left), np.nan, 0.0 - np.expm1(-hazard))

    return Outlook(
        failed_already=failed_already,
        mean_residual=estimates.mean_residual,
        gamma_residual=estimates.gamma_residual,
        gamma_residual_lower=np.maximum(least - unseen, 0),
        failure_probability=probability(estimates.hazard),
        failure_probability_upper=probability(most),
        resource_mean_residual=resource_mean,
        resource_gamma_residual=resource_gamma,
    )


def _after_unseen_service(state: FleetState, then: _Estimates) -> tuple[Floats, Floats]:
    """The probability 1 − S(a)/S(s) of having failed already, and the mean residual life, which is 0 if it has."""
    mean = then.mean_residual.copy()
    failed_already = np.where(np.isnan(mean), np.nan, state.units.risks.is_worn_out)
    rows = np.flatnonzero(state.units.risks.unseen > 0)
    if rows.size:
        now = state._replace(units=state.units.take(rows))
        unseen = now.units.risks.unseen
        hazard = _estimates(now.with_risks(now.units.risks.when_last_seen()), unseen).hazard
        failed_already[rows] = -np.expm1(-hazard)
        mean[rows] = np.exp(-hazard) * _estimates(now, unseen).mean_residual
    return failed_already, mean


def _estimates(state: FleetState, left: Floats) -> _Estimates:
    risks = state.units.risks
    mean, gamma, hazard = np.full((3, len(left)), np.nan)
    for rows, risk in _combined_risks(state):
        if rows.size:
            mean[rows] = risk.mean_residual()
            gamma[rows] = risk.gamma_residual(state.gamma_percent[risks.group[rows]])
            hazard[rows] = -risk.log_survival(left[rows])
    mean[risks.is_worn_out] = 0
    gamma[risks.is_worn_out] = 0
    hazard[risks.is_worn_out] = np.inf
    return _Estimates(mean, gamma, hazard)


def _combined_risks(state: FleetState) -> Iterator[tuple[Ints, Risk | EitherRisk]]:
    """Units that run the same kinds of risk, with the product of those risks' survivals."""
    risks = state.units.risks
    only_wear = np.flatnonzero(risks.wears & ~risks.follows_law)
    yield only_wear, risks.wear_risk(only_wear)
    for rows, by_law in _risks_by_law(state):
        wears = risks.wears[rows]
        yield rows[~wears], by_law.take(~wears)
        yield rows[wears], EitherRisk(by_law.take(wears), risks.wear_risk(rows[wears]))


def _risks_by_law(state: FleetState) -> Iterator[tuple[Ints, Risk]]:
    risks = state.units.risks
    group = np.where(risks.follows_law, risks.group, -1)
    for rows, law in laws_of_units(state.failure_models.estimates, group, risks.scale):
        yield rows, Risk(law, risks.virtual_age[rows])


def _cautious_side(state: FleetState, left: Floats, estimates: _Estimates) -> tuple[Floats, Floats]:
    """The lower bound on the γ-percent residual life, and the upper one on the hazard up to the resource.

    A unit gets the last of these that applies to it:
    - by default, the bounds over the set of its law of failures, at its own scale and virtual age;
    - if it is measured, those of that set together with its own wear law at its lower bound;
    - if its part type wears but it is not measured, those over the set of wear and failures together;
    - if its own wear law is its only risk, those of that law at its lower bound;
    - if it is worn out, or its only risk is a given law, the estimates.
    """
    units, risks = state.units, state.units.risks
    doubt, group_of_set, sets = state.failure_models.sets_of(risks)
    percent = state.gamma_percent[group_of_set]
    age, scale = risks.virtual_age, risks.scale
    least = scale * least_residual(doubt, percent, sets, age / scale)

    # Bounds are interpolated in age. Where units of one age may have different times left, they are interpolated
    # as a multiple of the estimate, and otherwise as a multiple of the time left.
    estimated = np.full(len(left), np.nan)
    for rows, by_law in _risks_by_law(state):
        estimated[rows] = -by_law.log_survival(left[rows])
    has_own_clock = ~np.isnan(risks.life_ratio) | (age != units.age)
    is_irregular = np.isin(risks.group, risks.group[has_own_clock])
    most = most_hazard(doubt, sets, age / scale, left / scale, np.where(is_irregular, estimated, left))

    if (rows := np.flatnonzero(risks.is_measured & risks.follows_law & ~np.isnan(least))).size:
        wear = risks.cautious_wear_risk(rows, state.confidence[risks.group[rows]])
        beside_wear = least_residual_beside(wear, doubt, percent, sets[rows], age[rows], scale[rows])
        least[rows] = np.minimum(least[rows], beside_wear)
        most[rows] -= wear.log_survival(left[rows])
    # With no measurement, the doubt about the wear law counts too. That set is of the weakest level.
    if (rows := np.flatnonzero(risks.wears & ~risks.is_measured)).size:
        with_wear, group = state.life_models.doubt, risks.group[rows]
        least[rows] = least_residual(with_wear, state.gamma_percent, group, risks.wear_age[rows])
        most[rows] = most_hazard(with_wear, group, risks.wear_age[rows], left[rows], estimates.hazard[rows])
    least[~risks.follows_law] = most[~risks.follows_law] = np.nan
    if (rows := np.flatnonzero(risks.is_measured & ~risks.follows_law)).size:
        wear = risks.cautious_wear_risk(rows, state.confidence[risks.group[rows]])
        least[rows] = wear.gamma_residual(state.gamma_percent[risks.group[rows]])
        most[rows] = -wear.log_survival(left[rows])
    is_certain = risks.is_worn_out | (state.life_models.is_given[risks.group] & ~risks.wears)
    return np.where(is_certain, estimates.gamma_residual, least), np.where(is_certain, estimates.hazard, most)


def _residual_resources(state: FleetState, estimates: _Estimates) -> tuple[Floats, Floats]:
    """The mean and the γ-percent time to the failure after the last allowed repair, where repairs are limited.

    What its own wear takes off a unit's present run, it takes off the whole.
    """
    units, laws = state.units, state.life_models.estimates
    mean, gamma = np.full((2, len(units.quantity)), np.nan)
    laws = laws[laws["group"].isin(units.group[~np.isnan(units.max_repairs)])]
    for rows, family in laws_in(laws):
        for position, group in enumerate(laws["group"].iloc[rows]):
            own = np.flatnonzero(units.group == group)
            law, percent = family[position], state.gamma_percent[group]
            # Factors do not stretch wear, so a unit that wears is taken to be of the weakest level.
            scale = np.where(np.isnan(units.risks.new_wear_shape), units.risks.scale, 1)[own]
            start = units.virtual_start[own] / scale
            age = units.risks.virtual_age[own] / scale
            repairs_left = np.maximum(units.repairs_left[own], 0).astype(np.int64)
            repair = state.life_models.repair_of(group)
            whole_mean, whole_gamma = residual_resource(law, repair, start, age, repairs_left, percent)
            mean[own] = estimates.mean_residual[own] + scale * (whole_mean - law.mean_residual(age))
            gamma[own] = estimates.gamma_residual[own] + scale * (whole_gamma - law.gamma_residual(age, percent))
    is_spent = ~np.isnan(mean) & units.limits.max_repairs.is_past
    return np.where(is_spent, 0, mean), np.where(is_spent, 0, gamma)
