"""Bands of age with equal shares of the failures. The test of fit compares them, so the sketch keeps them apart."""

import numpy as np

from fleetlife.models.numerics.arrays import Floats

from .likelihood import LikelihoodTerms
from .ragged import Rows

MAX_BANDS = 7
FAILURES_PER_BAND = 5


def band_edges(lives: LikelihoodTerms) -> Floats:
    """Upper edges that share each group's failures equally among its bands. Unused edges are ∞."""
    ends = lives.failures
    if lives.upper.age.size:
        both = (np.r_[getattr(ends, name), getattr(lives.upper, name)] for name in ("group", "age", "count"))
        group, age, count = both
        ends = Rows.merged(group, age, count, len(lives))
    failures = ends.total()[:, None]
    bands = np.clip(failures // FAILURES_PER_BAND, 1, MAX_BANDS)
    ranks = np.arange(1, MAX_BANDS)
    running = np.r_[0.0, np.cumsum(ends.count)]
    rows = np.searchsorted(running, running[ends.starts][:, None] + np.round(failures * ranks / bands)) - 1
    edges = np.r_[ends.age, np.inf][rows]
    return np.where((ranks < bands) & (edges < ends.oldest()[:, None]), edges, np.inf)
