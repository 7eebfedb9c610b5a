"""False alarms, controlled across a fleet."""

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.models.numerics.arrays import Mask

#: It is under 5% so that small samples, in which p-values are rough, cannot push it over.
DISCOVERY_RATE = 0.035


def discoveries(p_values: ArrayLike, rate: float = DISCOVERY_RATE, tests: int = 0) -> Mask:
    """Benjamini–Hochberg. A NaN is no test. If there were more `tests`, the others found nothing."""
    values = np.asarray(p_values, dtype=float)
    ranked = np.sort(values[~np.isnan(values)])
    passing = ranked[ranked * max(tests, len(ranked)) <= rate * np.arange(1, len(ranked) + 1)]
    return np.asarray(values <= passing.max(initial=-1))
