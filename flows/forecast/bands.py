"""From expected failures to counts in doubt: by chance, by the laws, and by drift."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.drift import MOST_VARIANCE, typical_step
from fleetlife.flows.results.unit_hazards import drawn
from fleetlife.models.forecast.counts import Counts
from fleetlife.models.numerics.arrays import Floats, Ints, sums
from fleetlife.models.numerics.tables import stacked

DRAWS = 12
_SLIGHT = 1e-3


def drawn_laws(batch: Batch, units: pd.DataFrame, further: pd.Series) -> pd.DataFrame:
    """`DRAWS` rows a group, for units that will each serve a `further` time."""
    spans = pd.DataFrame({"age": units["virtual_age"], "further": further}).groupby(units["group"]).mean()
    return drawn(batch["weighted_laws"], spans, DRAWS).merge(
        batch["work.law_facts"][["group", "ratio_error"]], how="left"
    )


class Bands:
    """For some groups of a batch that has `laws_in_use` and `work.drifts`."""

    def __init__(self, batch: Batch, groups: Ints, failures: Floats, service: Floats, days: float) -> None:
        """`failures` is group × draw × period, and `service` group × period, both of all the batch's groups."""
        source = batch["laws_in_use"].set_index("group")["law_source"].reindex(groups)
        self.groups, self.has_law = groups, source.notna().to_numpy()
        drifts = batch["work.drifts"][batch["work.drifts"]["weight"] > _SLIGHT]
        drifts = drifts[drifts["group"].isin(groups[self.has_law & (source != "given")])]
        self.is_dated, self.typical_step = np.isin(groups, drifts["group"]), typical_step(days)
        self.drift_is_unknown = ~self.is_dated & self.has_law & (source != "given").to_numpy()
        assumed = pd.DataFrame(
            {"group": groups, "step": np.where(source == "given", 0, self.typical_step), "weight": 1.0, "level": 1.0}
        )
        # With no failure in the service so far, the rate is exponential with a mean of one in that service.
        assumed["variance"] = np.where(self.has_law, 0.0, 1.0)
        self.drifts = stacked([drifts, assumed[~self.is_dated]]).sort_values("group", kind="stable")
        self.drifts["weight"] /= self.drifts.groupby("group")["weight"].transform("sum")
        self.row = np.searchsorted(groups, self.drifts["group"])

        exposure, seen = batch.each(lambda part: part.exposure)[groups], batch.each(lambda part: part.failures)[groups]
        self.is_bounded = self.has_law | (exposure > 0)
        unseen = service[groups] * ((1 + seen) / np.where(exposure > 0, exposure, np.inf))[:, None]
        self.failures = np.where(self.has_law[:, None, None], failures[groups], unseen[:, None])
        # The drift's own variance covers the doubt about the present level, which the draws have too.
        self.covered = np.where(self.is_dated, 1 / np.maximum(seen, 1), 0)

    def expected(self) -> Floats:
        """Group × period, if the rate stays at today's level."""
        level = sums(self.row, (self.drifts["weight"] * self.drifts["level"]).to_numpy(float), len(self.groups))
        return level[:, None] * self.failures.mean(axis=1)

    def each_period(self) -> Counts:
        """Numbered by group and then period."""
        return self._counts(
            self.failures, np.arange(1.0, self.failures.shape[-1] + 1) + np.zeros((len(self.groups), 1))
        )

    @np.errstate(all="ignore")
    def so_far(self) -> Counts:
        """Up to the end of each period. Two periods share the steps of drift that come before both."""
        mean, totals = self.failures.mean(axis=1), self.failures.cumsum(axis=2)
        later = mean.cumsum(axis=1)[:, :, None] - (mean.cumsum(axis=1) - mean)[:, None, :]
        return self._counts(
            totals, np.nan_to_num((np.maximum(later, 0) ** 2).sum(axis=2) / mean.cumsum(axis=1) ** 2, nan=1)
        )

    @np.errstate(all="ignore")
    def _counts(self, failures: Floats, steps: Floats) -> Counts:
        mean, periods = failures.mean(axis=1), failures.shape[-1]
        doubt = np.maximum(np.nan_to_num(failures.var(axis=1) / mean**2) - self.covered[:, None], 0)[self.row]
        step, weight, level, variance = (
            self.drifts[[name]].to_numpy(float) for name in ("step", "weight", "level", "variance")
        )
        wandered = np.minimum(step**2 * steps[self.row], MOST_VARIANCE)
        # A rate is as likely to double as to halve, which lifts its mean above today's level.
        level, variance = level * np.exp(wandered / 2), np.minimum(variance + wandered, MOST_VARIANCE)
        count = self.row[:, None] * periods + np.arange(periods)
        return Counts(
            count.ravel(),
            np.repeat(weight, periods),
            (level * mean[self.row]).ravel(),
            ((1 + variance) * (1 + doubt) - 1).ravel(),
        )

    def table(self, confidence: Floats, most: Floats) -> pd.DataFrame:
        """A row for each group and period. Both arguments have an entry for each of the batch's groups."""
        counts, periods = self.each_period(), self.failures.shape[-1]
        group, has_law, is_bounded = (np.repeat(each, periods) for each in (self.groups, self.has_law, self.is_bounded))
        lower, upper = (
            np.minimum(counts.quantile((1 + sign * confidence[group]) / 2), most[group]) for sign in (-1, 1)
        )
        columns = {
            "group": group,
            "failures": np.where(has_law, np.minimum(self.expected().ravel(), most[group]), np.nan),
            "failures_lower": np.where(has_law, lower, 0),
            "failures_upper": np.where(is_bounded, upper, np.nan),
        }
        return pd.DataFrame(columns)
