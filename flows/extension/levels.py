"""Which lives speak for each level of a factor. An extension must hold for every level in service."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.factors.design import Values
from fleetlife.fitting.life_model.adjustments import Factors
from fleetlife.models.factor_kinds import NOT_RECORDED, NOT_YET_SET, TRANSFORMS, level_name
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

#: For a number, service counts as the hardest if life under it is at most so many times as long.
_NEARLY = 1.25
_HARDEST = "(hardest in service)"


class Level(NamedTuple):
    name: str
    #: Choices of lives, as positions among the part type's. The better evidence counts.
    witnesses: list[Ints]
    #: A lower bound on the scale of its weakest units in service, against the law of all lives at their own scales.
    scale: float


class Levels(NamedTuple):
    """Of one part type."""

    #: Each needs evidence.
    binding: list[Level]
    #: The other levels in service, each with the greatest age at which one of its units was seen working.
    oldest: dict[str, float]


class _Service(NamedTuple):
    """One part type's spells."""

    #: The position of each one's life among the part type's.
    life: Ints
    ends_in_failure: Mask
    is_present: Mask
    log_scale: Floats
    #: Of the whole life.
    age: Floats
    units: Floats
    min_leaders: int

    def witnesses(self, is_in: Mask, is_missing: Mask) -> Ints:
        """A survivor must have served there all its life. A failure counts where it came.

        One with no value counts too, but not at an age that the level's own leaders have yet to reach.
        """
        own = np.flatnonzero(is_in)[np.argsort(-self.age[is_in], kind="stable")]
        reached = self.age[own][np.cumsum(self.units[own]) >= self.min_leaders].max(initial=0)
        elsewhere = np.bincount(self.life, ~is_in) > 0
        elsewhere[self.life[self.ends_in_failure & (is_in | (is_missing & (self.age <= reached)))]] = False
        return np.flatnonzero(~elsewhere)

    def scale_of(self, is_in: Mask) -> float:
        return float(np.exp(self.log_scale[is_in & self.is_present].min()))


def levels_in(batch: Batch, seen: pd.DataFrame, factors: Factors) -> Iterator[tuple[int, Levels]]:
    """For each group that has `seen` lives and a factor that varies."""
    scales = factors.scales
    rows, is_last, values = (
        factors.spells.rows_in(seen),
        factors.spells.is_last,
        {each.name: each for each in factors.spells.values},
    )
    failed, in_service, age = (seen[name].to_numpy() for name in ("failed", "in_service", "age"))
    scaled = set(zip(scales.effects["group"], scales.effects["factor"], strict=True))
    for group, tests in batch["factor_tests"][batch["factor_tests"]["group"].isin(seen["group"])].groupby("group"):
        spells, found = factors.designs.rows[group], Levels([], {})
        life, is_present = rows[spells], is_last[spells] & in_service[rows[spells]]
        doubt = special.ndtri(batch.parts[group].confidence) * scales.error[spells]
        service = _Service(
            life - life.min(),
            is_last[spells] & failed[life],
            is_present if is_present.any() else is_last[spells],
            scales.cautious[spells] - doubt,
            age[life],
            seen["count"].to_numpy()[life] * is_last[spells],
            batch.parts[group].min_leaders,
        )
        for test, factor in zip(tests.itertuples(), factors.designs.of_group[group].factors, strict=True):
            own = values[test.factor]._replace(of_row=values[test.factor].of_row[spells])
            effect = scales.by_factor[test.factor][spells] if (group, test.factor) in scaled else None
            if test.kind in TRANSFORMS:
                found.binding.extend(_hardest(service, own, effect))
            elif test.kind == "population" or (test.matters and effect is None):
                found.binding.extend(_each_level(service, own, _names(own), None))
            elif effect is not None:
                found.binding.extend(_each_level(service, own, factor.level_of_row, effect))
            else:
                oldest = pd.Series(age[life]).groupby(_names(own)).max()[sorted(set(_names(own)[service.is_present]))]
                found.oldest.update({level_name(own.name, level): each for level, each in oldest.items()})
        yield group, found


def _names(values: Values) -> NDArray[np.object_]:
    return np.array([*values.levels, NOT_RECORDED], object)[np.nan_to_num(values.of_row, nan=-1).astype(int)]


def _each_level(
    service: _Service, values: Values, names: NDArray[np.object_], effect: Floats | None
) -> Iterator[Level]:
    """Given the `effect`, a level may call on the leaders of those that are no better than it."""
    # A blank before a unit's first value may be only a slip, so its failure counts against every level too.
    is_missing = np.isnan(values.of_row) | (names == NOT_YET_SET)
    for name in sorted(set(names[service.is_present])):
        own = names == name
        choices = [own] if effect is None else [own, own | ((effect < effect[own].min()) & ~is_missing)]
        yield Level(
            level_name(values.name, name),
            [service.witnesses(each, is_missing) for each in choices],
            service.scale_of(own),
        )


def _hardest(service: _Service, values: Values, effect: Floats | None) -> Iterator[Level]:
    if effect is not None:
        is_missing, hardest = np.isnan(values.of_row), effect[service.is_present].min()
        near = np.abs(effect - hardest) <= np.log(_NEARLY)
        # Lives with no value are only assumed to be the weakest, so their survival proves nothing.
        known = [service.witnesses(each & ~is_missing, is_missing) for each in (near, near | (effect < hardest))]
        yield Level(level_name(values.name, _HARDEST), known, service.scale_of(near))
