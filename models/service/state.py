"""The one account of a fleet. Loading and fitting end here, and each later result is a function of it."""

from typing import NamedTuple

from fleetlife.models.numerics.arrays import Floats, Mask

from .life_model import LifeModels
from .risk import Risks
from .units import Units


class FleetState(NamedTuple):
    """Of some part types, which are numbered as groups from 0. A what-if is a changed copy of it."""

    #: These have an entry for every group.
    gamma_percent: Floats
    confidence: Floats
    is_replaced: Mask
    detection: Floats
    #: The share of failures that show between checks.
    evident_share: Floats
    #: The relative variance of all its units' service to come.
    usage_variance: Floats
    #: Of a new unit, by all the ways in which it can fail.
    life_models: LifeModels
    #: The same without a wear law that stands beside other failures, as each unit has its wear among its risks.
    failure_models: LifeModels
    units: Units

    def with_risks(self, risks: Risks) -> "FleetState":
        return self._replace(units=self.units._replace(risks=risks))

    @property
    def groups(self) -> int:
        return len(self.gamma_percent)
