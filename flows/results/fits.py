"""`fits`, `parameter_bounds` and `observed_survival`, with the extensions that rest on them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife.data.findings import Finding, findings_table
from fleetlife.data.findings.numbers import about, counted, failures_among
from fleetlife.data.warehouse.batches import Batch
from fleetlife.data.warehouse.store import Tables
from fleetlife.fitting.estimates.fits import Fitted, fit_every_law
from fleetlife.fitting.estimates.observed_survival import observed_survival
from fleetlife.fitting.estimates.parameter_bounds import parameter_bounds
from fleetlife.fitting.lifetimes import Lifetimes
from fleetlife.flows.extension.proposals import extension_proposals
from fleetlife.models.laws import LAWS, PARAMETERS, laws_in

_CURVE_POINTS = 60
#: A mean life this many times the oldest age is mostly the law's guess.
_FAR = 5


def fitted_tables(batch: Batch) -> Tables:
    parts = batch.parts
    fitted = _fitted(batch)
    fits = _with_settings(fitted.table, parts)
    bounds = pd.concat([parameter_bounds(maxima, parts["confidence"].to_numpy()) for maxima in fitted.maxima])
    bounds = fits.loc[fits["status"] == "ok", ["group", "law"]].merge(bounds)
    proposals, findings = extension_proposals(batch, fitted, fits)
    return {
        "fits": batch.named(fits),
        "parameter_bounds": batch.named(bounds),
        "observed_survival": batch.named(_observed(fitted.each_part)),
        "extension_proposals": proposals,
        "findings": findings_table([*_fit_findings(parts, fits), *findings]),
    }


def fits_alone(batch: Batch) -> Tables:
    return {"fits": batch.named(_with_settings(_fitted(batch).table, batch.parts))}


def _fitted(batch: Batch) -> Fitted:
    records = Lifetimes.of(batch["lives"], batch["lives"]["group"].to_numpy())
    return fit_every_law(records, batch.parts["min_failures"].to_numpy())


def _with_settings(fits: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """A pinned law is selected if it can be fitted, and no other stands in. A given law replaces its fit."""
    fits, settings = fits.copy(), parts.iloc[fits["group"]].reset_index(drop=True)
    is_pinned = fits["law"] == settings["law"]
    is_given = is_pinned & settings[list(PARAMETERS)].notna().any(axis=1)
    fits.loc[is_given, ["log_likelihood", "aic", "fit_p_value"]] = np.nan
    fits.loc[is_given, "status"], fits.loc[is_given, "local_maximum"] = "given", False
    fits.loc[is_given, list(PARAMETERS)] = settings.loc[is_given, list(PARAMETERS)]
    for rows, law in laws_in(fits[is_given]):
        fits.loc[fits.index[is_given][rows], "mean_life"] = law.mean()
    fits["selected"] = np.where(
        settings["law"].notna(), is_pinned & fits["status"].isin(["ok", "given"]), fits["selected"]
    )
    return fits


def _observed(each_part: list[Lifetimes]) -> pd.DataFrame:
    pieces = [np.empty((3, 0))]
    for group, lives in enumerate(each_part):
        if lives.failed.any():
            age, survival = observed_survival(lives)
            # Denser among the first failures, which a probability plot spreads out.
            kept = np.arange(len(age))
            if len(age) > _CURVE_POINTS:
                spare = (len(age) - _CURVE_POINTS) * np.linspace(0, 1, _CURVE_POINTS) ** 2
                kept = kept[:_CURVE_POINTS] + spare.astype(int)
            pieces.append(np.array([[group], [lives.entry_age.min()], [1.0]]))
            pieces.append(np.array([np.full(len(kept), group), age[kept], survival[kept]]))
    return pd.DataFrame(np.hstack(pieces).T, columns=["group", "age", "survival"])


def _fit_findings(parts: pd.DataFrame, fits: pd.DataFrame) -> Iterator[Finding]:
    names = np.array(list(LAWS))
    statuses = fits["status"].to_numpy().reshape(len(parts), len(names))
    chosen = fits[fits["selected"]].set_index("group").reindex(parts.index)
    for part, status, fit in zip(parts.itertuples(), statuses, chosen.itertuples(), strict=True):
        name, unbounded = part.part_type, names[status == "no_maximum"]
        ageless = " The exponential law is used, which cannot show ageing." if fit.law == "exponential" else ""
        if part.failures < part.min_failures and fit.status != "given":
            seen = failures_among(part.failures, part.units).capitalize()
            yield Finding(
                name,
                "too_few_failures",
                f"{seen}; a law that shows ageing takes {counted(part.min_failures, 'failure')}.{ageless}",
            )
        if part.law and pd.isna(fit.law):
            reason = status[names == part.law][0].replace("_", " ")
            yield Finding(
                name,
                "pinned_law_failed",
                f"The pinned law {part.law} cannot be fitted ({reason}), and no other stands in for it.",
            )
        if unbounded.size:
            only_ageless = list(status).count("ok") <= 1
            yield Finding(
                name,
                "no_ageing_law" if only_ageless else "no_maximum",
                f"No best fit exists for {', '.join(unbounded)}: the likelihood keeps rising as "
                "a parameter runs to 0 or "
                f"to infinity, as it does when failures are tied, few or widely scattered.{ageless * only_ageless}",
            )
        if fit.local_maximum is True:
            yield Finding(
                name,
                "local_maximum",
                f"The {fit.law} fit is the best peak, but a degenerate law fits better still. Trust it "
                "only at the ages observed.",
            )
        if fit.status == "ok" and not fit.mean_life < _FAR * part.oldest_age:
            yield Finding(
                name,
                "extrapolation",
                f"The mean life, {about(fit.mean_life, 2)} {part.unit}, is far beyond the oldest unit at "
                f"{about(part.oldest_age)}. "
                "Mean residual lives, ageing Kти and costs rest on the law's form and not on evidence.",
            )
