"""Which mode leads at which age, and what a part would gain without it."""

import numpy as np
import pandas as pd

from fleetlife.models.laws import Weibull
from fleetlife.models.numerics.arrays import Floats
from fleetlife.models.numerics.tables import stacked

#: Ages as shares of the oldest: up to it, and far to both sides for a γ-percent life.
_SEEN, _WIDE = np.linspace(0, 1, 1001), np.geomspace(1e-12, 1e9, 1200)


def weibulls_of(mode_fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each mode of the groups that have several: its Weibull, or else its exponential with a shape of 1."""
    fitted = mode_fits[mode_fits["law"].isin(["weibull", "exponential"]) & (mode_fits["status"] == "ok")]
    fitted = fitted.drop_duplicates(["group", "failure_mode"]).fillna({"shape": 1.0})
    return fitted[fitted.duplicated("group", keep=False)]


@np.errstate(all="ignore")
def mode_gains(mode_fits: pd.DataFrame, oldest: Floats, gamma_percent: Floats) -> pd.DataFrame:
    """The modes are taken as independent. Both arrays have an entry for each group."""
    tables = [mode_fits.loc[[], ["group", "failure_mode", "failures"]]]
    for group, modes in weibulls_of(mode_fits).groupby("group"):
        laws, ages = Weibull(modes[["shape"]], modes[["scale"]]), oldest[group] * _SEEN
        leads = np.asarray(laws.hazard((ages[1:] + ages[:-1]) / 2)).argmax(axis=0) == np.arange(len(modes))[:, None]
        # The first row has every mode, and each other all but one.
        kept = 1 - np.eye(len(modes) + 1, len(modes), -1)
        service = np.trapezoid(np.exp(kept @ np.maximum(laws.log_sf(ages), -1e3)))
        log_hazards = np.log(kept @ np.clip(-laws.log_sf(oldest[group] * _WIDE), 1e-300, 1e300))
        wanted = np.log(-np.log(gamma_percent[group] / 100))
        log_life = np.array([np.interp(wanted, each, np.log(_WIDE), np.nan, np.nan) for each in log_hazards])
        gains = {
            "leads_from": np.fmin.reduce(np.where(leads, ages[:-1], np.nan), axis=1),
            "leads_until": np.fmax.reduce(np.where(leads, ages[1:], np.nan), axis=1),
            "gamma_life_gain": np.exp(log_life[1:] - log_life[0]),
            "service_gain": service[1:] / service[0],
        }
        tables.append(modes[tables[0].columns].assign(**gains))
    return stacked(tables)
