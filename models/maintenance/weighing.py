"""How advice of any kind weighs a loss over a weighted set of laws."""

from functools import partial

import numpy as np

from fleetlife.models.laws.weighted import Quantity, WeightedLaws
from fleetlife.models.numerics.arrays import Floats, Mask
from fleetlife.models.numerics.global_minimum import Loss

#: A saving below this share comes from a few unlikely members. For a law that is known, from rounding.
_WORTHWHILE, _ABOVE_ROUNDING = 1e-3, 1e-6


def is_worthwhile(saving: Floats, laws: WeightedLaws) -> Mask:
    return saving > np.where(laws.sizes > 1, _WORTHWHILE, _ABOVE_ROUNDING)


def cautious(loss: Quantity) -> Loss:
    """The root mean square. The plain mean lets members that outlive all records outvote the harm of wear-out."""
    return partial(loss.mean, power=2)


def typical_life(laws: WeightedLaws) -> Floats:
    """The age by which a third fail, as a geometric mean."""
    sets = np.arange(len(laws.weights))
    return np.exp(
        laws.quantity(lambda law, _, share: np.log(law.quantile(share))).mean(sets, np.full(len(sets), 1 / 3))
    )
