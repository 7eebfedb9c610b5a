"""`wear_fits` and `unit_wear`."""

import math

import pandas as pd

from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.findings.numbers import about
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables
from fleetlife.fitting.estimates.wear import fit_wear

_TRENDS = {
    "accelerating": "Wear speeds up with age, which the model does not describe: it would promise old units too much "
    "life. So the wear law feeds no other model, and a measurement can only add to a unit's risk.",
    "slowing": "Wear slows down with age, which the model does not describe: it promises new units too much life at "
    "first, and old units too little.",
}


def wear_tables(batch: Batch) -> Tables:
    fits, units, findings = [], [], []
    for group, measurements in batch["wear"].groupby("group"):
        name, limit = batch.parts.loc[group, ["part_type", "wear_limit"]]
        if math.isnan(limit):
            findings.append(Finding(name, "missing_setting", "Wear is measured but not modelled: set wear_limit."))
            continue
        try:
            fit = fit_wear(measurements, limit)
        except ValueError as error:
            findings.append(Finding(name, "wear_not_fitted", f"The wear measurements give no law: {error}."))
            continue
        law = fit.law
        described = {key: getattr(fit, key) for key in ("speed", "step", "units_differ", "trend", "start_value")}
        fits.append(
            {
                "part_type": name,
                **described,
                "shape": law.shape,
                "rate": 1 / law.scale,
                "mean_life": law.mean(),
                "units": len(fit.units),
            }
        )
        units.append(fit.units.assign(part_type=name))
        if fit.trend in _TRENDS:
            findings.append(Finding(name, "wear_not_linear", _TRENDS[fit.trend]))
        if fit.units_differ:
            speeds = f"from {about(fit.units['speed'].min(), 2)} to {about(fit.units['speed'].max(), 2)}"
            treatment = "The spread of life comes from their totals, and each unit's own speed counts in its outlook."
            findings.append(Finding(name, "units_differ", f"Units wear at different speeds, {speeds}. {treatment}"))
    return {
        "wear_fits": pd.DataFrame(fits),
        "unit_wear": pd.concat(units or [pd.DataFrame()]),
        "findings": findings_table(findings),
    }
