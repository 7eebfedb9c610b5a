"""Bands of age with equal shares of the failures. The test of fit compares them, so the sketch keeps them apart."""

import numpy as np

from fleetlife.models.numerics.arrays import Floats

from .likelihood import LikelihoodTerms

MAX_BANDS = 7
FAILURES_PER_BAND = 5


def band_edges(lives: LikelihoodTerms) -> Floats:
    """Upper edges that share each group's failures equally among its bands. Unused edges are ∞."""
    ends = lives.failure_ends()
    failures = ends.total()[:, None]
    bands = np.clip(failures // FAILURES_PER_BAND, 1, MAX_BANDS)
    ranks = np.arange(1, MAX_BANDS)
    edges = ends.age_of(np.round(failures * ranks / bands))
    return np.where((ranks < bands) & (edges < ends.oldest()[:, None]), edges, np.inf)
