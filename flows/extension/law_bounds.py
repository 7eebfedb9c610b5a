"""What fitted laws say of service beyond an age. No pinned or given law touches these fits."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.causes.choice import causes_of
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.evidence.residual_life_bounds import likelihood_bound, with_causes
from fleetlife.fitting.life_model.adjustments import Factors
from fleetlife.flows.results.checks import lives_in
from fleetlife.flows.results.life_models import adjustments_of, fits_of
from fleetlife.models.numerics.tables import stacked

from .repaired import repaired_bounds
from .rule import percent_for_laws


def law_bounds(batch: Batch, asked: pd.DataFrame) -> pd.DataFrame:
    """For each `group`, `age` and `scale`: the `bound` and the `law` that set it, or NaN where no law may speak."""
    # The many levels of a population mostly ask the same.
    distinct = asked.drop_duplicates(ignore_index=True)
    found = distinct.join(_distinct_bounds(batch, distinct)[["bound", "law"]])
    return asked.merge(found, how="left", on=list(asked.columns), validate="many_to_one")


def _distinct_bounds(batch: Batch, asked: pd.DataFrame) -> pd.DataFrame:
    asked = asked.assign(
        gamma_percent=batch.each(percent_for_laws)[asked["group"]],
        confidence=batch.each(lambda part: part.confidence)[asked["group"]],
        age=asked["age"] / asked["scale"],
    )
    seen, pooled, adjustments = batch["seen_lives"], fits_of(batch), adjustments_of(batch)
    is_repaired = asked["group"].isin(adjustments.repaired_groups)
    is_scaled = asked["group"].isin(adjustments.scaled_groups) & ~is_repaired
    is_unseen = asked["group"].isin(seen.loc[seen["differs_from_fits"], "group"]) & ~is_scaled & ~is_repaired
    plain = asked[~(is_scaled | is_repaired | is_unseen)]
    bounds = [with_causes(likelihood_bound(pooled.free, plain), pooled.causes, plain)]
    if is_unseen.any():
        bounds.append(_as_seen(batch, asked[is_unseen]))
    if adjustments.factors and is_scaled.any():
        bounds.append(_scaled(batch, adjustments.factors, asked[is_scaled]))
    if adjustments.repairs and is_repaired.any():
        bounds.append(repaired_bounds(batch, adjustments.repairs, asked[is_repaired]))
    found = stacked(each.reset_index() for each in bounds).set_index("index").sort_index()
    return found.assign(bound=found["bound"] * asked["scale"])


def _as_seen(batch: Batch, asked: pd.DataFrame) -> pd.DataFrame:
    """Fitted anew, where the published fits count time that nobody saw."""
    table, least = (
        batch["seen_lives"][batch["seen_lives"]["group"].isin(asked["group"])],
        batch.each(lambda part: part.min_failures),
    )
    fitted = fit_every_law(lives := lives_in(batch, table), least)
    return with_causes(likelihood_bound(fitted, asked), causes_of(fitted, lives, table["failure_mode"], least), asked)


def _scaled(batch: Batch, factors: Factors, asked: pd.DataFrame) -> pd.DataFrame:
    """From all lives, each divided by its own scale."""
    rows, log_scale = factors.spells.rows_in(batch["seen_lives"]), factors.scales.fitted
    lives = factors.spells.of_lives(lives_in(batch, batch["seen_lives"]).take(rows)).rescaled(np.exp(-log_scale))
    lives = lives.take((rows >= 0) & ~np.isnan(log_scale) & np.isin(lives.group, asked["group"]))
    return likelihood_bound(fit_every_law(lives, batch.each(lambda part: part.min_failures)), asked)
