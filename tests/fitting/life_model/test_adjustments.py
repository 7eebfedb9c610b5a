"""Factors and repairs together, against a likelihood written out by hand."""

import numpy as np
import pandas as pd
import pytest
from life_records import law_settings, lives_of, runs_of
from scipy import optimize

from fleetlife.fitting.factors.spells import Spells
from fleetlife.fitting.life_model.adjustments import with_factors, without_factors
from fleetlife.fitting.life_model.failure_laws import failure_laws_of
from fleetlife.fitting.life_model.pooled import PooledFits
from support import simulated_histories, slow_after_first


def two_makers(model, q):
    """Maker B lasts half as long."""
    random = np.random.default_rng(3)
    table = pd.concat(
        simulated_histories(model, q, random, units=15, scale=scale).assign(maker=maker)
        for maker, scale in (("A", 1600), ("B", 800))
    )
    table["serial"] = table.groupby(["maker", "serial"]).ngroup()
    return table.assign(entry_age=table.groupby("serial")["age"].shift(fill_value=0.0)).reset_index(drop=True)


def by_hand(table, model):
    """The shape, the scale of each maker, and q."""
    rows = list(table.itertuples())

    def loss(point):
        (shape, scale_a, scale_b), q = np.exp(point[:3]), point[3]
        total = virtual = 0.0
        for row in rows:
            scale, start = scale_a if row.maker == "A" else scale_b, virtual if row.entry_age else 0.0
            end = start + row.age - row.entry_age
            total += (end / scale) ** shape - (start / scale) ** shape
            total -= row.failed * np.log(shape / scale * (end / scale) ** (shape - 1))
            virtual = start + q * (end - start) if model == "kijima_1" else q * end
        return total

    bounds = [(-1, 3), (5, 9), (5, 9), (1, 1) if model == "minimal" else (0.01, 1)]
    best = optimize.minimize(loss, [1, 7.4, 6.7, bounds[3][1]], bounds=bounds, tol=1e-12).x
    return *np.exp(best[:3]), best[3]


@pytest.mark.parametrize(("model", "q"), slow_after_first([("kijima_1", 0.3), ("kijima_2", 0.6), ("minimal", 1)]))
def test_the_law_q_and_the_life_ratio_are_those_of_the_joint_likelihood(model, q):
    table, settings = two_makers(model, q), law_settings(repair=model)
    lives = lives_of(table.assign(age=table["age"] - table["entry_age"], entry_age=0.0))
    factors = pd.DataFrame({"life": table.index, "from_age": 0.0, "factor": "maker", "kind": "category"})
    wanted = pd.DataFrame({"group": [0], "factor": "maker", "law": "dn"})
    repairs_alone = without_factors(runs_of(table), settings)
    both = with_factors(repairs_alone, lives, Spells.of(factors.assign(level=table["maker"])), wanted, settings)
    found = failure_laws_of(PooledFits(lives, settings), both)

    shape, scale_a, scale_b, q = by_hand(table, model)
    assert both.repairs.in_use["q"].item() == pytest.approx(q, abs=0.005)
    assert found.laws[["law", "shape", "scale"]].iloc[0].tolist() == [
        "weibull",
        pytest.approx(shape, rel=0.005),
        pytest.approx(scale_b, rel=0.005),
    ]
    ratios = found.scales.groupby(table["maker"].to_numpy()[found.scales["life"]])["life_ratio"].mean()
    assert ratios.to_dict() == pytest.approx({"A": scale_a / scale_b, "B": 1}, rel=0.005)
