"""The readings of one part type, as arrays with a row for each path and a column for each reading."""

from typing import NamedTuple, Self

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, sums

#: A path with more readings than this has them averaged in runs.
_MOST_READINGS = 100


class Readings(NamedTuple):
    """A short path is filled up with copies of its last reading, which have the count 0."""

    age: Floats
    #: How far the reading is from the limit, as a share of the way that a new unit has to go.
    margin: Floats
    #: How many readings each stands for.
    count: Floats

    @classmethod
    def of(cls, path: Ints, age: Floats, margin: Floats) -> Self:
        """The paths are numbered from 0. Each one's readings stand together, in order of age."""
        lengths = np.bincount(path)
        before_last = (np.cumsum(lengths) - 1)[path] - np.arange(len(path))
        # The last reading stays alone, as the outlook starts from its age.
        run_length = np.ceil((lengths - 1) / (_MOST_READINGS - 1)).clip(1).astype(np.int64)[path]
        runs_before_last = -(-before_last // run_length)
        runs = np.maximum.reduceat(runs_before_last, np.cumsum(lengths) - lengths) + 1
        shape = (len(lengths), runs.max())
        cell = path * shape[1] + (runs[path] - 1 - runs_before_last)
        count = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape).astype(float)
        filled = np.minimum(np.arange(shape[1]), runs[:, None] - 1)

        def means(values: Floats) -> Floats:
            totals = sums(cell, values, count.size).reshape(shape)
            return np.take_along_axis(totals / np.maximum(count, 1), filled, axis=1)

        return cls(means(age), means(margin), count)

    @property
    def paths(self) -> int:
        return len(self.age)

    @property
    def lengths(self) -> Ints:
        return np.asarray(np.count_nonzero(self.count, axis=1))

    def take(self, rows: Ints | slice) -> "Readings":
        return Readings._make(each[rows] for each in self)

    def sample(self, paths: int) -> "Readings":
        """At most so many, spread evenly over those that have several readings."""
        repeated = np.flatnonzero(self.lengths > 1)
        return self.take(repeated[np.unique(np.linspace(0, len(repeated) - 1, paths).round().astype(np.int64))])
