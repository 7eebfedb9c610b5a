"""The `repair_fits` table: a Weibull under each model of repair.

At any q the runs are lives that enter late, which the solver fits as it does any. So q is searched along that
profile, which needs no derivative where the likelihood has none, at q = 0, and which gives the bounds on q too.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special
from scipy.optimize import elementwise

from fleetlife.fitting.batching import named
from fleetlife.fitting.solver.likelihood import LikelihoodTerms
from fleetlife.fitting.solver.newton import VALUE, maximise
from fleetlife.models.laws import Weibull
from fleetlife.models.numerics.arrays import Floats, Ints, Mask, sums
from fleetlife.models.repairs.virtual_age import FIXED_Q, MODELS

from .histories import Histories, histories_in

#: q is sin²θ, which spreads out both ends. The points beside those show whether a maximum lies on the edge.
_ANGLES = np.arcsin(np.sqrt([0, 1e-5, 0.003, 0.03, 0.13, 0.35, 0.62, 0.87, 0.98, 0.9999, 1]))
_SHAPE_STARTS = np.array([0.7, 1.5, 3.5])
#: Of models that fit equally well, the one that is worst for a part that ages.
_WORST_FIRST = {"minimal": 0, "kijima_1": 1e-7, "kijima_2": 2e-7, "full": 3e-7}


class _Weibulls(NamedTuple):
    log_likelihood: Floats
    shape: Floats
    scale: Floats
    is_peak: Mask


def fit_repairs(frame: pd.DataFrame, *, confidence: float = 0.9) -> pd.DataFrame:
    """Fit full, minimal and both kinds of imperfect repair to each part type. The lowest AIC is selected.

    A `serial`'s rows are its failures by `age` since new, and then the end of its record, with `failed` = 0.
    `frame` may also have `part_type`, `entry_age` and `age_upper`. An impossible row is a `ValueError`.
    """
    histories, part_types = histories_in(frame)
    each = np.ones(len(part_types))
    return named(repair_fits(histories, 3 * each, confidence * each, np.nan * each), part_types)


@np.errstate(all="ignore")
def repair_fits(
    histories: Histories, min_failures: Floats, confidence: Floats, given_q: Floats, counts: Mask | None = None
) -> pd.DataFrame:
    """Four rows for each group that has rows. The three arrays have an entry for each group, and a q may be NaN.

    A row that `counts` is false for moves the virtual age, but adds nothing to the likelihood.
    """
    lives = histories.lives
    present = np.unique(lives.group)
    if counts is not None:
        lives = lives._replace(units=lives.units * counts)
        histories = replace(histories, lives=lives)
    failures, tables = sums(lives.group, lives.units * lives.failed, len(given_q)), []
    for model in MODELS:
        q = np.full(len(given_q), FIXED_Q[model]) if model in FIXED_Q else given_q.copy()
        is_free = np.isnan(q)
        bounds, groups = np.array([q, q]), present[(failures >= min_failures + is_free)[present]]
        free = groups[is_free[groups]]
        if free.size:
            q[free], bounds[:, free] = _Profile(histories, model, free).best(special.ndtri((1 + confidence[free]) / 2))
        fit = _fitted(histories.of_groups(groups), model, q[groups], tolerance=1e-5)
        rows = pd.DataFrame(fit._asdict(), groups).assign(
            q=q[groups], q_lower=bounds[0, groups], q_upper=bounds[1, groups]
        )
        rows = rows[rows.pop("is_peak")].reindex(present)
        status = np.select([rows["shape"].notna(), np.isin(present, groups)], ["ok", "no_maximum"], "too_few_failures")
        tables.append(rows.assign(model=model, status=status, aic=2 * (2 + is_free[present] - rows["log_likelihood"])))
    table = pd.concat(tables).sort_index(kind="stable").reset_index(names="group")
    rank = (table["aic"] + table["model"].map(_WORST_FIRST)).groupby(table["group"]).rank(method="first")
    columns = [
        "group",
        "model",
        "status",
        "selected",
        "shape",
        "scale",
        "q",
        "q_lower",
        "q_upper",
        "log_likelihood",
        "aic",
    ]
    return table.assign(selected=rank == 1)[columns]


class _Profile:
    """The best log-likelihood of each of some groups against θ."""

    def __init__(self, histories: Histories, model: str, groups: Ints) -> None:
        self.histories, self.model, self.groups = histories, model, groups
        self.shapes: Floats | None = None
        heights, shapes = [], []
        for angle in _ANGLES:
            fit = _fitted(histories.of_groups(groups), model, np.full(len(groups), np.sin(angle) ** 2), self.shapes)
            self.shapes = np.where(fit.is_peak, fit.shape, 1)
            heights.append(fit.log_likelihood)
            shapes.append(self.shapes)
        self.heights, self.shapes_along = np.array(heights), np.array(shapes)

    def at(self, angle: Floats, some: Floats | Ints) -> Floats:
        chosen = some.astype(np.int64)
        after = np.searchsorted(_ANGLES, angle).clip(1, len(_ANGLES) - 1)
        share = (angle - _ANGLES[after - 1]) / np.diff(_ANGLES)[after - 1]
        shapes = self.shapes_along[after - 1, chosen] ** (1 - share) * self.shapes_along[after, chosen] ** share
        return _fitted(
            self.histories.of_groups(self.groups[chosen]), self.model, np.sin(angle) ** 2, shapes
        ).log_likelihood

    def best(self, deviate: Floats) -> tuple[Floats, Floats]:
        """q, and its two bounds. Where nothing tells values of q apart, the highest is taken."""
        heights, everyone = self.heights, np.arange(len(self.groups))
        angle, top = _ANGLES[(heights + 1e-6 * _ANGLES[:, None]).argmax(axis=0)], heights.max(axis=0)
        rises = np.diff(heights, axis=0)
        point, some = np.nonzero((rises[:-1] > 1e-7) & (rises[1:] <= 0) & (heights[1:-1] > top - 3))
        if some.size:
            bracket = _ANGLES[point], _ANGLES[point + 1], _ANGLES[point + 2]
            found = elementwise.find_minimum(
                lambda *at: -self.at(*at), bracket, args=(some,), tolerances={"xatol": 2e-5, "xrtol": 2e-4}
            )
            np.fmax.at(top, some, -found.f_x)
            wins = -found.f_x == top[some]
            angle[some[wins]] = found.x[wins]
        # The outermost crossings, so that a second peak within reach is inside the bounds.
        is_inside = heights >= top - deviate**2 / 2
        inner = np.array(
            [
                np.where(is_inside, _ANGLES[:, None], angle).min(axis=0),
                np.where(is_inside, _ANGLES[:, None], angle).max(axis=0),
            ]
        )
        inner = np.array([np.minimum(inner[0], angle), np.maximum(inner[1], angle)])
        beside = np.array([np.searchsorted(_ANGLES, inner[0]) - 1, np.searchsorted(_ANGLES, inner[1], "right")])
        is_closed = (beside >= 0) & (beside < len(_ANGLES))
        if is_closed.any():
            ends = np.sort([inner[is_closed], _ANGLES[beside[is_closed]]], axis=0)

            def excess(angle: Floats, some: Floats | Ints) -> Floats:
                chosen = some.astype(np.int64)
                return np.sqrt(2 * np.clip(top[chosen] - self.at(angle, some), 0, 1e6)) - deviate[chosen]

            some = np.tile(everyone, (2, 1))[is_closed]
            root = elementwise.find_root(excess, tuple(ends), args=(some,), tolerances={"fatol": 2e-3, "xatol": 1e-5})
            inner[is_closed] = np.where(root.success, root.x, _ANGLES[beside[is_closed]])
        return np.sin(angle) ** 2, np.sin(inner) ** 2


def _fitted(
    histories: Histories, model: str, q: Floats, shape: Floats | None = None, tolerance: float = 1e-3
) -> _Weibulls:
    virtual = histories.base_lives(model, q)
    lives = LikelihoodTerms.of(virtual.take(virtual.units > 0) if (virtual.units == 0).any() else virtual, len(q))

    def start_at(shape: Floats) -> Floats:
        return np.log([shape, lives.failure_count() / lives.exposure(shape)])

    if shape is None:
        tried = [lives.log_likelihood(Weibull, start_at(np.full(len(q), each)))[VALUE] for each in _SHAPE_STARTS]
        shape = _SHAPE_STARTS[np.nan_to_num(tried, nan=-np.inf).argmax(axis=0)]
    optimum = maximise(
        lambda some, point: lives.take(some).log_likelihood(Weibull, point), start_at(shape), Weibull.box, tolerance
    )
    law = Weibull.at_coordinates(*optimum.point).rescaled(lives.unit)
    is_peak = optimum.is_peak & np.isfinite(np.log(law.scale))
    # A likelihood with no peak is a spike or a ridge, and must not draw the search.
    return _Weibulls(
        np.where(is_peak, optimum.jet[VALUE] + lives.constant, -1e100),
        np.asarray(law.shape),
        np.asarray(law.scale),
        is_peak,
    )
