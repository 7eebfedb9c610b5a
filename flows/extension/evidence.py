"""The evidence for service beyond an age: of all a part type's lives, or of its weakest level."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings.extension import FailedLeader, SeenBeyond
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.evidence.leaders import Leaders
from fleetlife.fitting.evidence.levels import LeaderSettings, Level, Levels, SeenLives, levels_of
from fleetlife.fitting.life_model.adjustments import Factors
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.flows.results.life_models import FAILURE_READS, adjustments_of
from fleetlife.models.numerics.arrays import Ints, Names

from . import rule
from .law_bounds import law_bounds
from .repaired import seen_since_new
from .rule import Evidence, LawBound

#: The tables that `weigh_levels` reads.
READS = (*FAILURE_READS, "seen_lives")
_FAILURES_NAMED = 10


class Weighed(NamedTuple):
    part: PartType
    lives: Lifetimes
    evidence: Evidence
    seen_beyond: SeenBeyond
    #: The level whose evidence this is, if levels are weighed apart.
    level: str | None
    #: The levels that are not, each with the greatest age that one of its units has reached.
    other_levels: dict[str, float]
    #: As rows of `seen_lives`: the lives that count for the level, and those that ended at it or are at it now.
    rows: Ints
    members: Ints
    #: The lower bound of the level's scale.
    scale: float
    #: The level's factor, if that is weighed as a population.
    population: str | None

    @property
    def reach(self) -> tuple[float, float]:
        return rule.supported_age(self.part, self.evidence), self.evidence.leaders.age_reached_by(self.part.min_leaders)

    def lacks_own_leaders(self, target: float) -> bool:
        """Whether this is a level that only its own further leaders can help.

        A law's bound may rise with the leaders of any level. The cap on it comes from this level's own service.
        """
        is_own_bound = self.evidence.method != "likelihood" or self.evidence.is_capped
        too_few_got_there = self.evidence.leaders.age_reached_by(self.part.min_leaders) < target
        return self.level is not None and (too_few_got_there or (is_own_bound and self.evidence.safe_age < target))


def weakest_of(levels: Sequence[Weighed]) -> Weighed:
    """The level that stands for the part type, with the lowest bound of any."""
    weakest = min(levels, key=lambda level: level.reach)
    safe_age = min(level.evidence.safe_age for level in levels)
    return weakest._replace(evidence=weakest.evidence._replace(safe_age=safe_age))


def weigh_levels(batch: Batch, asked: pd.DataFrame) -> Iterator[list[Weighed]]:
    """For each `age` of each `group`, every level that needs evidence. All lives together may be one of them."""
    table, factors = seen_since_new(batch), adjustments_of(batch).factors
    seen, units, serials = Lifetimes.of(table), table["unit"].to_numpy(), table["failed_serial"].to_numpy()
    starts = np.searchsorted(seen.group, np.arange(len(batch) + 1))
    # A worn unit with no row of lifetimes has no level, so it counts against every level.
    unlisted = np.flatnonzero(table["is_unlisted"])
    levels = dict(_levels(batch, table, factors) if factors else ())
    scaled = set(adjustments_of(batch).scaled_groups)

    def to_weigh(group: int) -> list[Level]:
        """Where a factor matters, the pooled lives describe no unit."""
        everyone = np.arange(starts[group + 1] - starts[group])
        pooled = [] if group in scaled else [Level("", [everyone], everyone, 1.0)]
        return [*pooled, *levels.get(group, Levels([], {})).binding]

    def weighed(group: int, age: float, level: Level, chosen: Ints, by_laws: LawBound | None) -> Weighed:
        part = batch.parts[group]
        rows = np.union1d(starts[group] + chosen, unlisted[seen.group[unlisted] == group])
        lives = seen.take(rows)
        leaders = Leaders.past(age, lives, units[rows])
        evidence = rule.weigh(part, lives, leaders, by_laws)
        beyond = seen_beyond(leaders, lives, serials[rows], evidence.is_capped)
        others = levels[group].oldest if group in levels else {}
        own_rows, members = starts[group] + level.choices[0], starts[group] + level.members
        name = level.name or None
        return Weighed(part, lives, evidence, beyond, name, others, own_rows, members, level.scale, level.population)

    cases = [(group, age, to_weigh(group)) for group, age in zip(asked["group"], asked["age"], strict=True)]
    each = pd.DataFrame(
        [(group, age, level.scale if group in scaled else 1) for group, age, own in cases for level in own],
        columns=["group", "age", "scale"],
    )
    bounds = iter(
        law_bounds(batch, each.astype({"group": int, "age": float, "scale": float}))[["bound", "law"]].to_numpy(object)
    )
    for group, age, own in cases:
        found = []
        for level, (bound, law) in zip(own, bounds, strict=False):
            by_laws = None if math.isnan(bound) else LawBound(bound, law)
            found.append(
                max(
                    (weighed(group, age, level, rows, by_laws) for rows in level.choices),
                    key=lambda case: case.reach,
                )
            )
        yield found


def _levels(batch: Batch, table: pd.DataFrame, factors: Factors) -> Iterator[tuple[int, Levels]]:
    """For each group that has lives in this table, and a factor that varies."""
    spells, tests = factors.spells, batch["factor_tests"]
    seen = SeenLives(Lifetimes.of(table), table["in_service"].to_numpy(bool), spells.rows_in(table), spells.is_last)
    for group, own in tests[tests["group"].isin(table["group"])].groupby("group"):
        settings = LeaderSettings(batch.parts[group].confidence, batch.parts[group].min_leaders)
        yield group, levels_of(group, own, factors, seen, settings)


def seen_beyond(leaders: Leaders, lives: Lifetimes, serials: Names, caps_the_law: bool) -> SeenBeyond:
    """`leaders` are of these lives. `serials` names the ones that failed."""
    found_at = np.fmax(lives.age, lives.age_upper)
    past = np.flatnonzero(lives.failed & (found_at > leaders.resource))
    first = past[np.argsort(found_at[past], kind="stable")[:_FAILURES_NAMED]]
    first_failed = [FailedLeader(serials[row], found_at[row]) for row in first]
    return SeenBeyond(leaders.failures(), leaders.service(), first_failed, caps_the_law)
