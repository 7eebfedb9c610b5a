"""Outcomes put to the rule for an extension, just as a run would put the records that hold them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.flows.extension import rule
from fleetlife.flows.extension.estimates import estimates_at
from fleetlife.flows.extension.evidence import Weighed, weigh_levels
from fleetlife.models.numerics.arrays import Ints

from .outcomes import NO_LIFE, Outcome, supposing

#: Rows of lives that are weighed at once.
_ROWS = 150_000


class Trial(NamedTuple):
    outcome: Outcome
    resource: float
    run_to: float


class Shortfall(NamedTuple):
    """A level whose evidence falls short of a target."""

    weighed: Weighed
    #: The real lives that are of this level.
    lives: Ints
    #: The real life whose factors a new unit of this level would have.
    model: int

    @classmethod
    def of(cls, level: Weighed, lives: Ints) -> Self:
        """`lives` has the real life of each row of `seen_lives`."""
        return cls(level, lives[level.rows], int(lives[level.members[-1]]) if len(level.members) else NO_LIFE)


def shortfalls_of(levels: Sequence[Weighed], run_to: float, lives: Ints) -> list[Shortfall]:
    """In the order in which to give them leaders: the weakest first, as the others may call on its leaders too.

    All lives together come last. `lives` has the real life of each row of `seen_lives`.
    """
    short = [level for level in levels if rule.supported_age(level.part, level.evidence) < run_to]
    short.sort(key=lambda level: (level.level is None, level.scale))
    return [Shortfall.of(level, lives) for level in short]


def put_to_the_rule(batch: Batch, trials: Sequence[Trial]) -> Iterator[list[Shortfall]]:
    """For each trial in turn. With no shortfall, it earns its target."""
    sizes = np.bincount(batch["seen_lives"]["group"], minlength=len(batch))
    rows = np.cumsum([sizes[trial.outcome.group] + len(trial.outcome.results) for trial in trials])
    for some in np.split(np.arange(len(trials)), np.flatnonzero(np.diff(rows // _ROWS)) + 1):
        yield from _verdicts(batch, [trials[index] for index in some])


def _verdicts(batch: Batch, trials: Sequence[Trial]) -> Iterator[list[Shortfall]]:
    supposed, origins = supposing(batch, [trial.outcome for trial in trials])
    asked = pd.DataFrame({"group": range(len(trials)), "age": [trial.resource for trial in trials]})
    has_pinned_law = any(part.law for part in supposed.parts)
    estimates = estimates_at(supposed, asked).gamma_residual if has_pinned_law else np.full(len(trials), np.nan)
    for trial, levels, estimate in zip(trials, weigh_levels(supposed, asked), estimates, strict=True):
        short = shortfalls_of(levels, trial.run_to, origins)
        if not short and rule.ceilings(levels[0].part, trial.resource, estimate, ())["pinned_law"] < trial.run_to:
            weakest = min(levels, key=lambda level: level.scale)
            short = [Shortfall.of(weakest, origins)]
        yield short
