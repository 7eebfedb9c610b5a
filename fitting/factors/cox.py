"""Cox's hazard ratios, which assume no law and so check a factor's effect."""

import warnings

import numpy as np
import pandas as pd

from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.models.numerics.arrays import Floats, Mask

from .design import Design

#: With late entry, lifelines takes time in proportion to the rows times the distinct ages of failure.
_AGES = 200


def hazard_ratios(design: Design, lives: Lifetimes, is_free: Mask) -> Floats:
    """For each term, NaN where there is none. A failure found at a check counts in the middle of its interval."""
    from lifelines import CoxPHFitter  # its import takes a second, which most runs are spared
    from lifelines.exceptions import ConvergenceError

    columns = design.cells[design.cell_of_row]
    is_open = np.array([term.open_side != 0 for term in design.terms])
    age = np.fmax(lives.age, (lives.last_seen_working + lives.age_upper) / 2)
    table = (
        pd.DataFrame(columns[:, is_free]).add_prefix("x").assign(entry=lives.entry_age, age=age, failed=lives.failed)
    )
    table = table.assign(units=lives.units)[(age > lives.entry_age) & ~columns[:, is_open].any(axis=1)]
    table = _coarsened(table).groupby(list(table.columns[:-1]), as_index=False).sum()
    is_late, ratios = bool(table["entry"].any()), np.full(len(is_free), np.nan)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            fitted = CoxPHFitter().fit(
                table if is_late else table.drop(columns="entry"),
                "age",
                "failed",
                weights_col="units",
                entry_col="entry" if is_late else None,
            )
        except (ConvergenceError, ZeroDivisionError):
            return ratios
        coefficients = fitted.params_.where(fitted.standard_errors_ < 10).to_numpy()
        ratios[is_free] = np.exp(coefficients / np.array([term.step for term in design.terms])[is_free])
    return ratios


def _coarsened(table: pd.DataFrame) -> pd.DataFrame:
    """With many failures and late entry, ages become the numbers of narrow bands with equal shares of the failures."""
    ages = np.unique(table.loc[table["failed"], "age"])
    if len(ages) <= 2 * _AGES or not table["entry"].any():
        return table
    edges = np.quantile(ages, np.linspace(0, 1, 2 * _AGES + 1))
    ends, middles = edges[2::2], edges[1::2]
    age = np.where(table["failed"], np.searchsorted(ends, table["age"]) + 1, np.searchsorted(middles, table["age"]))
    entry = np.minimum(np.searchsorted(middles, table["entry"]), age - table["failed"])
    return table.assign(entry=entry, age=age)[age > entry]
