import numpy as np
import pandas as pd
import pytest
from lifelines import LogNormalFitter, WeibullFitter
from scipy import stats

from fleetlife.fitting import fit
from fleetlife.models.laws import LAWS
from support import SCIPY, TYPICAL, parameters_in, plain_log_likelihood, simulated_lives, slow_after_first

NUMBERS = ["log_likelihood", "shape", "scale", "mu", "sigma", "nu", "mean_life", "fit_p_value"]


@pytest.fixture(scope="module")
def mixed():
    """Every family as the truth, in small and large samples, with every kind of censoring."""
    random = np.random.default_rng(7)
    return pd.concat(
        [
            simulated_lives(
                SCIPY[name](**TYPICAL[name]), units, random, late=late, found=found, part_type=f"{name} {units} {late}"
            )
            for name in LAWS
            for units, late, found in [(25, 0, 0), (40, 0.5, 0.5), (600, 0, 0), (600, 0.5, 0.3)]
        ],
        ignore_index=True,
    )


@pytest.fixture(scope="module")
def mixed_fits(mixed):
    return fit(mixed)


def test_the_exponential_worked_by_hand():
    lives = pd.DataFrame({"age": [4, 6, 10], "failed": [1, 1, 0], "entry_age": [0, 1, 5], "count": [1, 2, 3]})
    [row] = fit(lives, ["exponential"]).to_dict("records")
    assert (row["scale"], row["log_likelihood"]) == pytest.approx((29 / 3, -3 * np.log(29 / 3) - 3))
    assert row["aic"] == pytest.approx(2 - 2 * row["log_likelihood"])


def test_dn_against_its_closed_form():
    age = stats.invgauss(0.3, scale=50).rvs(400, random_state=1)
    [row] = fit(pd.DataFrame({"age": age, "failed": True}), ["dn"]).to_dict("records")
    assert (row["mu"], row["nu"] ** 2) == pytest.approx((age.mean(), age.mean() * np.mean(1 / age) - 1), rel=1e-8)


def test_against_lifelines():
    lives = simulated_lives(stats.weibull_min(1.8, scale=900), 400, np.random.default_rng(2), late=0.5)
    ours = fit(lives).set_index("law")
    weibull, lognormal = (
        each().fit(lives["age"], lives["failed"], entry=lives["entry_age"]) for each in (WeibullFitter, LogNormalFitter)
    )
    assert ours.loc["weibull", ["shape", "scale"]].tolist() == pytest.approx([weibull.rho_, weibull.lambda_], rel=1e-4)
    assert ours.loc["lognormal", ["mu", "sigma"]].tolist() == pytest.approx([lognormal.mu_, lognormal.sigma_], rel=1e-4)


def test_the_score_of_scipys_likelihood_is_zero_at_each_maximum(mixed, mixed_fits):
    fits = mixed_fits.query("status == 'ok'")
    assert len(fits) > 0.9 * 7 * 28
    for row in fits.to_dict("records"):
        lives, best = mixed[mixed["part_type"] == row["part_type"]], parameters_in(row)

        def at(lives=lives, row=row, best=best, **change):
            return plain_log_likelihood(SCIPY[row["law"]](**best | change), lives)

        assert at() == pytest.approx(row["log_likelihood"], abs=1e-8)
        for name, value in best.items():
            lower, higher = at(**{name: value * (1 - 1e-5)}), at(**{name: value * (1 + 1e-5)})
            assert abs(higher - lower) / 2e-5 < 1e-3


def test_the_lowest_aic_is_selected(mixed_fits):
    lowest = mixed_fits.groupby("part_type")["aic"].idxmin()
    assert mixed_fits.index[mixed_fits["selected"]].tolist() == lowest.tolist()


@pytest.mark.parametrize("factor", slow_after_first([1e-6, 1e6]))
def test_a_change_of_unit_changes_only_the_scale(mixed, mixed_fits, factor):
    before = mixed_fits
    after = fit(mixed.assign(**{name: mixed[name] * factor for name in ("age", "entry_age", "age_upper")}))
    logarithmic = before["law"] == "lognormal"
    expected = before.assign(
        scale=before["scale"] * factor,
        mean_life=before["mean_life"] * factor,
        mu=np.where(logarithmic, before["mu"] + np.log(factor), before["mu"] * factor),
        sigma=np.where(logarithmic, before["sigma"], before["sigma"] * factor),
    )
    pd.testing.assert_frame_equal(
        *(each.drop(columns=["log_likelihood", "aic"]) for each in (after, expected)), rtol=1e-5, atol=1e-30
    )


def test_row_order_changes_nothing(mixed, mixed_fits):
    pd.testing.assert_frame_equal(fit(mixed.sample(frac=1, random_state=0)), mixed_fits, check_exact=True)


@pytest.mark.slow
def test_a_count_equals_so_many_rows(mixed):
    counts = np.random.default_rng(0).integers(1, 5, len(mixed))
    pd.testing.assert_frame_equal(
        fit(mixed.assign(count=counts)), fit(mixed.loc[mixed.index.repeat(counts)]), check_exact=True
    )


@pytest.mark.slow
def test_neighbours_and_batches_change_nothing(mixed, mixed_fits, monkeypatch):
    monkeypatch.setattr("fleetlife.fitting.batching._BATCH_ROWS", 1500)
    pd.testing.assert_frame_equal(fit(mixed), mixed_fits, rtol=1e-9)


def test_a_very_narrow_interval_is_an_exact_failure():
    exact = pd.DataFrame({"age": [3.0, 5, 6, 9, 12], "failed": True})
    found = exact.assign(age_upper=exact["age"] * (1 + 1e-11))
    pd.testing.assert_frame_equal(fit(found)[NUMBERS[1:]], fit(exact)[NUMBERS[1:]], rtol=1e-6)


@pytest.mark.parametrize(
    "lives",
    [
        {"age": [10, 10, 10], "failed": 1},
        {"age": [10, 4, 7], "failed": [1, 0, 0], "count": [3, 5, 5]},
        {"age": [0, 8], "age_upper": [8, np.nan], "failed": [1, 0], "count": [5, 20]},
        {"age": [1, 2, 3], "age_upper": [5, 6, 7], "failed": 1},
        {"age": 0, "age_upper": [5, 6, 7], "failed": 1},
    ],
    ids=["tied", "failures last", "one check", "overlapping intervals", "all found failed"],
)
def test_no_maximum_is_never_a_number(lives):
    fits = fit(pd.DataFrame(lives)).query("law != 'exponential'")
    assert set(fits["status"]) == {"no_maximum"}
    assert fits[NUMBERS].isna().all(axis=None)


def test_the_truncated_normal_has_no_maximum_on_data_more_scattered_than_an_exponential():
    """For complete samples its maximum exists exactly when the coefficient of variation is under 1."""
    random = np.random.default_rng(3)
    age = random.weibull(random.uniform(0.5, 1.5, (400, 1)), (400, 30))
    fits = fit(
        pd.DataFrame({"part_type": np.repeat(range(400), 30), "age": age.ravel(), "failed": 1}), ["truncated_normal"]
    )
    variation = age.std(axis=1) / age.mean(axis=1)
    clear = abs(variation - 1) > 0.002
    assert ((fits["status"] == "ok") == (variation < 1))[clear].all()


def test_too_few_failures():
    lives = pd.DataFrame({"part_type": ["a", "a", "a", "b"], "age": [5, 7, 9, 0], "failed": [1, 1, 0, 0]})
    assert fit(lives, ["weibull", "exponential"])["status"].tolist() == [
        "too_few_failures",
        "ok",
        "too_few_failures",
        "too_few_failures",
    ]
    assert fit(lives, ["weibull"], min_failures=2)["status"].tolist() == ["ok", "too_few_failures"]
    assert fit(lives[:0]).empty


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"age": [1, -1]}, "row 1: age is negative"),
        ({"age": [1, 0]}, "row 1: a failure at age 0"),
        ({"age": [1, np.nan]}, "row 1: age is missing"),
        ({"age": [1, "soon"]}, "row 1: age is not a number"),
        ({"entry_age": [0, 5]}, "row 1: entry_age is after"),
        ({"failed": [1, 2]}, "row 1: failed is neither"),
        ({"count": [1, 1.5]}, "row 1: count"),
        ({"part_type": ["a", None]}, "row 1: part_type is missing"),
        ({"part_type": ["a", pd.NA]}, "row 1: part_type is missing"),
    ],
)
def test_an_impossible_row_is_named(change, complaint):
    with pytest.raises(ValueError, match=complaint):
        fit(pd.DataFrame({"age": [1, 2], "failed": [1, 1]} | change))
