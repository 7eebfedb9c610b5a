"""Which lives speak for each level of a factor. An extension must hold for every level in service."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.fitting.factors.design import Values
from fleetlife.fitting.life_model.adjustments import Factors
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.factor_kinds import NOT_RECORDED, NOT_YET_SET, TRANSFORMS, level_name
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

#: For a number, service counts as the hardest if life under it is at most so many times as long.
_NEARLY = 1.25
_HARDEST = "(hardest in service)"


class Level(NamedTuple):
    name: str
    #: Choices of lives, as positions among the part type's. The better evidence counts.
    choices: list[Ints]
    #: The lives that ended at this level, or are at it now. A failure with no value is not among them.
    members: Ints
    #: A lower bound on the scale of its weakest units in service, against the law of all lives at their own scales.
    scale: float
    #: The factor's name, if it is weighed as a population: no level may call on another's leaders.
    population: str | None = None


class Levels(NamedTuple):
    """Of one part type."""

    #: Each needs evidence.
    binding: list[Level]
    #: The other levels in service, each with the greatest age at which one of its units was seen working.
    oldest: dict[str, float]


class SeenLives(NamedTuple):
    """Lives as far as they were seen working, in order of group."""

    times: Lifetimes
    in_service: Mask
    #: For each spell of the factors: the position of its life among these, and whether that life ends with it.
    row_of_spell: Ints
    is_last_spell: Mask


class LeaderSettings(NamedTuple):
    confidence: float
    min_leaders: int


class _Service(NamedTuple):
    """One part type's spells."""

    #: The position of each one's life among the part type's.
    life: Ints
    #: For each life, and not each spell.
    spells_of_life: Ints
    is_last: Mask
    ends_in_failure: Mask
    is_present: Mask
    log_scale: Floats
    #: Of the whole life.
    age: Floats
    units: Floats
    min_leaders: int

    def lives_that_count(self, own: Ints, failures_without_value: Ints) -> Ints:
        """For the level that has the `own` spells. It reads no other level's, as there may be thousands.

        A survivor must have served there all its life. A failure counts where it came.
        One with no value counts too, but not at an age that the level's own leaders have yet to reach.
        """
        oldest_first = own[np.argsort(-self.age[own], kind="stable")]
        reached = self.age[oldest_first][np.cumsum(self.units[oldest_first]) >= self.min_leaders].max(initial=0)
        lives, spells_there = np.unique(self.life[own], return_counts=True)
        always_there = lives[spells_there == self.spells_of_life[lives]]
        failed_there = own[self.ends_in_failure[own]]
        may_have_failed_there = failures_without_value[self.age[failures_without_value] <= reached]
        return np.union1d(always_there, self.life[np.r_[failed_there, may_have_failed_there]])

    def members(self, own: Ints) -> Ints:
        return np.sort(self.life[own[self.is_last[own]]])

    def scale_of(self, own: Ints) -> float:
        return float(np.exp(self.log_scale[own[self.is_present[own]]].min()))


def levels_of(group: int, tests: pd.DataFrame, factors: Factors, seen: SeenLives, part: LeaderSettings) -> Levels:
    """`tests` has this group's rows of `factor_tests`."""
    scales, spells = factors.scales, factors.designs.rows[group]
    life, is_last = seen.row_of_spell[spells], seen.is_last_spell[spells]
    is_present = is_last & seen.in_service[life]
    service = _Service(
        life=life - life.min(),
        spells_of_life=np.bincount(life - life.min()),
        is_last=is_last,
        ends_in_failure=is_last & seen.times.failed[life],
        is_present=is_present if is_present.any() else is_last,
        log_scale=scales.cautious[spells] - special.ndtri(part.confidence) * scales.error[spells],
        age=seen.times.age[life],
        units=seen.times.units[life] * is_last,
        min_leaders=part.min_leaders,
    )
    values = {each.name: each for each in factors.spells.values}
    scaled = set(scales.effects.loc[scales.effects["group"] == group, "factor"])
    found = Levels([], {})
    for test, factor in zip(tests.itertuples(), factors.designs.of_group[group].factors, strict=True):
        own = values[test.factor]._replace(of_row=values[test.factor].of_row[spells])
        effect = scales.by_factor[test.factor][spells] if test.factor in scaled else None
        if test.kind in TRANSFORMS:
            found.binding.extend(_hardest(service, own, effect))
        elif test.kind == "population" or (test.matters and effect is None):
            found.binding.extend(_each_level(service, own, _names(own), None))
        elif effect is not None:
            found.binding.extend(_each_level(service, own, factor.level_of_row, effect))
        else:
            names = _names(own)
            oldest = pd.Series(service.age).groupby(names).max()[sorted(set(names[service.is_present]))]
            found.oldest.update({level_name(own.name, level): age for level, age in oldest.items()})
    return found


def _names(values: Values) -> NDArray[np.object_]:
    return np.array([*values.levels, NOT_RECORDED], object)[np.nan_to_num(values.of_row, nan=-1).astype(int)]


def _each_level(
    service: _Service, values: Values, names: NDArray[np.object_], effect: Floats | None
) -> Iterator[Level]:
    """Given the `effect`, a level may call on the leaders of those that are no better than it."""
    # A blank before a unit's first value may be only a slip, so its failure counts against every level too.
    is_missing = np.isnan(values.of_row) | (names == NOT_YET_SET)
    failures_without_value = np.flatnonzero(is_missing & service.ends_in_failure)
    spells_of_level = pd.Series(names).groupby(names).indices
    for name in sorted(set(names[service.is_present])):
        own = spells_of_level[name]
        choices = [own]
        if effect is not None:
            choices.append(np.union1d(own, np.flatnonzero((effect < effect[own].min()) & ~is_missing)))
        yield Level(
            level_name(values.name, name),
            [service.lives_that_count(each, failures_without_value) for each in choices],
            service.members(own),
            service.scale_of(own),
            population=values.name if effect is None else None,
        )


def _hardest(service: _Service, values: Values, effect: Floats | None) -> Iterator[Level]:
    if effect is not None:
        is_missing, hardest = np.isnan(values.of_row), effect[service.is_present].min()
        failures_without_value = np.flatnonzero(is_missing & service.ends_in_failure)
        near = np.abs(effect - hardest) <= np.log(_NEARLY)
        # Lives with no value are only assumed to be the weakest, so their survival proves nothing.
        choices = [np.flatnonzero(each & ~is_missing) for each in (near, near | (effect < hardest))]
        yield Level(
            level_name(values.name, _HARDEST),
            [service.lives_that_count(each, failures_without_value) for each in choices],
            service.members(choices[0]),
            service.scale_of(np.flatnonzero(near)),
        )
