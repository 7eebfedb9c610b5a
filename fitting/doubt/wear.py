"""The weighted set of a part type whose law comes from wear: doubt about the speed, and about the step."""

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.laws import Gamma

#: A Fibonacci lattice, which spreads its points evenly over a square.
_POINTS, _TURN = 144, 89


def weigh_wear(fits: pd.DataFrame) -> pd.DataFrame:
    """Members with equal weights, from rows of `wear_fits` with a `group`.

    The step is a dispersion, so it is χ² on what it was estimated from. The mean life is lognormal.
    """
    shape, rate, error, freedom = (fits[[name]].to_numpy(float) for name in ("shape", "rate", "life_error", "freedom"))
    first, second = (np.arange(_POINTS) * np.array([[1], [_TURN]]) % _POINTS + 0.5) / _POINTS
    finer = special.chdtri(freedom, first) / freedom
    slower = np.exp(special.ndtri(second) / np.sqrt(np.maximum(finer / error**2, 0.1)))
    return pd.DataFrame(
        {
            "group": np.repeat(fits["group"].to_numpy(np.int64), _POINTS),
            "law": Gamma.name,
            "weight": 1 / _POINTS,
            "shape": (shape * finer).ravel(),
            "scale": (slower / (rate * finer)).ravel(),
        }
    )
