"""Repairs and factors, fitted together. Repairs say at what age each life starts, and factors how long it is.

Under imperfect repair, each run is a life that enters at its virtual age, and the regression on factors takes it as it
takes any life that enters late. The two fits depend on each other, so each is repeated with the other's latest result
(coordinate ascent on the joint likelihood).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife.fitting.factors.scales import Scales, scales_of
from fleetlife.fitting.factors.spells import Spells
from fleetlife.fitting.factors.study import Designs
from fleetlife.fitting.repairs.histories import Histories
from fleetlife.fitting.repairs.in_use import Repairs, repairs_of
from fleetlife.models.laws import Weibull
from fleetlife.models.numerics.arrays import Floats, Ints

from .inputs import LawSettings, Lives, Runs

#: How often the two fits are repeated. A further round moves a life ratio by a small part of its standard error.
_ROUNDS = 2


class Factors(NamedTuple):
    spells: Spells
    #: Its lives are those spells, at their virtual ages where repairs are not full.
    designs: Designs
    scales: Scales


class Adjustments(NamedTuple):
    runs: Runs
    #: None where the settings call every repair full, or no unit comes back.
    repairs: Repairs | None
    #: None where no factor varies.
    factors: Factors | None

    @property
    def imperfect_repairs(self) -> Repairs | None:
        return self.repairs if self.repairs is not None and len(self.repairs.in_use) else None

    @property
    def repaired_groups(self) -> Ints:
        return np.asarray([] if self.repairs is None else self.repairs.in_use["group"], np.int64)

    @property
    def scaled_groups(self) -> Ints:
        """Those in which a factor matters."""
        return np.unique(np.asarray([] if self.factors is None else self.factors.scales.effects["group"], np.int64))

    def virtual_ages(self) -> pd.DataFrame:
        """Of each run under imperfect repair: `group`, `life`, `history`, `in_service`, `age` since new,
        `virtual_start`, `virtual_age`, and the `shift` from the life's own ages to its virtual ones.
        """
        runs, histories = self.runs, self.runs.histories
        start = np.full(len(runs.life), np.nan) if self.repairs is None else self.repairs.virtual_start()
        virtual_age = start + np.maximum(runs.present_age - histories.repaired_at, 0)
        columns = {
            "group": histories.lives.group,
            "life": runs.life,
            "history": histories.history,
            "in_service": runs.in_service,
            "age": runs.present_age,
            "virtual_start": start,
            "virtual_age": virtual_age,
            "shift": virtual_age - runs.present_age + runs.earlier,
        }
        return pd.DataFrame(columns)[~np.isnan(start)]


def without_factors(runs: Runs, settings: LawSettings) -> Adjustments:
    has_repairs = len(runs.life) > 0 and (settings.repair != "full").any()
    return Adjustments(runs, fit_repair_models(runs.histories, settings) if has_repairs else None, None)


def fit_repair_models(histories: Histories, settings: LawSettings) -> Repairs:
    return repairs_of(histories, settings.repair, settings.repair_q, settings.min_failures, settings.confidence)


def with_factors(
    adjustments: Adjustments, lives: Lives, spells: Spells, wanted: pd.DataFrame, settings: LawSettings
) -> Adjustments:
    """`wanted` has a row for each `factor` that matters in a `group`, with the `law` that fits best."""
    adjustments = _with_scales(adjustments, lives, spells, wanted, settings)
    may_be_repaired = settings.repair != "full"
    if adjustments.repairs is None or not may_be_repaired[adjustments.scaled_groups].any():
        return adjustments
    histories = adjustments.runs.histories
    for _ in range(_ROUNDS):
        life_ratio = np.where(may_be_repaired[histories.lives.group], _life_ratios_of_runs(adjustments), 1)
        repairs = fit_repair_models(replace(histories, life_ratio=life_ratio), settings)
        adjustments = _with_scales(adjustments._replace(repairs=repairs), lives, spells, wanted, settings)
    return adjustments


def designs_of(adjustments: Adjustments, lives: Lives, spells: Spells, settings: LawSettings) -> Designs:
    """The regressions on factors, with the runs of imperfectly repaired units at their virtual ages."""
    whole = lives.times.take(pd.Index(lives.life).get_indexer(spells.life))
    if repairs := adjustments.imperfect_repairs:
        shift = adjustments.virtual_ages().set_index("life")["shift"].reindex(spells.life).to_numpy()
        is_run = ~np.isnan(shift)
        runs = repairs.virtual_lives().take(pd.Index(adjustments.runs.life).get_indexer(spells.life))
        whole = runs.where(is_run, whole)
        has_moved = is_run & (spells.from_age > 0)
        spells = spells._replace(from_age=np.where(has_moved, np.maximum(spells.from_age + shift, 0), spells.from_age))
    return Designs(spells.of_lives(whole), spells.values, settings.min_failures)


def _with_scales(
    adjustments: Adjustments, lives: Lives, spells: Spells, wanted: pd.DataFrame, settings: LawSettings
) -> Adjustments:
    """The regression takes the pinned law, or else the Weibull where repairs are not full, or else the best law."""
    designs = designs_of(adjustments, lives, spells, settings)
    pinned = settings.pinned[wanted["group"]]
    unpinned = np.where(wanted["group"].isin(adjustments.repaired_groups), Weibull.name, wanted["law"])
    scales = scales_of(designs, wanted.assign(law=np.where(pd.isna(pinned), unpinned, pinned)), settings.confidence)
    return adjustments._replace(factors=Factors(spells, designs, scales))


def _life_ratios_of_runs(adjustments: Adjustments) -> Floats:
    """exp(βx), at the factors with which each run ended. NaN for a level with no failures."""
    assert adjustments.factors is not None
    spells, scales = adjustments.factors.spells, adjustments.factors.scales
    of_life = pd.Series(scales.fitted[spells.is_last], spells.life[spells.is_last])
    return np.asarray(np.exp(of_life.reindex(adjustments.runs.life, fill_value=0).to_numpy()))
