"""The readings of one part type, as arrays with a row for each path and a column for each reading."""

from typing import NamedTuple, Self

import numpy as np

from fleetlife.models.numerics.arrays import Floats, Ints, sums

#: A path with more readings than this has them averaged in runs.
_MOST_READINGS = 100
#: The fleet's values are learnt from about so many readings, and from at least so many paths.
_SAMPLE_READINGS, _SAMPLE_PATHS = 20_000, 400


class Readings(NamedTuple):
    """A short path is filled up with copies of its last reading, which have the weight 0."""

    age: Floats
    #: How far the reading is from the limit, as a share of the way that a new unit has to go.
    margin: Floats
    #: How many readings each stands for.
    weight: Floats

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
        weight = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape).astype(float)
        filled = np.minimum(np.arange(shape[1]), runs[:, None] - 1)

        def means(values: Floats) -> Floats:
            totals = sums(cell, values, weight.size).reshape(shape)
            return np.take_along_axis(totals / np.maximum(weight, 1), filled, axis=1)

        return cls(means(age), means(margin), weight)

    @property
    def paths(self) -> int:
        return len(self.age)

    @property
    def lengths(self) -> Ints:
        return np.asarray(np.count_nonzero(self.weight, axis=1))

    def take(self, rows: Ints | slice) -> "Readings":
        return Readings._make(each[rows] for each in self)

    def sample(self, least_readings: int = 2) -> Ints:
        """Rows that are spread evenly over the paths with so many readings. Unless they are many, it is all of them."""
        rows = np.flatnonzero(self.lengths >= least_readings)
        most = max(_SAMPLE_PATHS, _SAMPLE_READINGS // int(self.lengths[rows].mean())) if rows.size else 1
        return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).round().astype(np.int64)]
