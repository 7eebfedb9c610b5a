"""The models of repair of each part type, and whether its units are getting worse."""

import numpy as np
import pandas as pd

from fleetlife.data.warehouse.batches import Batch
from fleetlife.fitting.life_model.adjustments import fit_repair_models
from fleetlife.fitting.life_model.pooled import PooledFits
from fleetlife.fitting.repairs.significance import full_repair_p_values, repeaters
from fleetlife.fitting.repairs.trends import mean_failures, trend_of
from fleetlife.models.numerics.tables import stacked

from .life_models import FAILURE_READS, adjustments_of, fits_of
from .result import Output, PerPartType


class RepairFits(PerPartType):
    reads = FAILURE_READS
    writes = ("repair_fits", "mean_failures", "repair_trends", "work.repeaters")
    needs = "history_lives"
    is_heavy = True

    def compute(self, batch: Batch) -> Output:
        pooled, adjustments = fits_of(batch), adjustments_of(batch)
        repairs = adjustments.repairs or fit_repair_models(adjustments.runs.histories, pooled.settings)
        histories, names = repairs.histories, batch["history_lives"]["name"].to_numpy(object)
        best = repairs.fits.dropna(subset="aic").sort_values("aic").drop_duplicates("group").set_index("group")
        curves, trends, suspects = [], [], []
        for group in np.unique(histories.lives.group[histories.lives.failed]).tolist():
            rows = np.arange(*np.searchsorted(histories.lives.group, [group, group + 1]))
            own = histories.take(rows)
            curves.append(mean_failures(own, batch.parts[group].confidence).assign(group=group))
            trends.append((group, batch.parts[group].units, *trend_of(own)))
            if group in best.index:
                suspects.append(repeaters(own, names[rows], best.loc[group]).assign(group=group))
        table = pd.DataFrame(trends, columns=["group", "units", "laplace_z", "trend_p_value"])
        p_values = full_repair_p_values(repairs, _gain_over_the_weibull(pooled), len(batch))
        tables = {"repair_fits": repairs.fits, "repair_trends": table.assign(full_p_value=table["group"].map(p_values))}
        if curves:
            tables["mean_failures"] = stacked(curves)
        if suspects:
            tables["work.repeaters"] = stacked(suspects)
        return Output(batch.all_named(tables))


def _gain_over_the_weibull(pooled: PooledFits) -> pd.Series:
    """By group: how far below the Weibull's AIC is that of the best law that can show ageing."""
    singles, two_causes = pooled.free.table, pooled.causes.two_cause_fits.query("in_use")
    best = stacked([singles.query("law != 'exponential'"), two_causes]).groupby("group")["aic"].min()
    return singles.query("law == 'weibull'").set_index("group")["aic"] - best
