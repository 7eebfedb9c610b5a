"""`replacement_ages`."""

import numpy as np

from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables
from fleetlife.models.laws import laws_in
from fleetlife.models.maintenance.age_replacement import Replacement, age_replacement

NEEDS = ("planned_cost", "failure_cost")


def replacement_tables(batch: Batch) -> Tables:
    cases = batch["laws"].join(batch.parts[list(NEEDS)], on="group").dropna(subset=[*NEEDS, "mean_life"])
    best = np.empty((3, len(cases)))
    for rows, law in laws_in(cases):
        best[:, rows] = age_replacement(law, *(cases[name].to_numpy()[rows] for name in NEEDS))
    table = cases[["group", "law_source"]].assign(**dict(zip(Replacement._fields, best, strict=True)))
    table = batch.named(table.assign(policy=np.where(np.isinf(best[0]), "run_to_failure", "replace_at_age")))
    message = "No planned replacement is cheaper than running to failure, at these costs and under this law."
    never = table.loc[table["policy"] == "run_to_failure", "part_type"]
    return {
        "replacement_ages": table,
        "findings": findings_table(Finding(name, "run_to_failure", message) for name in never),
    }
