"""The law of wear of each measured part type, and of each measured unit."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fleetlife.data.findings.finding import Finding
from fleetlife.data.findings.laws import (
    NoWearLimit,
    UnitsDiffer,
    WearAccelerates,
    WearNotFitted,
    WearRestarts,
    WearSlows,
)
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.estimates.wear import NoWearLawError, WearFit, fit_wear
from fleetlife.models.numerics.tables import stacked

from .result import Output, PerPartType


class Wear(PerPartType):
    reads = ("wear", "work.restarted_wear")
    writes = ("wear_fits", "unit_wear")
    finds = ("missing_setting", "wear_not_fitted", "wear_not_linear", "units_differ")
    needs = "wear"

    def compute(self, batch: Batch) -> Output:
        fits: dict[str, WearFit] = {}
        findings: list[Finding] = []
        for group, measurements in batch["wear"].groupby("group"):
            part = batch.parts[group]
            if part.wear_limit is None:
                findings.append(NoWearLimit(part.part_type))
                continue
            restarted = batch["work.restarted_wear"][batch["work.restarted_wear"]["group"] == group]
            if len(restarted):
                findings.append(WearRestarts(part.part_type, len(restarted), restarted["serial"].iloc[0]))
            try:
                fit = fit_wear(measurements[~measurements["serial"].isin(restarted["serial"])], part.wear_limit)
            except NoWearLawError as error:
                findings.append(WearNotFitted(part.part_type, error.sentence, error.facts))
            else:
                fits[part.part_type] = replace(fit, units=stacked([fit.units, fit.at_fleet_speed(restarted)]))
                findings += _findings(part.part_type, fit)
        units = [fit.units.assign(part_type=name) for name, fit in fits.items()]
        tables = {
            "wear_fits": pd.DataFrame([_row(name, fit) for name, fit in fits.items()]),
            "unit_wear": pd.concat(units or [pd.DataFrame()]),
        }
        return Output(tables, findings)


def _row(part_type: str, fit: WearFit) -> dict[str, object]:
    return {
        "part_type": part_type,
        "speed": fit.speed,
        "step": fit.step,
        "shape": fit.law.shape,
        "rate": 1 / fit.law.scale,
        "mean_life": fit.law.mean(),
        "units_differ": fit.units_differ,
        "trend": fit.trend,
        "start_value": fit.start_value,
        "units": len(fit.units),
    }


def _findings(part_type: str, fit: WearFit) -> Iterator[Finding]:
    if fit.trend == "accelerating":
        yield WearAccelerates(part_type)
    elif fit.trend == "slowing":
        yield WearSlows(part_type)
    if fit.units_differ:
        yield UnitsDiffer(part_type, fit.units["speed"].min(), fit.units["speed"].max())
