"""The weighted set of a part type whose law comes from wear: doubt about the speed, and about the step."""

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.laws import Gamma

#: A Fibonacci lattice, which spreads its points evenly over a square.
_POINTS, _TURN = 144, 89


def weigh_wear(wear_fits: pd.DataFrame, wear: pd.DataFrame) -> pd.DataFrame:
    """Members with equal weights. Both tables have a `group`.

    The step is a dispersion, so it is χ² on what it was estimated from. The speed rests on the steps seen.
    """
    units = wear.groupby(["group", "serial"])["age"].agg(["min", "max", "size"])
    seen = pd.DataFrame(
        {"time": units["max"] - units["min"], "increments": units["size"] - 1, "units": units["size"] > 1}
    )
    fits = wear_fits.join(seen.groupby("group").sum().add_prefix("seen_"), on="group")
    shape, rate, time = (fits[[name]].to_numpy(float) for name in ("shape", "rate", "seen_time"))
    freedom = np.maximum(np.where(fits["units_differ"], fits["seen_units"], fits["seen_increments"]) - 1, 1)[:, None]
    first, second = (np.arange(_POINTS) * np.array([[1], [_TURN]]) % _POINTS + 0.5) / _POINTS
    finer = special.chdtri(freedom, first) / freedom
    slower = np.exp(special.ndtri(second) / np.sqrt(np.maximum(rate * time * finer, 0.1)))
    return pd.DataFrame(
        {
            "group": np.repeat(fits["group"].to_numpy(np.int64), _POINTS),
            "law": Gamma.name,
            "weight": 1 / _POINTS,
            "shape": (shape * finer).ravel(),
            "scale": (slower / (rate * finer)).ravel(),
        }
    )
