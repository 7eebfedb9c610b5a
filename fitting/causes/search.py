"""The best peak of the likelihood of two Weibulls.

It has many peaks, and endless spikes where a cause narrows onto one failure or a tie. So the search starts from
several splits of the failures, and a peak counts only if each cause accounts for several distinct ages.
"""

from typing import NamedTuple

import numpy as np

from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.maxima import Sample
from fleetlife.fitting.solver.newton import VALUE, Optimum, maximise
from fleetlife.fitting.solver.sketch import sketch_of
from fleetlife.models.numerics.arrays import Floats, Ints, Mask

from .likelihood import SECOND_CAUSE, SECOND_V, failure_ages, log_likelihood
from .starts import NEVER, starts_of

MODELS = ("competing", "mixture")
_DISTINCT_AGES = 2.5
_SHAPES = np.log([0.05, 300])
#: The sketch has panels between these shares of the failures.
_PANELS = np.array([0.03, 0.08, 0.17, 0.3, 0.45, 0.6, 0.73, 0.84, 0.92, 0.97])
#: Problems that climb together, so that their rows stay in the processor's cache.
_ROWS = 30_000


class Peaks(NamedTuple):
    """One model's best peak in each of some groups, in their own units of time."""

    groups: Ints
    pivots: Floats
    point: Floats
    jet: Floats

    @property
    def late_is_unseen(self) -> Mask:
        """A mixture whose second cause accounts for no failure."""
        return np.asarray(self.point[SECOND_V] == NEVER)

    def take(self, chosen: Ints | Mask) -> "Peaks":
        return Peaks._make(each[..., chosen] for each in self)


def fine_sketch(lives: LikelihoodTerms) -> LikelihoodTerms:
    ends = lives.failure_ends()
    return sketch_of(lives, ends.age_of(np.maximum(np.round(ends.total()[:, None] * _PANELS), 1)))


@np.errstate(all="ignore")
def best_peaks(model: str, sample: Sample, sketch: LikelihoodTerms, groups: Ints) -> Peaks:
    """Of those of these groups that have one."""
    starts = list(starts_of(model, sketch.take(groups), sample.pilot[:, groups]))
    pivots, point = (np.hstack(each) for each in zip(*starts, strict=True))
    rough = _climbed(sketch, Peaks(np.tile(groups, len(starts)), pivots, point, point), tolerance=0.02, distinct=False)
    # The sketch may rank two peaks wrongly, or hide that one is a spike.
    found = _climbed(sample.lives, rough.take(_highest(rough, 2)), tolerance=1e-4, distinct=True)
    return found.take(_highest(found, 1))


def box_of(point: Floats) -> Floats:
    box = np.tile(np.array([_SHAPES, (-60, 60), _SHAPES, (-60, 60), (-25, 25)])[: len(point), :, None], point.shape[1])
    is_unseen = point[SECOND_V] == NEVER
    box[SECOND_CAUSE, :, is_unseen] = point[SECOND_CAUSE, None, is_unseen]
    return box


def _climbed(lives: LikelihoodTerms, starts: Peaks, *, tolerance: float, distinct: bool) -> Peaks:
    own = lives.take(starts.groups)

    def objective(some: Ints, point: Floats) -> Floats:
        rows = np.cumsum(np.sum([block.sizes[some] for block in own.blocks], axis=0))
        pieces = np.split(np.arange(len(some)), np.flatnonzero(np.diff(rows // _ROWS)) + 1)
        return np.hstack(
            [log_likelihood(own.take(some[at]), starts.pivots[:, some[at]], point[:, at]) for at in pieces]
        )

    optimum: Optimum = maximise(objective, starts.point, box_of(starts.point), tolerance, iterations=40)
    peaks = Peaks(starts.groups, starts.pivots, optimum.point, optimum.jet)
    first, second = failure_ages(own, peaks.pivots, peaks.point, distinct=distinct) >= _DISTINCT_AGES
    return peaks.take(optimum.is_peak & first & (second | peaks.late_is_unseen))


def _highest(peaks: Peaks, count: int) -> Ints:
    """The positions of each group's highest peaks, if they differ and come near its best."""
    order = np.lexsort((-peaks.jet[VALUE], peaks.groups))
    is_first = np.diff(peaks.groups[order], prepend=-1) > 0
    order = order[is_first | (np.diff(peaks.jet[VALUE, order], prepend=0) < -1e-3)]
    best = np.searchsorted(peaks.groups[order], peaks.groups[order])
    return order[
        (np.arange(len(order)) - best < count) & (peaks.jet[VALUE, order] > peaks.jet[VALUE, order[best]] - 10)
    ]
