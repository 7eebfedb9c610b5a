"""The kinds of factor, and the names of levels that the records do not give."""

from collections.abc import Callable

import numpy as np

from .numerics.arrays import Floats

NOT_RECORDED = "(not recorded)"
#: The level of lives from before their unit's first value, as before a modification.
NOT_YET_SET = "(not yet set)"
#: The small levels of a factor that has very many.
OTHERS = "(others)"

#: What ln life is linear in. A value that a kind cannot take gives no finite number.
TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    "linear": lambda value: value,
    "log": np.log,
    "arrhenius": lambda celsius: np.where(celsius > -273.15, 11605 / (celsius + 273.15), np.nan),
}
KINDS = ("category", "population", *TRANSFORMS)


@np.errstate(all="ignore")
def transformed(kind: str, values: Floats) -> Floats:
    """NaN where there is no value, or none that this kind can take."""
    numbers = TRANSFORMS[kind](values)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def level_name(factor: str, level: str | None) -> str:
    return f"{factor} = {level or NOT_RECORDED}"
