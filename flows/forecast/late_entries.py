"""The part of the past for which a log seems to be incomplete."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.numerics.arrays import Floats


def entered_shares(batch: Batch, periods: pd.DataFrame) -> Floats:
    """Group × period: the share of each of these periods for which the removals have been entered."""
    shares, late = np.ones((len(batch), len(periods))), batch["work.late_logs"]
    start, end = (periods[name].to_numpy("datetime64[s]") for name in ("period_start", "period_end"))
    until = late[["entered_until"]].to_numpy("datetime64[s]")
    shares[late["group"].to_numpy(np.int64)] = np.clip((until - start) / (end - start), 0, 1)
    return shares
