"""When a unit should next be measured, so that it is unlikely to pass its wear limit unseen."""

import numpy as np

from fleetlife.models.numerics.arrays import Floats

from .state import FleetState

#: The greatest chance of passing the limit between two readings. A stricter γ lowers it.
_MOST_CHANCE = 0.05


def service_to_next_measurement(state: FleetState) -> Floats:
    """That quantile of the unit's own wear law at its lower bound, less its service since the last reading.

    It is negative where the measurement is overdue, and NaN for a unit that is not measured or is worn out.
    """
    risks = state.units.risks
    rows = np.flatnonzero(risks.is_measured)
    group = risks.group[rows]
    wear = risks.cautious_wear_risk(rows, state.confidence[group])
    service = np.full(len(risks.group), np.nan)
    service[rows] = wear.law.quantile(np.minimum(_MOST_CHANCE, 1 - state.gamma_percent[group] / 100))
    return service - state.units.checks.since_measured
