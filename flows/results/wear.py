"""The law of wear of each measured part type, and of each measured unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.data.findings import wear as found
from fleetlife.data.findings.finding import Finding
from fleetlife.data.settings.parts import PartType
from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.wear.choice import fit_wear
from fleetlife.fitting.wear.record import NoWearLawError, WearFit
from fleetlife.models.numerics.tables import stacked

from .result import Output, PerPartType

#: These two columns name a path. A serial starts a new one when it is renewed.
_PATH = ["serial", "renewals"]


class _Tables(NamedTuple):
    """One part type's rows of the tables that `Wear` writes, in their order."""

    wear_fits: pd.DataFrame
    unit_wear: pd.DataFrame
    wear_paths: pd.DataFrame
    failures_by_path: pd.DataFrame


class Wear(PerPartType):
    reads = ("wear", "work.restarted_wear", "work.path_lives")
    writes = ("wear_fits", "unit_wear", "wear_paths", "work.failures_by_path")
    finds = (
        "missing_setting",
        "readings_doubted",
        "wear_not_fitted",
        "wear_not_linear",
        "wear_beyond_records",
        "units_differ",
    )
    needs = "wear"

    def compute(self, batch: Batch) -> Output:
        pieces: list[_Tables] = []
        findings: list[Finding] = []
        for group, readings in batch["wear"].groupby("group"):
            part = batch.parts[group]
            if part.wear_limit is None:
                findings.append(found.NoWearLimit(part.part_type))
                continue
            restarted = batch["work.restarted_wear"].query("group == @group")
            if len(restarted):
                findings.append(found.WearRestarts(part.part_type, len(restarted), restarted["serial"].iloc[0]))
            readings = readings[~readings["serial"].isin(restarted["serial"])]
            readings, paths = _numbered_paths(readings, batch["work.path_lives"].query("group == @group"))
            try:
                fit = fit_wear(
                    readings,
                    part.wear_limit,
                    path=part.wear_path,
                    gamma_percent=part.gamma_percent,
                    failure_ages=paths["failure_age"],
                )
            except NoWearLawError as error:
                findings.append(found.WearNotFitted(part.part_type, error.sentence, error.facts))
            else:
                pieces.append(_tables(part, fit, paths, restarted))
                findings += _findings(part, fit, paths)
        tables = {name: stacked(each[at] for each in pieces) for at, name in enumerate(self.writes) if pieces}
        return Output(tables, findings)


def _numbered_paths(readings: pd.DataFrame, lives: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The readings as `fit_wear` takes them, with each path's number as its serial, and the paths by those numbers."""
    by_path = readings.assign(start=readings["age"] - readings["path_age"]).groupby(_PATH, observed=True)
    paths = by_path.agg(start=("start", "max"), lowest=("value", "min"), highest=("value", "max")).reset_index()
    paths = paths.merge(lives.drop(columns="group"), on=_PATH, how="left", validate="one_to_one")
    numbered = pd.DataFrame({"serial": by_path.ngroup(), "age": readings["path_age"], "value": readings["value"]})
    return numbered, paths


def _tables(part: PartType, fit: WearFit, paths: pd.DataFrame, restarted: pd.DataFrame) -> _Tables:
    """Only a serial's latest path says what is left to it."""
    latest = paths.drop_duplicates("serial", keep="last")
    units = fit.units.set_index("serial").loc[latest.index]
    is_of_present_life = (latest["renewals"] > 0) & latest["in_service"].eq(True).fillna(False)
    rises = fit.wear_limit > fit.start_value
    units = units.assign(
        serial=latest["serial"],
        age=units["age"] + np.where(is_of_present_life, 0, latest["start"]),
        is_of_present_life=is_of_present_life,
        has_read_past_limit=latest["highest"] >= fit.wear_limit if rises else latest["lowest"] <= fit.wear_limit,
    )
    units = stacked([units, fit.at_fleet_speed(restarted)])
    points = fit.paths[fit.paths["serial"].isin(latest.index)]
    has_ended = latest.index[latest["in_service"].eq(False).fillna(False)]
    points = points[points["age_lower"].isna() | ~points["serial"].isin(has_ended)]

    def failures(numbers: tuple[object, ...], is_wear: bool) -> pd.DataFrame:
        return paths.loc[list(numbers), ["life"]].assign(is_wear=is_wear)

    tables = _Tables(
        wear_fits=pd.DataFrame([_row(fit, len(units))]),
        unit_wear=units,
        wear_paths=points.assign(serial=paths["serial"].to_numpy()[points["serial"]]),
        failures_by_path=stacked(
            [failures(fit.failed_by_wear, is_wear=True), failures(fit.failed_early, is_wear=False)]
        ),
    )
    return _Tables._make(table.assign(part_type=part.part_type) for table in tables)


def _row(fit: WearFit, units: int) -> dict[str, object]:
    return {
        "speed": fit.speed,
        "step": fit.step,
        "shape": fit.law.shape,
        "rate": 1 / fit.law.scale,
        "mean_life": fit.law.mean(),
        "units_differ": fit.units_differ,
        "trend": fit.trend,
        "start_value": fit.start_value,
        "units": units,
        "path": fit.path,
        "gauge_error": fit.gauge_error,
        "life_error": fit.life_error,
        "freedom": fit.freedom,
    }


def _findings(part: PartType, fit: WearFit, paths: pd.DataFrame) -> Iterator[Finding]:
    part_type = part.part_type
    for number, age, value in fit.slips[["serial", "age", "value"]].head(1).itertuples(index=False):
        serial, start = paths.loc[number, ["serial", "start"]]
        yield found.ReadingsLeftOut(part_type, len(fit.slips), serial, age + start, value)
    early = paths.loc[list(fit.failed_early)]
    if (is_called_wear := early["is_called_wear"].eq(True)).any():
        yield found.FailedBeforeLimit(part_type, int(is_called_wear.sum()), early["serial"][is_called_wear].iloc[0])
    if fit.running_in:
        yield found.RunningIn(part_type, fit.running_in, part.unit)
    if fit.is_unforeseeable:
        yield found.WearBeyondRecords(part_type, fit.share_seen, is_curve=fit.path == "curve")
    if fit.path == "curve" and fit.trend != "linear":
        yield found.WearCurves(part_type, speeds_up=fit.trend == "accelerating")
    elif fit.trend == "accelerating":
        yield found.WearAccelerates(part_type)
    elif fit.trend == "slowing":
        yield found.WearSlows(part_type)
    if fit.units_differ and fit.path == "steps":
        yield found.UnitsDiffer(part_type, fit.units["speed"].min(), fit.units["speed"].max())
