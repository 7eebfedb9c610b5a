"""From a batch's tables to the bands of its forecast: the drift that the past shows, or else a typical one."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.drift import typical_step
from fleetlife.flows.results.state import period_ends
from fleetlife.models.forecast.bands import Bands, Drifts
from fleetlife.models.forecast.removals import Removals
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, mask_of
from fleetlife.models.numerics.tables import stacked
from fleetlife.models.service.life_model import LifeModels
from fleetlife.models.service.state import FleetState
from fleetlife.models.service.swaps import Swaps

#: So many laws are drawn from each weighted set.
DRAWS = 12
#: A size of drift with less weight is left out.
_SLIGHT = 1e-3


def drift_is_unknown(batch: Batch, models: LifeModels) -> Mask:
    """For each group. A given law is taken at its word, and so has no drift."""
    return models.has_law & ~models.is_given & ~mask_of(batch["work.drifts"]["group"], len(batch))


def bands_of(batch: Batch, models: LifeModels, groups: Ints, failures: Floats, service: Floats, days: float) -> Bands:
    """Of the failures alone at a known usage, for these groups, and periods of so many days.

    `failures` is group × draw × period, and `service` group × period, both of all the batch's groups.
    """
    has_law, is_given = models.has_law[groups], models.is_given[groups]
    shown = batch["work.drifts"]
    shown = shown[(shown["weight"] > _SLIGHT) & shown["group"].isin(groups[has_law & ~is_given])]
    is_shown = np.isin(groups, shown["group"])
    assumed = pd.DataFrame(
        {
            "group": groups,
            "step": np.where(is_given, 0, typical_step(days)),
            "weight": 1.0,
            "level": 1.0,
            "variance": np.where(has_law, 0.0, 1.0),
        }
    )
    table = stacked([shown, assumed[~is_shown]]).sort_values("group", kind="stable")
    table["weight"] /= table.groupby("group")["weight"].transform("sum")
    # A quiet spell of recorded failures does not slow the wear that has been measured.
    table["level"] = table["level"].mask(models.has_wear[table["group"]] & (table["level"] < 1), 1)
    drifts = Drifts(
        np.searchsorted(groups, table["group"]), *(table[name].to_numpy(float) for name in Drifts._fields[1:])
    )

    # With no law, the rate is exponential, with a mean of one failure more than the service so far has had.
    exposure = batch.each(lambda part: part.exposure)[groups]
    seen = batch.each(lambda part: part.failures)[groups]
    without_law = service[groups] * ((1 + seen) / np.where(exposure > 0, exposure, np.inf))[:, None]
    return Bands(
        failures=np.where(has_law[:, None, None], failures[groups], without_law[:, None]),
        drifts=drifts,
        shared_variance=np.where(is_shown, 1 / np.maximum(seen, 1), 0),
        has_law=has_law,
        is_bounded=has_law | (exposure > 0),
        sound=np.zeros_like(without_law),
        sound_variance=np.zeros(len(groups)),
        usage_variance=np.zeros(len(groups)),
    )


def bands_of_removals(batch: Batch, state: FleetState, swaps: Swaps, expected: Removals, groups: Ints) -> Bands:
    """With the sound removals, and the doubt about usage."""
    bands = bands_of(batch, state.life_models, groups, expected.failures, expected.service, period_ends(batch)[0])
    return bands._replace(
        sound=(swaps.sound_rate[:, None] * expected.service)[groups],
        sound_variance=1 / np.maximum(swaps.sound_seen[groups], 1),
        usage_variance=state.usage_variance[groups],
    )
