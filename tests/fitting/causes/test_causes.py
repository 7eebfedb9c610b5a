"""Two causes and named modes, against published maxima and SciPy's Weibull."""

import functools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fleetlife.fitting import fit_two_causes
from fleetlife.fitting.causes.choice import causes_of
from fleetlife.fitting.estimates.fits import fit_every_law
from fleetlife.fitting.lifetimes import checked
from fleetlife.models.laws import laws_in
from support import plain_log_likelihood, reference, shared, simulated_lives, slow_after_first

PARAMETERS = ["early_shape", "early_scale", "late_shape", "late_scale", "early_share"]


def plain_law(early_shape, early_scale, late_shape, late_scale, share=None):
    one, two = stats.weibull_min(early_shape, scale=early_scale), stats.weibull_min(late_shape, scale=late_scale)

    def sf(age):
        return one.sf(age) * two.sf(age) if share is None else share * one.sf(age) + (1 - share) * two.sf(age)

    def logpdf(age):
        weights = (two.sf(age), one.sf(age)) if share is None else (share, 1 - share)
        return np.log(weights[0] * one.pdf(age) + weights[1] * two.pdf(age))

    def rvs(size, random_state):
        first, second = one.rvs(size, random_state=random_state), two.rvs(size, random_state=random_state)
        return (
            np.minimum(first, second) if share is None else np.where(random_state.random(size) < share, first, second)
        )

    return SimpleNamespace(sf=sf, logsf=lambda age: np.log(sf(age)), logpdf=logpdf, rvs=rvs)


def causes(table):
    lives, names = checked(table)
    least = np.full(len(names), 3)
    return causes_of(fit_every_law(lives, least), lives, table["failure_mode"], least)


def with_modes(laws, units, random):
    lives = np.array([stats.weibull_min(shape, scale=scale).rvs(units, random_state=random) for shape, scale in laws])
    end = random.uniform(300, 2000, units)
    table = pd.DataFrame({"age": np.minimum(lives.min(axis=0), end), "failed": lives.min(axis=0) < end})
    return table.assign(failure_mode=pd.Series(lives.argmin(axis=0)).map("mode {}".format).where(table["failed"]))


@pytest.mark.parametrize("row", reference("two_causes"), ids=lambda row: f"{row['part_type']}-{row['model']}")
def test_the_best_interior_maxima_of_real_records(row):
    ours = (
        fit_two_causes(pd.read_csv(shared(f"records/causes/{row['part_type']}.csv")))
        .set_index("model")
        .loc[row["model"]]
    )
    expected = pd.Series(row)[PARAMETERS].astype(float)
    if row["late_scale"] > 4e4:  # far beyond the records
        expected[["late_shape", "late_scale"]] = np.nan
    assert ours["log_likelihood"] == pytest.approx(row["log_likelihood"], abs=1e-3)
    assert ours[PARAMETERS].tolist() == pytest.approx(expected.tolist(), rel=1e-4, nan_ok=True)


@functools.cache
def real_mode_fits(part_type):
    return causes(pd.read_csv(shared(f"records/causes/{part_type}.csv"))).mode_fits


@pytest.mark.slow
@pytest.mark.parametrize("row", reference("modes"), ids=lambda row: row["failure_mode"])
def test_survreg_on_each_named_mode(row):
    ours = real_mode_fits(row["part_type"]).set_index(["failure_mode", "law"]).loc[row["failure_mode"], "weibull"]
    assert ours["log_likelihood"] == pytest.approx(row["log_likelihood"], abs=1e-3)
    assert ours[["failures", "shape", "scale"]].tolist() == pytest.approx(
        [row["failures"], row["shape"], row["scale"]], rel=1e-5
    )


@pytest.mark.parametrize(
    ("model", "truth"), slow_after_first([("competing", (0.6, 9000, 6, 1300)), ("mixture", (1.5, 200, 5, 1400, 0.25))])
)
def test_late_entry_and_failures_found_at_checks_against_a_plain_search(model, truth):
    lives = simulated_lives(plain_law(*truth), 400, np.random.default_rng(1), late=0.3, found=0.4)
    ours = fit_two_causes(lives).set_index("model").loc[model]
    theirs = optimize.minimize(lambda point: -plain_log_likelihood(plain_law(*np.exp(point)), lives), np.log(truth))
    assert ours["log_likelihood"] == pytest.approx(-theirs.fun, abs=1e-5)
    assert ours[PARAMETERS].dropna().tolist() == pytest.approx(np.exp(theirs.x), rel=1e-3)


def test_a_tie_is_no_cause():
    lives = simulated_lives(stats.weibull_min(2, scale=1000), 80, np.random.default_rng(2))
    tied = pd.concat([lives, pd.DataFrame({"part_type": "part", "age": [700.0], "failed": 1, "count": 6})])
    assert not (fit_two_causes(tied)[["early_shape", "late_shape"]] > 100).any(axis=None)


def test_few_failures_are_not_tried():
    assert set(fit_two_causes(pd.DataFrame({"age": [1, 2, 50, 51, 52], "failed": 1}))["status"]) == {"too_few_failures"}


def test_three_modes_give_their_product_and_rare_ones_go_with_the_unnamed():
    truth = [(0.5, 20000), (2, 1800), (9, 1300)]
    table = with_modes(truth, 3000, np.random.default_rng(3))
    table.loc[table.index[table["failed"]][:2], "failure_mode"] = ["bird strike", None]
    found = causes(table)
    assert found.mode_fits.groupby("failure_mode")["failures"].first()["(other)"] == 2
    [(_, law)], ages = laws_in(found.laws), np.array([50, 500, 1000, 1400])
    assert law.name == "competing_3"
    each = (stats.CensoredData.right_censored(table["age"], table["failure_mode"] != f"mode {at}") for at in range(3))
    theirs = [
        stats.weibull_min.fit(lives, shape, floc=0, scale=scale)
        for lives, (shape, scale) in zip(each, truth, strict=True)
    ]
    assert -law.log_sf(ages) == pytest.approx(sum((ages / scale) ** shape for shape, _, scale in theirs), rel=0.02)


def test_modes_of_one_shape_leave_the_single_law_in_use():
    assert causes(with_modes([(2, 1500), (2, 2500)], 500, np.random.default_rng(4))).laws.empty
