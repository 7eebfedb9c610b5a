"""The laws of all a part type's lives together, whatever their factors and repairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife.fitting.causes.choice import Causes, causes_of
from fleetlife.fitting.estimates.fits import Fitted, fit_every_law
from fleetlife.models.laws import PARAMETERS, laws_in
from fleetlife.models.numerics.arrays import Mask

from .inputs import LawSettings, Lives


@dataclass(frozen=True)
class PooledFits:
    """Each fit is made when it is first asked for."""

    lives: Lives
    settings: LawSettings

    @cached_property
    def free(self) -> Fitted:
        """Every single law, from the records alone."""
        return fit_every_law(self.lives.times, self.settings.min_failures)

    @cached_property
    def causes(self) -> Causes:
        return causes_of(self.free, self.lives.times, self.lives.failure_mode, self.settings.min_failures)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The table `fits`. A pinned law is selected if it can be fitted, and no other law stands in for it.

        A given law replaces its fit.
        """
        fits = self.free.table.copy()
        group = fits["group"].to_numpy()
        pinned = self.settings.pinned[group]
        is_pinned = fits["law"].to_numpy() == pinned
        is_given = is_pinned & self.settings.is_given[group]
        if is_given.any():
            fits.loc[is_given, ["log_likelihood", "aic", "fit_p_value"]] = np.nan
            fits.loc[is_given, "status"] = "given"
            fits.loc[is_given, "local_maximum"] = False
            fits.loc[is_given, list(PARAMETERS)] = self.settings.parameters.to_numpy(float)[group[is_given]]
            for rows, law in laws_in(fits[is_given]):
                fits.loc[fits.index[is_given][rows], "mean_life"] = law.mean()
        is_usable = fits["status"].isin(["ok", "given"])
        return fits.assign(selected=np.where(pd.notna(pinned), is_pinned & is_usable, fits["selected"]))

    @property
    def has_too_few_failures(self) -> Mask:
        return self.free.sample.failures < self.settings.min_failures
