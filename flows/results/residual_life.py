"""What is left at an age."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.models.laws import Law, laws_in
from fleetlife.models.numerics.arrays import Floats, Ints

from .result import Output, PerPartType
from .state import MODEL_READS, life_models_of

_GRID_STEPS = 25


class ResidualLife(PerPartType):
    reads = MODEL_READS
    writes = ("residual_life",)
    follows_resource = True
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        return Output({"residual_life": batch.named(_residual_life(batch))})


def _residual_life(batch: Batch) -> pd.DataFrame:
    models = life_models_of(batch)
    oldest = models.reach
    resource = batch.each(lambda part: part.designated_resource)
    percent = batch.each(lambda part: part.gamma_percent)
    tables = [pd.DataFrame({"group": np.empty(0, int), "age": np.empty(0)})]
    for rows, laws in laws_in(models.estimates):
        chosen = models.estimates.iloc[rows]
        group = chosen["group"].to_numpy()
        row, age = _age_grid(laws, oldest[group], resource[group])
        law = laws[row]
        columns = {
            "group": group[row],
            "age": age,
            "survival": law.sf(age),
            "hazard": law.hazard(age),
            "spent_life": law.limited_mean(age),
            "mean_residual": law.mean_residual(age),
            "gamma_residual": law.gamma_residual(age, percent[group[row]]),
            "extrapolated": ~(age <= oldest[group[row]]),
            "law_source": chosen["law_source"].to_numpy()[row],
        }
        tables.append(pd.DataFrame(columns))
    table, doubt = pd.concat(tables[1:] or tables).sort_values(["group", "age"]), models.doubt
    at = table["group"].to_numpy(), table["age"].to_numpy()
    lower, upper = doubt.bounds(lambda law, _, age: law.sf(age), *at)
    return table.assign(
        survival_lower=lower,
        survival_upper=upper,
        **doubt.of_time("mean_residual", lambda law, _, age: law.mean_residual(age), *at),
        **doubt.of_time("gamma_residual", lambda law, sets, age: law.gamma_residual(age, percent[sets]), *at),
    )


def _age_grid(laws: Law, oldest: Floats, resource: Floats) -> tuple[Ints, Floats]:
    """Round ages from 0 to past the oldest unit and the resource, and the resource itself."""
    known = np.fmax(np.where(oldest > 0, oldest, np.nan), 1.3 * resource)
    top = np.clip(np.fmax(np.fmin(laws.quantile(0.95), 2 * known), known), 1e-200, 1e200)
    exponent = np.floor(np.log10(top / _GRID_STEPS))
    digit = np.array([1, 2, 2.5, 5, 10])
    digit = digit[np.searchsorted(digit, top / _GRID_STEPS / 10**exponent).clip(max=4)][:, None]
    multiples, power = digit * np.arange(_GRID_STEPS + 1), 10 ** np.abs(exponent)[:, None]
    ages = np.where(exponent[:, None] < 0, multiples / power, multiples * power)
    ages[:, 1:][ages[:, :-1] >= top[:, None]] = np.nan
    ages = np.column_stack([ages, np.where((ages == resource[:, None]).any(axis=1), np.nan, resource)])
    row, column = np.nonzero(~np.isnan(ages))
    return row, ages[row, column]
