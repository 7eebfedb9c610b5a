"""The inputs of a life model for one part type, made without a workspace."""

import numpy as np
import pandas as pd

from fleetlife.fitting.life_model.inputs import LawSettings, Lives, Runs
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.fitting.repairs.histories import Histories
from fleetlife.models.laws import PARAMETERS


def law_settings(pinned=None, repair="full", **parameters):
    return LawSettings(
        min_failures=np.array([3.0]),
        confidence=np.array([0.9]),
        pinned=np.array([pinned], object),
        parameters=pd.DataFrame([parameters]).reindex(columns=PARAMETERS),
        repair=np.array([repair], object),
        repair_q=np.array([np.nan]),
    )


def lives_of(table):
    times = Lifetimes.of(table.assign(group=0))
    return Lives(times, np.arange(len(table)), ~times.failed, pd.Series([None] * len(table), dtype=object))


def runs_of(table):
    """Each row is a run of a `serial`, from `entry_age` to `age` since new."""
    times = Lifetimes.of(table.assign(group=0))
    histories = Histories.of(times, table["serial"].to_numpy(), np.zeros(len(table)))
    return Runs(histories, np.arange(len(table)), ~times.failed, times.entry_age, times.age)


NO_RUNS = runs_of(pd.DataFrame({"serial": 0, "age": np.empty(0), "failed": False}))
