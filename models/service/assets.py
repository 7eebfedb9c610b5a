"""How long an asset, or a system on it, will run on the units that it has now. Each is a *structure* of units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from fleetlife.models.numerics.arrays import Floats, Ints
from fleetlife.models.structures import Curve, residual_life

from .risk import Hazards

#: The search for a lower bound first guesses that the hazard grows as the time to the power 1/0.8.
_FIRST_GUESS = 0.8


class Diagram(NamedTuple):
    """A reliability block diagram of many structures, which are numbered from 0."""

    structure_of_unit: Ints
    #: From the cumulative hazard of each unit along the first axis, to that of each structure.
    combine: Callable[[Floats], Floats]

    def hazard(self, of_units: Hazards, times: Floats) -> Floats:
        """From structure × time, to structure × draw × time."""
        return self.combine(of_units.within(times[self.structure_of_unit]))


class StructureOutlook(NamedTuple):
    """NaN for a structure in which no unit has a law."""

    mean_residual: Floats
    gamma_residual: Floats
    gamma_residual_lower: Floats
    #: Unit × point, and structure × point. Their weighted sum is a unit's chance of being the first to fail.
    unit_hazards: Floats
    weights: Floats


@np.errstate(all="ignore")
def structure_outlook(
    diagram: Diagram, estimated: Hazards, drawn: Hazards, guess: Floats, gamma_percent: Floats, confidence: Floats
) -> StructureOutlook:
    """`estimated` is under the laws in use, and `drawn` under draws from their sets. `guess` is a rough γ life."""
    life = residual_life(lambda times: diagram.hazard(estimated, times)[:, 0], guess, gamma_percent)
    has_no_life = (life.mean == 0) | np.isnan(life.gamma)
    times = np.where(has_no_life[:, None], guess[:, None] * 1e-9, life.times)
    unit_hazards = np.minimum(estimated.within(times[diagram.structure_of_unit])[:, 0], 1e300)
    lower = _lower_bound(diagram, drawn, np.where(life.gamma > 0, life.gamma, guess), gamma_percent, confidence)
    return StructureOutlook(life.mean, life.gamma, np.minimum(lower, life.gamma), unit_hazards, life.weights)


def _lower_bound(diagram: Diagram, drawn: Hazards, guess: Floats, gamma_percent: Floats, confidence: Floats) -> Floats:
    """The time at which the upper bound on the cumulative hazard reaches −ln(γ/100).

    Over the draws, the hazard's cube root is taken as normal (the Wilson–Hilferty approximation).
    """
    deviate = special.ndtri((1 + confidence[:, None]) / 2)
    wanted = -np.log(gamma_percent[:, None] / 100)

    def most_hazard(times: Floats) -> Floats:
        roots = np.cbrt(np.minimum(diagram.hazard(drawn, times), 1e3))
        return np.asarray((roots.mean(axis=1) + deviate * roots.std(axis=1)) ** 3)

    curve = Curve(most_hazard, guess[:, None])
    share_of_guess = np.clip(wanted / curve.hazards, 1e-3, 1) ** _FIRST_GUESS
    curve.add(guess[:, None] * np.minimum(share_of_guess, 0.9))
    may_be_down = most_hazard(np.zeros((len(guess), 1))) >= wanted
    return np.asarray(np.where(may_be_down, 0, curve.solve(wanted, tolerance=0.05))[:, 0])
