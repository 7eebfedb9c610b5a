"""`laws_in_use`: the one law of each part type that feeds the models."""

import numpy as np
import pandas as pd

from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.warehouse.store import Tables
from fleetlife.models.laws import PARAMETERS, Gamma, laws_in


def laws_in_use(parts: pd.DataFrame, fits: pd.DataFrame, wear_fits: pd.DataFrame) -> Tables:
    """The selected law; but with too few failures and no law in the settings to use, the wear law."""
    parts = parts.set_index("part_type")
    laws = fits[fits["selected"]].set_index("part_type")
    is_pinned = parts.loc[laws.index, "law"].notna()
    laws = laws.assign(law_source=np.select([laws["status"] == "given", is_pinned], ["given", "pinned"], "fitted"))

    lacking = parts.index[parts["failures"] < parts["min_failures"]].difference(laws.index[is_pinned])
    worn = wear_fits[wear_fits["part_type"].isin(lacking) & (wear_fits["trend"] != "accelerating")].set_index(
        "part_type"
    )
    worn = worn.assign(law=Gamma.name, law_source="wear", scale=1 / worn["rate"]).reindex(columns=laws.columns)
    columns = ["law", "law_source", *PARAMETERS, "mean_life"]
    pieces = [laws.drop(index=worn.index, errors="ignore")[columns], worn[columns]]
    laws = pd.concat([piece for piece in pieces if len(piece)] or pieces[:1]).sort_index()

    gamma_life, percent = np.empty(len(laws)), parts.loc[laws.index, "gamma_percent"].to_numpy()
    for rows, law in laws_in(laws):
        gamma_life[rows] = law.gamma_residual(0, percent[rows])
    message = (
        "Failures are too few for a fit, so residual life, intervals and costs use the gamma law from wear "
        "measurements. It knows only this one way of failing, and is no evidence for an extension. Each unit's "
        "outlook adds the rate of any failures seen."
    )
    return {
        "laws_in_use": laws.assign(gamma_life=gamma_life).reset_index(names="part_type"),
        "findings": findings_table(Finding(name, "wear_law_used", message) for name in worn.index),
    }
