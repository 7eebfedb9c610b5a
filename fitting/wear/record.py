"""What either model of wear gives for one part type."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models.laws import Gamma

from .curves import time_to_cover

#: A change of speed over the measured ages that is too small to matter, however sure it is.
SMALL_TREND = 0.25


class NoWearLawError(ValueError):
    """The sentence is kept apart from its facts, so that a finding can translate it."""

    def __init__(self, sentence: str, **facts: object) -> None:
        super().__init__(sentence.format(**facts))
        self.sentence, self.facts = sentence, facts


@dataclass(frozen=True, eq=False)
class WearFit:
    """The wear of one part type. `speed` and `step` are positive, whichever way the values move."""

    start_value: float
    wear_limit: float
    speed: float
    step: float
    units_differ: bool
    #: `linear`, `accelerating` or `slowing`.
    trend: str
    #: Per serial, at its last measurement: `age`, `value`, its own `speed`, and the gamma law of its
    #: remaining life as `shape` and `scale`, which are NaN for a unit at or past the limit. `life_error` is the
    #: standard error of the logarithm of that life, from doubt about the fleet.
    units: pd.DataFrame
    #: `steps`, or `curve` where each unit follows its own path.
    path: str = "steps"
    #: The standard deviation of a reading. 0 where none is shown.
    gauge_error: float = 0.0
    #: The standard error of the logarithm of a new unit's mean life, and the degrees of freedom of its spread.
    life_error: float = 0.0
    freedom: int = 1
    #: The fleet's speed grows as exp(growth_rate × age). 0 unless it grows on a curve.
    growth_rate: float = 0.0
    #: The share of the way that units have been seen to go, and whether that is too little.
    share_seen: float = 1.0
    is_unforeseeable: bool = False
    #: The serials whose paths show that their failures were wear.
    failed_by_wear: tuple[object, ...] = ()
    #: And those that failed while they were still far from the limit.
    failed_early: tuple[object, ...] = ()
    #: The age before which readings were left out, as new units wear faster. 0 for none.
    running_in: float = 0.0
    #: The readings that were left out as slips: `serial`, `age` and `value`.
    slips: pd.DataFrame = field(default_factory=pd.DataFrame)
    #: Points of each unit's path: `serial`, `age` and `value`. Those to come have `age_lower` and `age_upper`.
    paths: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def law(self) -> Gamma:
        """The life of a new unit."""
        return Gamma(abs(self.wear_limit - self.start_value) / self.step, self.step / self.speed)

    def at_fleet_speed(self, readings: pd.DataFrame) -> pd.DataFrame:
        """Further rows for `units`, from one reading of each unit: the speed that the fleet has at that wear."""
        way = abs(self.wear_limit - self.start_value)
        margin = np.sign(self.wear_limit - self.start_value) * (self.wear_limit - readings["value"].to_numpy(float))
        margin = np.where(margin > 0, margin, np.nan)
        speed_when_new = self.speed / special.exprel(self.growth_rate * self.law.mean())
        speed = speed_when_new + self.growth_rate * (way - np.nan_to_num(margin)).clip(0)
        mean = time_to_cover(margin, speed, np.asarray(self.growth_rate))
        rows = readings[["serial", "age", "value"]].assign(speed=speed, life_error=self.life_error)
        return rows.assign(shape=margin / self.step, scale=mean * self.step / margin)
