"""The failures and expiries to come, of units in service under draws of their laws."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.models.laws import laws_in
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, mask_of, sums
from fleetlife.models.repairs.virtual_age import Repair
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.swaps import Ages, Swaps

from .checked import CheckedPaths
from .paths import PATHS, PATHS_FOR_SWAPS, Paths, Upkeep, simulated_removals
from .places import Places, places_of, service_until
from .replaced import MOST_STEPS_IN_A_PERIOD, replaced_removals

#: A step of the renewal equation is at most this share of the spread of life, and of the time to a new unit's limit.
_SHARE_OF_SPREAD, _SHARE_OF_LIMIT = 0.4, 1 / 8
#: Steps are so many times shorter for a law so narrow that its failures come in waves: its quartile range is under
#: this share of its median.
_FINER_FOR_WAVES, _NARROW = 3, 0.45
#: A part type with more failures than this in a period gets no forecast.
MOST_FAILURES = 1e9


class Removals(NamedTuple):
    #: Group × draw × period.
    failures: Floats
    #: Group × period, as the mean of the draws.
    expiries: Floats
    #: Group × period, of all its places.
    service: Floats
    #: Group × period: the failures that come after a unit's last allowed repair. NaN where repairs were not followed.
    last_failures: Floats
    #: Group × period: the expiries at a limit that no repair starts again. 0 where the places were not simulated.
    endings: Floats

    @property
    def has_too_many(self) -> Mask:
        """For each group: its failures could not be counted."""
        return np.asarray(~(self.failures <= MOST_FAILURES).all(axis=(1, 2)))


def removals(
    state: FleetState, swaps: Swaps, laws: pd.DataFrame, draws: int, ends: Floats, *, count_repairs: bool = False
) -> Removals:
    """`laws` has `draws` rows of `state.failure_models` for each group that has any.

    Periods end after so many days. With `count_repairs`, full repairs are followed too if their number is limited.

    Where a failure shows at once and brings a new unit, the renewal equation is solved. Where the same unit goes on,
    or a failure waits for a check, or sound units come off, or used or overhauled ones go on, the places are simulated.
    """
    places = places_of(state, ends[-1])
    failures = np.zeros((state.groups, draws, len(ends)))
    expiries, endings = np.zeros((2, state.groups, len(ends)))
    has_law = mask_of(laws["group"], state.groups)
    places = _with_mean_fitted_ages(places, swaps.mean_fitted_ages(~has_law))
    repaired_groups = [*state.life_models.imperfect_repairs, *_repaired_up_to_a_limit(places, ends[-1])]
    if count_repairs:
        repaired_groups += np.unique(places.group[np.isfinite(places.max_repairs)]).tolist()
    is_repaired = mask_of(repaired_groups, state.groups) & has_law
    last_failures = np.where(is_repaired[:, None], np.zeros_like(expiries), np.nan)
    has_schedule = has_law[places.group] & ~np.isnan(places.check_interval)
    hidden_share = np.where(has_schedule, 1 - state.evident_share[places.group], 0)
    # With no checks to go by, the forecast counts the failures of each period, and not those that wait to be found.
    evident = places._replace(risks=places.risks.if_working_now()).in_part(1 - hidden_share)

    is_swapped = swaps.need_simulation & has_law & state.is_replaced
    steps = np.where(is_repaired | is_swapped, 0, _steps_in_a_period(state, evident, ends[0]))[evident.group]
    for count in np.unique(steps[steps > 0]):
        their_failures, their_expiries = replaced_removals(
            evident.take(steps == count), laws, draws, ends, count, state.groups
        )
        failures += their_failures
        expiries += their_expiries
    for kind, simulated in ((Paths, evident.take(steps == 0)), (CheckedPaths, places.in_part(hidden_share))):
        for group in np.unique(simulated.group):
            own = simulated.take(simulated.group == group)
            if not is_repaired[group]:
                own = own._replace(repairs_left=np.zeros(len(own.group)), max_repairs=np.zeros(len(own.group)))
            # Where wear is the only way of failing, each failure wears a unit out, and no repair leaves it as it was.
            repair = Repair() if state.life_models.is_wear_alone[group] else state.life_models.repair_of(group)
            upkeep = Upkeep(repair, swaps.of(group))
            paths = PATHS if is_repaired[group] or kind is CheckedPaths else PATHS_FOR_SWAPS
            its_laws = laws[laws["group"] == group]
            found = simulated_removals(kind, own, its_laws, upkeep, ends, paths)
            failures[group] += found.failures
            expiries[group] += found.expiries.mean(axis=0)
            last_failures[group] += found.last_failures.mean(axis=0)
            endings[group] += found.endings.mean(axis=0)
    service = np.diff(service_until(places, ends, state.groups), prepend=0)
    return Removals(failures, expiries, service, last_failures, endings)


def _with_mean_fitted_ages(places: Places, ages: Ages) -> Places:
    """A part type with no law is not simulated. Its later units each stay as long as one of these mean ages would."""
    if not ages.total.any():
        return places
    days_left, _ = places.days_for_used_unit(slice(None), ages.take(places.group))
    return places._replace(later_limit=np.fmin(places.later_limit, np.where(places.is_replaced, days_left, np.inf)))


def _repaired_up_to_a_limit(places: Places, horizon: float) -> Ints:
    """The groups in which a fully repaired unit cannot be taken for a new one, as a limit runs on through its repairs.

    If any unit of a part type has come back from a repair, all are taken to do so.
    """
    expires = places.is_replaced & (np.minimum(places.first_lasting_limit, places.later_lasting_limit) <= horizon)
    return np.intersect1d(places.group[expires], places.group[places.was_repaired])


def most_removals(state: FleetState) -> Floats:
    """For each group. Units that are neither replaced nor repaired can each go only once."""
    comes_back = state.is_replaced | mask_of(list(state.life_models.imperfect_repairs), state.groups)
    return np.where(comes_back, np.inf, sums(state.units.group, state.units.quantity, state.groups))


@np.errstate(all="ignore")
def _steps_in_a_period(state: FleetState, places: Places, days: float) -> Ints:
    """For each group, a power of two. Steps must be short beside the spread of life and beside a new unit's limit."""
    laws = state.life_models.estimates
    spread = np.full(state.groups, np.inf)
    for rows, law in laws_in(laws):
        quartile_range = law.quantile(0.75) - law.quantile(0.25)
        median = law.quantile(0.5)
        finer = np.where(quartile_range < _NARROW * median, _FINER_FOR_WAVES, 1)
        spread[laws["group"].iloc[rows]] = np.minimum(quartile_range, median) / finer
    # The law is that of the weakest level. A stronger level could do with longer steps, but takes the same.
    steps_a_day = np.fmax(
        places.per_day / (_SHARE_OF_SPREAD * spread[places.group]), 1 / (_SHARE_OF_LIMIT * places.later_limit)
    )
    wanted = np.ones(state.groups)
    np.fmax.at(wanted, places.group, days * steps_a_day)
    return np.asarray(2 ** np.ceil(np.log2(np.minimum(wanted, MOST_STEPS_IN_A_PERIOD)))).astype(np.int64)
