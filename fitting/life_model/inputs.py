"""What a life model is fitted from. Part types are numbered as groups from 0."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.repairs.histories import Histories
from fleetlife.models.laws import PARAMETERS
from fleetlife.models.numerics.arrays import Floats, Ints, Mask


class LawSettings(NamedTuple):
    """Each field has an entry for every group."""

    min_failures: Floats
    confidence: Floats
    #: The family that the settings name, or None.
    pinned: NDArray[np.object_]
    #: A column for each of `PARAMETERS`, with NaN where the settings give no value.
    parameters: pd.DataFrame
    #: A model of repair, or `fit`; and its q, which may be NaN.
    repair: NDArray[np.object_]
    repair_q: Floats

    @property
    def groups(self) -> int:
        return len(self.min_failures)

    @property
    def is_given(self) -> Mask:
        return np.asarray(self.parameters[list(PARAMETERS)].notna().any(axis=1))


class Lives(NamedTuple):
    """Each life from its own start, as if every repair made a unit new."""

    times: Lifetimes
    #: Its number in the table `lifetimes`.
    life: Ints
    in_service: Mask
    failure_mode: pd.Series

    def censored(self, rows: Mask) -> "Lives":
        """With these failures taken as removals of working units."""
        times = self.times._replace(
            failed=self.times.failed & ~rows, age_upper=np.where(rows, np.nan, self.times.age_upper)
        )
        return self._replace(times=times, failure_mode=self.failure_mode.mask(rows))


class Runs(NamedTuple):
    """The lives of units that come back after a repair. Each array has an entry for every row of the histories."""

    histories: Histories
    life: Ints
    in_service: Mask
    #: The unit's age since new when this life began, and at its end or today.
    earlier: Floats
    present_age: Floats
